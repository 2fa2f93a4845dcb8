import { folderWith } from '../../test/support/folder';
import { openScript } from '../../test/support/script';
import { compare, type Row } from '../measure';

const SQL = `CREATE TABLE plots AS
SELECT g AS id, box(point(x, y), point(x + 1, y + 1)) AS area
FROM (SELECT g, random() * 1000 AS x, random() * 1000 AS y FROM generate_series(1, 1000000) g) s;
CREATE INDEX ON plots USING gist (area);
ANALYZE plots;
SELECT id FROM plots WHERE area && box '(10,10),(12,12)';`;

export default {
  work: 'reopening a file whose set-up builds a million rows and a GiST index',
  beside: 'its first run',
  target: { timesFaster: 10 },
  async measure() {
    const folder = folderWith();
    const explain = async (timed: (work: () => unknown) => Promise<unknown>, cacheSizeMb: number) => {
      const file = openScript(SQL, { folder, cacheSizeMb });
      await timed(() => file.explain('SELECT id'));
      await file.close();
    };
    const times = await compare({
      ours: (timed) => explain(timed, 2048),
      other: (timed) => explain(timed, 0),
      runs: 3,
    });
    await openScript(SQL, { folder, cacheSizeMb: 2048 }).workbench.reset();
    return { ...times, note: 'The first run is timed without the saving of its checkpoint.' };
  },
} satisfies Row;
