import assert from 'node:assert/strict';
import { join, resolve } from 'node:path';
import { folderWith } from '../../test/support/folder';
import { psql } from '../../test/support/psql';
import { openScript, plainCluster } from '../../test/support/script';
import { compare, type Row } from '../measure';

const PAGILA = ['pagila-schema.sql', 'pagila-data.sql'];

/** Both sides start on a new cluster from the same template, and both read and split the files. */
function runFiles(work: string, runs: number, files: () => string[]): Row {
  const measure = () => {
    const paths = files();
    return compare({
      runs,
      ours: async (timed) => {
        const file = openScript(paths.map((path) => `\\i '${path}'\n`).join(''));
        await file.context.look({ ...file.end, position: 0 }, 'rows', async () => {});
        const { problem } = await timed(() => file.runFile());
        await file.close();
        assert.equal(problem, null);
      },
      other: async (timed) => {
        const { cluster, close } = await plainCluster();
        await timed(() =>
          psql(cluster, ['-q', '-v', 'ON_ERROR_STOP=1', ...paths.flatMap((path) => ['-f', path])]),
        ).finally(close);
      },
    });
  };
  return { work, beside: '`psql -f` on the same server', target: { atMostTimes: 1.2 }, measure };
}

export default [
  runFiles('running Pagila', 21, () => {
    const folder = process.env.PAGILA;
    assert.ok(folder, `Set PAGILA to a folder that holds ${PAGILA.join(' and ')}.`);
    return PAGILA.map((name) => resolve(folder, name));
  }),
  runFiles('running a file of 50,000 INSERTs', 3, () => {
    const inserts = Array.from(
      { length: 50_000 },
      (_, i) => `INSERT INTO t VALUES (${i}, 'name ${i}', ${i % 997}.25);\n`,
    );
    const text = `CREATE TABLE t (id int PRIMARY KEY, name text, price numeric);\n${inserts.join('')}`;
    return [join(folderWith({ 'inserts.sql': text }), 'inserts.sql')];
  }),
] satisfies Row[];
