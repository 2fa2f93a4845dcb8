import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { cliPath, runCli } from '../../support/cli';
import { folderWith } from '../../support/folder';

describe('planscope run and explain', () => {
  const cwd = folderWith({
    'schema.sql': 'CREATE TABLE t AS SELECT g AS a FROM generate_series(1, 100) g; ANALYZE t;',
    'query.sql': '-- First.\nSELECT a, NULL AS b FROM t WHERE a = 1;\nSELECT count(*) FROM t;\nVACUUM t;',
    'bad.sql': "DO $$ BEGIN RAISE NOTICE 'hi'; END $$;\nSELECT 1,\n  nope;\nSELECT 3;",
    'wide.sql': `VALUES ('東京', 1), ('e\u0301', 2), ('Oslo', 3);`,
    'big.sql': 'SELECT g, repeat(g::text, 10) FROM generate_series(1, 1500000) g;',
  });
  const json = async (...args: string[]) => {
    const { code, stdout, stderr } = await runCli([...args, '--json'], { cwd });
    return { code, stderr, ...JSON.parse(stdout) };
  };

  it('prints results as JSON', async () => {
    const { code, statements } = await json('run', 'query.sql', '--setup', 'schema.sql');
    const { line, session, command, columns, rows, notices, error, waitedFor } = statements[0];
    assert.deepEqual(
      [code, statements.length, line, session, command, columns, rows, notices, error, waitedFor],
      [0, 3, 2, 'main', 'SELECT 1', ['a', 'b'], [['1', null]], [], null, []],
    );
  });

  it('aligns wide and combining characters', async () => {
    const { stdout } = await runCli(['run', 'wide.sql'], { cwd });
    assert.deepEqual(stdout.split('\n').slice(2, 5), [
      ' 東京    |       1',
      ' e\u0301       |       2',
      ' Oslo    |       3',
    ]);
  });

  it('exits with 1 at a failed statement, and can keep going', async () => {
    const { code, stderr, statements } = await json('run', 'bad.sql', '--keep-going');
    assert.deepEqual([code, stderr], [1, 'bad.sql:3:3: column "nope" does not exist\n']);
    assert.deepEqual(
      [statements[0].notices, statements[1].error.code, statements[2].rows],
      [['hi'], '42703', [['3']]],
    );
  });

  it('explains the last query, or the one on a line', async () => {
    const { plan } = await json('explain', 'query.sql', '--setup', 'schema.sql', '--analyze');
    assert.deepEqual([plan.type, plan.actualRows, plan.children[0].relation], ['Aggregate', 1, 't']);
    assert.ok(plan.children[0].cost.terms.length > 0);
    const { stdout } = await runCli(['explain', 'query.sql', '--setup', 'schema.sql', '--line', '2'], {
      cwd,
    });
    assert.match(stdout, /^Seq Scan on public\.t {2}\(cost=0\.00\.\.2\.25 /);
  });

  it('exits with 2 on bad usage or unreadable input', async () => {
    for (const args of [
      ['run'],
      ['run', 'none.sql'],
      ['frob'],
      ['explain', 'query.sql', '--line', '99'],
      ['explain', 'query.sql', '--line', 'x'],
    ]) {
      const { code, stdout, stderr } = await runCli(args, { cwd });
      assert.deepEqual([code, stdout], [2, ''], args.join(' '));
      assert.match(stderr, /^(?![^]*\n\s+at )./);
    }
  });

  it('prints a result that is far larger than its memory', async () => {
    const args = ['--max-old-space-size=64', cliPath(), 'run', join(cwd, 'big.sql'), '--json'];
    const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
    let [bytes, tail] = [0, ''];
    child.stdout.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      tail = (tail + chunk.subarray(-200)).slice(-200);
    });
    assert.deepEqual(await once(child, 'close'), [0, null]);
    assert.ok(bytes > 100_000_000);
    assert.match(tail, /\["1500000","(1500000){10}"\]\]\}\]\}\n$/);
  });

  it('keeps a value with line breaks in its column', async () => {
    const { stdout } = await runCli(['run', '-'], { input: "SELECT 1 AS n, E'one\\ntwo' AS s, 'x' AS t" });
    assert.equal(stdout, ' n | s   | t\n---+-----+---\n 1 | one | x\n   | two |\n(1 row)\n\n');
  });

  it('fails when its output cannot be written', async () => {
    const readOnly = openSync(join(cwd, 'bad.sql'), 'r');
    const child = spawn(process.execPath, [cliPath(), 'run', 'schema.sql'], {
      cwd,
      stdio: ['ignore', readOnly, 'ignore'],
    });
    closeSync(readOnly);
    assert.deepEqual(await once(child, 'exit'), [1, null]);
  });

  it('prints the last of too many notices', async () => {
    const input = "DO $$ BEGIN FOR i IN 1..12000 LOOP RAISE NOTICE '%', i; END LOOP; END $$";
    assert.match(
      (await runCli(['run', '-'], { input })).stdout,
      /NOTICE: 10000\nNOTE: .* The last: 12000\nDO\n$/,
    );
  });
});
