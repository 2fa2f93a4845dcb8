/** Two plans, with each node of one tied to the node that does the same job in the other. */
export interface Comparison {
  /** What changed as a whole, in a sentence or two. */
  readonly verdict: string;
  /** The changes of shape, the weightiest first. */
  readonly changes: readonly ShapeChange[];
  /** Every node of both plans is in exactly one pair. */
  readonly pairs: readonly NodePair[];
  /** Both trees from top to bottom, with the nodes of a pair on one row wherever their order allows. */
  readonly rows: readonly ComparisonRow[];
}

/** `replaced`: the same job by another method or index. `moved`: the same method in another place. */
export type PairStatus = 'kept' | 'replaced' | 'moved' | 'added' | 'removed';

export interface NodePair {
  readonly before: number | null;
  readonly after: number | null;
  readonly status: PairStatus;
}

export interface ComparisonRow {
  /** Its place in `pairs`. */
  readonly pair: number;
  readonly before: number | null;
  readonly after: number | null;
}

export interface ShapeChange {
  readonly pair: number;
  readonly sentence: string;
}
