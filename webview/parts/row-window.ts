/** Browsers cap an element's height, Firefox at about 17 million pixels, and lose precision before that. */
const TALLEST = 8_000_000;

/** Rows of one height behind an opening of `height` pixels. */
export interface RowSpace {
  readonly count: number;
  readonly rowHeight: number;
  readonly height: number;
}

/** The height to give the scrolled content. */
export function contentHeight({ count, rowHeight }: RowSpace): number {
  return Math.min(TALLEST, count * rowHeight);
}

/** How many pixels of rows one pixel of the scroll bar stands for: 1 until the content is too tall. */
export function compression(space: RowSpace): number {
  const full = space.count * space.rowHeight;
  return full <= TALLEST ? 1 : (full - space.height) / (TALLEST - space.height);
}

export function clampOffset({ count, rowHeight, height }: RowSpace, offset: number): number {
  return Math.max(0, Math.min(offset, count * rowHeight - height));
}

/** The rows to draw, `end` excluded, with a few more on each side so that scrolling shows no gap. */
export function rowsAt(
  { count, rowHeight, height }: RowSpace,
  offset: number,
): { first: number; end: number } {
  const spare = 6;
  return {
    first: Math.max(0, Math.floor(offset / rowHeight) - spare),
    end: Math.min(count, Math.ceil((offset + height) / rowHeight) + spare),
  };
}

/** The nearest offset at which a row is wholly in view. */
export function offsetShowing({ rowHeight, height }: RowSpace, offset: number, index: number): number {
  return Math.min(index * rowHeight, Math.max(offset, (index + 1) * rowHeight - height));
}

export function pageLength({ rowHeight, height }: RowSpace): number {
  return Math.max(1, Math.floor(height / rowHeight) - 1);
}

/** Where a navigation key leads from a row, or null for any other key. */
export function rowAfterKey(space: RowSpace, index: number, key: string): number | null {
  const { count } = space;
  const page = pageLength(space);
  const steps: Partial<Record<string, number>> = {
    ArrowDown: 1,
    ArrowUp: -1,
    PageDown: page,
    PageUp: -page,
    Home: -Infinity,
    End: Infinity,
  };
  const step = steps[key];
  return step === undefined || count === 0 ? null : Math.max(0, Math.min(count - 1, index + step));
}
