import type { IndexOverview } from '../../engine/indexes/model';
import { type OpenedScript, openScript } from '../../test/support/script';
import { compare, type Row } from '../measure';

const scriptFor = (rows: number) =>
  openScript(`CREATE UNLOGGED TABLE numbers AS SELECT generate_series(1, ${rows}) AS n;
              CREATE INDEX numbers_n ON numbers (n);`);

/** What the view asks for before its picture is whole: the overview, and one page of each level. */
async function open({ ask, end }: OpenedScript) {
  const address = { moment: end, index: 'numbers_n' };
  let block: number | null = ((await ask('index.overview', address)) as IndexOverview).rootBlock;
  while (block !== null) {
    const { items } = await ask('index.page', { ...address, block });
    block = items[items.length >> 1].child as number | null;
  }
}

export default {
  work: 'opening an index of 10 million entries',
  beside: 'one of 1 million',
  target: { atMostTimes: 1.5 },
  async measure() {
    const [large, small] = [scriptFor(10_000_000), scriptFor(1_000_000)];
    try {
      return await compare({ ours: () => open(large), other: () => open(small), runs: 31, warmUps: 3 });
    } finally {
      await Promise.all([large.close(), small.close()]);
    }
  },
} satisfies Row;
