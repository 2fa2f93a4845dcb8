import type { IndexOverview } from '../../engine/indexes/model';
import { methodOf } from '../../engine/indexes/registry';
import { openScript } from '../../test/support/script';
import { compare, type Row } from '../measure';

const POINT = 'point(random(), random())';

/** Each table has `entries` index entries; a GIN row makes ten. */
const METHODS = {
  GIN: (entries: number) =>
    `ARRAY[${[...Array(10).keys()].map((n) => `${n}00000 + random(0, 9999)`)}] AS key FROM generate_series(1, ${entries / 10})`,
  GiST: (entries: number) => `${POINT} AS key FROM generate_series(1, ${entries})`,
  'SP-GiST': (entries: number) => `${POINT} AS key FROM generate_series(1, ${entries})`,
};

export default Object.entries(METHODS).map(([title, rowsOf]): Row => ({
  work: `open ${title} with 10 million entries`,
  beside: '1 million entries',
  target: { atMostTimes: 1.5 },
  async measure() {
    const indexed = (name: string, entries: number): string => `
      CREATE UNLOGGED TABLE ${name}_rows AS SELECT ${rowsOf(entries)};
      CREATE INDEX ${name} ON ${name}_rows USING ${title.replace('-', '')} (key);`;
    const { ask, end, close } = openScript(
      `SELECT setseed(0.5); ${indexed('small', 1e6)} ${indexed('large', 1e7)}`,
    );
    /** All that the view asks for before its picture is drawn. */
    const open = async (index: string): Promise<void> => {
      const address = { moment: end, index };
      const overview = (await ask('index.overview', address)) as IndexOverview;
      await ask('index.page', { ...address, block: overview.rootBlock });
      for (const query of methodOf(overview.info).exportedQueries?.(overview, []) ?? [])
        await ask('index.detail', { ...address, query });
    };
    try {
      return await compare({ ours: () => open('large'), other: () => open('small'), runs: 15, warmUps: 3 });
    } finally {
      await close();
    }
  },
}));
