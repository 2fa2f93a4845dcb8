import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import {
  clampOffset,
  compression,
  contentHeight,
  offsetShowing,
  pageLength,
  rowAfterKey,
  rowsAt,
} from './row-window';
import { useSize } from './use-size';

export interface VirtualRows {
  /** For the element that scrolls. */
  readonly ref: RefObject<HTMLDivElement | null>;
  readonly indexes: readonly number[];
  readonly first: number;
  readonly end: number;
  /** The rows that Page Down passes. */
  readonly pageLength: number;
  readonly width: number;
  readonly scrollLeft: number;
  /** For the element that holds the rows. */
  readonly bodyStyle: { height: string };
  rowStyle(index: number): { top: string; height: string };
  afterKey(index: number, key: string): number | null;
}

/** Which rows of a long list to draw, and where. Keeps the row `shown` in view whenever it changes. */
export function useVirtualRows(
  count: number,
  rowHeight: number,
  shown: number | null,
  headHeight = 0,
): VirtualRows {
  const ref = useRef<HTMLDivElement>(null);
  const size = useSize(ref);
  const space = { count, rowHeight, height: Math.max(0, size.height - headHeight) };
  // `offset` is the truth, since in a very long list the scroll bar is too coarse to name a row.
  const position = useRef({ offset: 0, top: 0, left: 0 }).current;
  const [, redraw] = useState({});

  function moveTo(element: HTMLElement, offset: number): void {
    position.offset = clampOffset(space, offset);
    element.scrollTop = position.offset / compression(space);
    position.top = element.scrollTop;
    redraw({});
  }

  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return undefined;
    const listening = new AbortController();
    const scrolled = (): void => {
      if (element.scrollTop !== position.top) position.offset = element.scrollTop * compression(space);
      position.top = element.scrollTop;
      position.left = element.scrollLeft;
      redraw({});
    };
    const wheeled = (event: WheelEvent): void => {
      if (event.shiftKey || event.ctrlKey) return;
      event.preventDefault();
      element.scrollLeft += event.deltaX;
      moveTo(element, position.offset + event.deltaY);
    };
    element.addEventListener('scroll', scrolled, { signal: listening.signal });
    if (compression(space) > 1) element.addEventListener('wheel', wheeled, { signal: listening.signal });
    return () => listening.abort();
  }, [count, rowHeight, space.height]);

  useLayoutEffect(() => {
    if (ref.current && shown !== null && shown >= 0 && space.height > 0) {
      moveTo(ref.current, offsetShowing(space, position.offset, shown));
    }
  }, [shown, space.height]);

  const offset = clampOffset(space, position.offset);
  const shift = compression(space) > 1 ? position.top - offset : 0;
  const { first, end } = rowsAt(space, offset);
  return {
    ref,
    indexes: Array.from({ length: end - first }, (_, step) => first + step),
    first,
    end,
    pageLength: pageLength(space),
    width: size.width,
    scrollLeft: position.left,
    bodyStyle: { height: `${contentHeight(space)}px` },
    rowStyle: (index) => ({ top: `${index * rowHeight + shift}px`, height: `${rowHeight}px` }),
    afterKey: (index, key) => rowAfterKey(space, index, key),
  };
}
