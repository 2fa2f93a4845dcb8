import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { openScript } from '../../test/support/script';
import { compare, type Row } from '../measure';

const SET_UP = `CREATE TABLE parts (id int PRIMARY KEY, name text);
INSERT INTO parts SELECT g, 'part ' || g FROM generate_series(1, 1000) g;
ANALYZE parts;`;
const QUERY = 'SELECT * FROM parts WHERE id = 7';

export default {
  work: 'first plan of a small file, engine stopped, template cached',
  beside: 'PGlite start plus the same file',
  target: { timesFaster: 5 },
  async measure() {
    const entry = createRequire(join(__dirname, '../package.json')).resolve('@electric-sql/pglite');
    const { PGlite } = await import(entry);
    const { version } = JSON.parse(readFileSync(join(dirname(entry), '../package.json'), 'utf8'));
    const times = await compare({
      ours: async (timed) => {
        const file = openScript(`${SET_UP}\n${QUERY};`, { cacheSizeMb: 2048 });
        await timed(() => file.explain(QUERY));
        await file.close();
      },
      other: async (timed) => {
        const database = await timed(async () => {
          const started = await PGlite.create();
          await started.exec(SET_UP);
          await started.query(`EXPLAIN (FORMAT JSON) ${QUERY}`);
          return started;
        });
        await database.close();
      },
    });
    return { ...times, note: `PGlite ${version}, in memory, with its WebAssembly already compiled.` };
  },
} satisfies Row;
