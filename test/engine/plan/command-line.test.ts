import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { runCli } from '../../support/cli';
import { folderWith } from '../../support/folder';
import { INDEX_SCAN, SEQ_SCAN, timed } from './made-up-plans';

const entry = (ms: string, query: string, plan: string) =>
  `LOG:  duration: ${ms} ms  plan:\n\tQuery Text: ${query}\n${plan.replace(/\nPlanning.*/s, '').replace(/^/gm, '\t')}\n`;

describe('planscope plan and diff', () => {
  let cwd: string;
  before(() => {
    cwd = folderWith({
      'slow.txt': SEQ_SCAN,
      'fast.txt': INDEX_SCAN,
      'server.log': entry('21.500', 'SELECT slow', SEQ_SCAN) + entry('0.100', 'SELECT fast', INDEX_SCAN),
      'windows.txt.gz': gzipSync(Buffer.from(`\uFEFF${SEQ_SCAN.replaceAll('\n', '\r\n')}`, 'utf16le')),
      'legacy.txt': Buffer.from(SEQ_SCAN.replace('user_7', 'déjà vu à Orléans'), 'latin1'),
      'query.sql': 'SELECT 1;',
    });
  });
  const json = async (...args: string[]) => JSON.parse((await runCli([...args, '--json'], { cwd })).stdout);

  it('prints a plan and its findings, and starts no server', async () => {
    const home = folderWith();
    const env = { HOME: home, TMPDIR: home, XDG_CACHE_HOME: home, PLANSCOPE_CACHE_DIR: home };
    const { code, stdout } = await runCli(['plan', '-'], { input: SEQ_SCAN, env });
    assert.equal(code, 0);
    assert.ok(stdout.startsWith(SEQ_SCAN));
    assert.match(
      stdout,
      /Findings\n {2}Filter discards most rows \(up to 20.0 ms\): Seq Scan on users looks at 200,000 rows/,
    );
    assert.deepEqual(readdirSync(home), []);
  });

  it('gives the documented names as JSON, however the file was saved', async () => {
    const [plain, windows, legacy] = await Promise.all(
      ['slow.txt', 'windows.txt.gz', 'legacy.txt'].map((file) => json('plan', file)),
    );
    const expected = {
      type: 'Seq Scan',
      relation: 'users',
      index: null,
      startupCost: 0,
      totalCost: 4370,
      estimatedRows: 1,
      actualRows: 1,
      loops: 1,
      totalMs: 20,
      selfMs: 20,
      cost: null,
      children: [],
    };
    assert.deepEqual(plain.plan, { ...plain.plan, ...expected });
    assert.deepEqual(windows, plain);
    assert.match(legacy.plan.fields.Filter, /déjà vu à Orléans/);
    assert.match(legacy.warnings.join(), /legacy\.txt/);
  });

  it('saves JSON that reads back the same, and a picture', async () => {
    const original = await json('plan', 'slow.txt', '--save', 'saved.json', '--svg', 'saved.svg');
    assert.deepEqual(await json('plan', 'saved.json'), original);
    assert.match(readFileSync(join(cwd, 'saved.svg'), 'utf8'), /^<svg .*>Seq Scan</s);
  });

  it('lists the plans of a log, and reads the one asked for', async () => {
    const { stdout } = await runCli(['plan', 'server.log', '--list'], { cwd });
    assert.equal(stdout, '   1    21.5 ms  SELECT slow\n   2   0.100 ms  SELECT fast\n');
    assert.equal((await json('plan', 'server.log', '--entry', '2')).plan.type, 'Index Scan');
  });

  it('does not hand a plan’s control characters to the terminal', async () => {
    const input = JSON.stringify(timed('Result', 1, { Filter: '\u001b]0;title\u0007' }));
    assert.match((await runCli(['plan', '-'], { input })).stdout, /Filter: \\x1b\]0;title\\x07/);
  });

  it('compares two plans', async () => {
    const { stdout } = await runCli(['diff', 'slow.txt', '-'], { cwd, input: INDEX_SCAN });
    assert.match(stdout, /^The second plan is 210 times faster, and 518 times cheaper/);
    const { nodes } = await json('diff', 'slow.txt', 'fast.txt');
    assert.deepEqual(
      [nodes.length, nodes[0].status, nodes[0].after.index],
      [1, 'replaced', 'users_username_idx'],
    );
  });

  it('exits with 2 and the cause for what it cannot use', async () => {
    const cases: [string[], RegExp][] = [
      [['plan', 'query.sql'], /^query\.sql:1:1: There is no plan here/],
      [['plan', 'server.log', '--entry', '3'], /no plan 3: server\.log holds 2 plans/],
      [['plan', 'server.log', '--entry', 'x'], /whole number/],
      [['plan', 'slow.txt', '--svg', 'missing/a.svg'], /Cannot write missing/],
      [['diff', 'slow.txt', 'missing.txt'], /missing\.txt/],
      [['diff', '-', '-'], /Only one/],
    ];
    for (const [args, message] of cases) {
      const { code, stdout, stderr } = await runCli(args, { cwd });
      assert.deepEqual([code, stdout], [2, '']);
      assert.match(stderr, message);
    }
  });
});
