import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runCli } from '../../support/cli';
import { folderWith } from '../../support/folder';
import { openScript } from '../../support/script';

describe('@load in a script', () => {
  it('runs the example, and prints what was inferred', async () => {
    const { code, stdout, stderr } = await runCli([
      'run',
      join(__dirname, '../../../examples/data/load-csv.sql'),
      '--json',
    ]);
    assert.equal(code, 0, stderr);
    const { statements } = JSON.parse(stdout);
    assert.equal(statements[0].command, 'COPY 1500');
    assert.match(JSON.stringify(statements[0].notices), /zip +text +keeps 0\d{4}/);
    assert.deepEqual(statements.at(-1).rows[0], ['DESK-03', '2025-04-01', '250', '31125.00']);
  });

  it("fails at the directive's line, naming the data's", async () => {
    const cwd = folderWith({ 'a.sql': 'SELECT 1;\n-- @load a.csv\n', 'a.csv': 'day\n01/02/2024\n' });
    const { code, stderr } = await runCli(['run', 'a.sql'], { cwd });
    assert.notEqual(code, 0);
    assert.match(stderr, /a.sql:2:1: a.csv, line 2: .*dates=dmy/);
  });

  it('loads again when the data file changes', async () => {
    const opened = openScript('-- @load a.csv\nSELECT sum(n) FROM a;', { files: { 'a.csv': 'n\n1\n' } });
    const sum = async () => (await opened.run('SELECT')).outcomes.at(-1).rows.read(0, 1)[0][0];
    try {
      assert.equal(await sum(), '1');
      writeFileSync(join(opened.folder, 'a.csv'), 'n\n1\n2.5\n');
      assert.equal(await sum(), '3.5');
    } finally {
      await opened.close();
    }
  });
});
