import type { TextRow } from '../../../engine/server/server';

/** Of a 12 px monospaced font, at the wide end of the common ones. */
const LETTER_WIDTH = 7.3;
const PADDING = 18;
const LEAST_LETTERS = 4;
/** A lone column, such as that of EXPLAIN, may be as wide as it likes. */
const MOST_LETTERS = { alone: 400, amongOthers: 40 };

/** Widths that fit the rows seen so far. They never shrink, so that scrolling does not shake the columns. */
export function widenedFor(widths: readonly number[], rows: readonly TextRow[]): number[] {
  const most = widths.length === 1 ? MOST_LETTERS.alone : MOST_LETTERS.amongOthers;
  return widths.map((width, column) =>
    rows.reduce((widest, row) => Math.max(widest, widthOf(row[column]?.slice(0, most) ?? '')), width),
  );
}

export function widthOf(text: string): number {
  // East Asian scripts and emoji take two places.
  const wide = text.match(/[\u1100-\u115f\u2e80-\ud7a3\uff00-\uff60]/g)?.length ?? 0;
  return Math.ceil(Math.max(LEAST_LETTERS, text.length + wide) * LETTER_WIDTH) + PADDING;
}

/** Each column's left edge, and then the last one's right edge. */
export function edgesOf(start: number, widths: readonly number[]): number[] {
  const edges = [start];
  for (const width of widths) edges.push(edges.at(-1)! + width);
  return edges;
}
