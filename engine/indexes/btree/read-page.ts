import { completeKeys, isUndecoded } from '../keys/complete-keys';
import type { OpenIndex } from '../method';
import { type BtreePage, decodeBtreePage, type Entry } from './page';

/** Higher than any real tree, so that a damaged one cannot lead us round in circles. */
export const GREATEST_HEIGHT = 64;

/** A page with its keys as values, those of types that only the heap can supply included. */
export async function readBtreePage(index: OpenIndex, block: number): Promise<BtreePage> {
  const [page] = await decodePages(index, [block]);
  const { highKey, entries, right } = page!;
  const all = highKey ? [highKey, ...entries] : entries;
  const undecoded = all.filter(({ key, tids }) => tids.length === 0 && key.some(isUndecoded));
  const sources = await firstEntriesUnder(
    index,
    undecoded.flatMap(({ child }) => child ?? right ?? []),
  );
  const completed = await completeKeys(index, all, sources);
  return { ...page!, highKey: highKey && completed[0]!, entries: completed.slice(highKey ? 1 : 0) };
}

/** A pivot points at no row, but it was copied from the first entry to its right, which does. */
async function firstEntriesUnder(index: OpenIndex, blocks: readonly number[]): Promise<Entry[]> {
  const found: Entry[] = [];
  let wanted = blocks;
  for (let depth = 0; wanted.length > 0 && depth < GREATEST_HEIGHT; depth++) {
    const firsts = (await decodePages(index, wanted)).flatMap(({ entries }) => entries.slice(0, 1));
    found.push(...firsts.filter(({ child }) => child === null));
    wanted = firsts.flatMap(({ child }) => child ?? []);
  }
  return found;
}

async function decodePages(index: OpenIndex, blocks: readonly number[]): Promise<BtreePage[]> {
  const types = index.columns.map(({ storedType }) => storedType);
  return (await index.readPages(blocks)).map((raw) => decodeBtreePage(raw, types));
}
