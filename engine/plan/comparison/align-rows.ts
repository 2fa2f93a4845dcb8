/** Two ids on one row; null where that side is empty. */
export type AlignedRow = readonly [before: number | null, after: number | null];

/** Lays two lists of ids side by side, each in its own order, with as many matches as possible on shared rows. */
export function alignRows(
  beforeCount: number,
  afterCount: number,
  matches: ReadonlyMap<number, number>,
): AlignedRow[] {
  const rows: AlignedRow[] = [];
  let before = 0;
  let after = 0;
  const fillTo = (beforeEnd: number, afterEnd: number): void => {
    while (before < beforeEnd) rows.push([before++, null]);
    while (after < afterEnd) rows.push([null, after++]);
  };
  for (const [left, right] of longestInOrder([...matches].sort((a, b) => a[0] - b[0]))) {
    fillTo(left, right);
    rows.push([before++, after++]);
  }
  fillTo(beforeCount, afterCount);
  return rows;
}

interface Chain {
  readonly match: [number, number];
  readonly previous: Chain | undefined;
}

/** The longest increasing subsequence of the second ids, by patience sorting. */
function longestInOrder(matches: readonly [number, number][]): [number, number][] {
  const piles: Chain[] = [];
  for (const match of matches) {
    let low = 0;
    for (let high = piles.length; low < high;) {
      const middle = (low + high) >> 1;
      if ((piles[middle]?.match[1] ?? 0) < match[1]) low = middle + 1;
      else high = middle;
    }
    piles[low] = { match, previous: piles[low - 1] };
  }
  const longest: [number, number][] = [];
  for (let chain = piles.at(-1); chain !== undefined; chain = chain.previous) longest.push(chain.match);
  return longest.reverse();
}
