import type { MethodShape } from '../model';

export interface BrinShape extends MethodShape {
  readonly overview: { readonly pagesPerRange: number; readonly rangeCount: number };
  readonly page: null;
  /** The range that a summary or a range-map entry is for, counted from 0. */
  readonly item: { readonly range: number };
  /** The first column searched, and the values sought that can be drawn to scale. */
  readonly search: { readonly column: number; readonly sought: readonly SoughtValue[] } | null;
  /** The ranges that the step decided, both ends counted. */
  readonly step: { readonly firstRange: number; readonly lastRange: number } | null;
  /** Up to `RANGES_PER_ANSWER` ranges from this one on. */
  readonly query: { readonly firstRange: number };
  /** An axis for each column; null where its summaries are not intervals. */
  readonly answer: { readonly ranges: readonly BlockRange[]; readonly axes: readonly (Axis | null)[] };
}

export const RANGES_PER_ANSWER = 128;

export interface Axis {
  readonly least: string;
  readonly greatest: string;
  /** The same as numbers; null where values are placed by their rank. */
  readonly scale: { readonly least: number; readonly greatest: number } | null;
}

export interface SoughtValue {
  readonly column: number;
  readonly text: string;
  /** In the units of an axis's `scale`. */
  readonly size: number;
}

export interface BlockRange {
  readonly range: number;
  /** The heap pages that it covers; both ends count. */
  readonly first: number;
  readonly last: number;
  /** The index page that holds its summary; null if it has none, so that every search must read it. */
  readonly block: number | null;
  readonly columns: readonly {
    readonly text: string;
    /** What the summary covers, from 0 to 1 along the values of all the ranges in the answer. */
    readonly spans: readonly (readonly [from: number, to: number])[];
  }[];
}
