export interface CellAddress {
  readonly row: number;
  readonly column: number;
}

/** The rectangle between two cells. Keys move `focus`. */
export interface Selection {
  readonly anchor: CellAddress;
  readonly focus: CellAddress;
}

/** Both ends are included. */
export interface Bounds {
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
}

export function boundsOf({ anchor, focus }: Selection): Bounds {
  return {
    top: Math.min(anchor.row, focus.row),
    bottom: Math.max(anchor.row, focus.row),
    left: Math.min(anchor.column, focus.column),
    right: Math.max(anchor.column, focus.column),
  };
}

export function holds({ top, bottom, left, right }: Bounds, { row, column }: CellAddress): boolean {
  return row >= top && row <= bottom && column >= left && column <= right;
}

/** Where a key leads, as in a spreadsheet; null for other keys. With `far` (Ctrl), it leads to the edge. */
export function cellAfterKey(
  key: string,
  far: boolean,
  from: CellAddress,
  last: CellAddress,
  page: number,
): CellAddress | null {
  const step = far ? Infinity : 1;
  const steps: Partial<Record<string, readonly [down: number, right: number]>> = {
    ArrowUp: [-step, 0],
    ArrowDown: [step, 0],
    ArrowLeft: [0, -step],
    ArrowRight: [0, step],
    PageUp: [-page, 0],
    PageDown: [page, 0],
    Home: [far ? -Infinity : 0, -Infinity],
    End: [far ? Infinity : 0, Infinity],
  };
  const [down, right] = steps[key] ?? [];
  if (down === undefined || right === undefined) return null;
  const within = (value: number, most: number): number => Math.max(0, Math.min(most, value));
  return { row: within(from.row + down, last.row), column: within(from.column + right, last.column) };
}
