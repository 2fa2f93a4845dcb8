import { select } from 'd3-selection';
import { zoom, zoomIdentity, zoomTransform, type D3ZoomEvent, type ZoomTransform } from 'd3-zoom';
import type { ComponentChildren, JSX, SVGAttributes } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { IconButton } from '../controls';
import { useSize } from './use-size';

export interface Rect {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** The part of the picture that is in view, in the picture's own units, and the pixels to one unit. */
export interface Viewport extends Rect {
  readonly scale: number;
}

interface ZoomCanvasProps {
  /** Its name for screen readers. */
  label: string;
  /** The picture reaches from 0,0 to here. */
  width: number;
  height: number;
  /** SVG elements in the picture's units. Draw only what meets the viewport. */
  children: (viewport: Viewport) => ComponentChildren;
  /** Brought into view whenever it changes in value. */
  reveal?: Rect | null;
  /** The first view is the whole picture, unless that takes a smaller scale than this. */
  readableScale?: number;
  /** Starts afresh when this changes. */
  resetKey?: unknown;
  /** For the `svg`, such as `role`, `aria-activedescendant` and `onKeyDown`. */
  attributes?: SVGAttributes<SVGSVGElement>;
  /** Further buttons, before those for zooming. */
  buttons?: ComponentChildren;
  class?: string;
}

const MARGIN = 12;
const STEP = 1.4;

/**
 * A picture to pan (drag, wheel, arrow keys), zoom (Ctrl+wheel, + and -) and fit (0). It stays fitted until the
 * user moves it. Give it a height, or `class="fill"`. Keys whose default `onKeyDown` prevents are left alone.
 */
export function ZoomCanvas(props: ZoomCanvasProps): JSX.Element {
  const { label, width, height, children, reveal, readableScale = 0, resetKey, attributes } = props;
  const frame = useRef<HTMLDivElement>(null);
  const svg = useRef<SVGSVGElement>(null);
  const size = useSize(frame);
  const [transform, setTransform] = useState<ZoomTransform | null>(null);
  const moved = useRef(false);
  const behavior = useMemo(
    () =>
      zoom<SVGSVGElement, unknown>()
        .clickDistance(4)
        .filter((event: MouseEvent) =>
          event.type === 'wheel' ? event.ctrlKey || event.metaKey : !event.button,
        )
        .wheelDelta((event: WheelEvent) => Math.max(-0.3, Math.min(0.3, -event.deltaY * 0.02)))
        .on('zoom', (event: D3ZoomEvent<SVGSVGElement, unknown>) => {
          if (event.sourceEvent) moved.current = true;
          setTransform(event.transform);
        }),
    [],
  );
  const fitScale = Math.min(
    1,
    Math.max(1, size.width - 2 * MARGIN) / width,
    Math.max(1, size.height - 2 * MARGIN) / height,
  );

  function fit(leastScale: number): void {
    const scale = Math.max(fitScale, leastScale);
    const place = (room: number, length: number): number => Math.max(MARGIN, (room - length * scale) / 2);
    const start = zoomIdentity.translate(place(size.width, width), place(size.height, height)).scale(scale);
    behavior.transform(select(svg.current!), start);
  }

  function pan(right: number, down: number): void {
    const { k } = zoomTransform(svg.current!);
    behavior.translateBy(select(svg.current!), right / k, down / k);
  }

  function show(rect: Rect): void {
    const { x, y, k } = zoomTransform(svg.current!);
    const right = distanceInto(size.width, x + rect.x * k, rect.width * k);
    const down = distanceInto(size.height, y + rect.y * k, rect.height * k);
    pan(stopAtEdge(right, size.width, x, width * k), stopAtEdge(down, size.height, y, height * k));
  }

  function byUser(move: () => void): void {
    moved.current = true;
    move();
  }

  /** Around what is revealed if that is in view, else around the middle. */
  function zoomBy(factor: number): void {
    const point =
      reveal &&
      zoomTransform(svg.current!).apply([reveal.x + reveal.width / 2, reveal.y + reveal.height / 2]);
    const inView = point && point[0] > 0 && point[0] < size.width && point[1] > 0 && point[1] < size.height;
    byUser(() =>
      behavior.scaleBy(select(svg.current!), factor, inView ? point : [size.width / 2, size.height / 2]),
    );
  }

  const fitAll = (): void => {
    moved.current = fitScale < readableScale;
    fit(0);
  };

  useLayoutEffect(() => void select(svg.current!).call(behavior).on('dblclick.zoom', null), []);
  useLayoutEffect(() => void (moved.current = false), [resetKey]);
  useLayoutEffect(() => {
    if (size.width === 0) return;
    // Some of the picture always stays in reach.
    behavior.scaleExtent([Math.min(fitScale, 0.25), 3]).constrain((next) => {
      const keep = (start: number, length: number, room: number): number =>
        Math.max(Math.min(room / 2, length) - length, Math.min(start, room - Math.min(room / 2, length)));
      const { x, y, k } = next;
      return zoomIdentity
        .translate(keep(x, width * k, size.width), keep(y, height * k, size.height))
        .scale(k);
    });
    if (moved.current) return;
    fit(readableScale);
    if (reveal) show(reveal);
  }, [size, width, height, resetKey]);
  useLayoutEffect(() => {
    if (reveal && size.width > 0) show(reveal);
  }, [reveal?.x, reveal?.y]);

  function keyPressed(event: KeyboardEvent): void {
    if (event.defaultPrevented || event.target !== svg.current || event.ctrlKey || event.metaKey) return;
    const actions: Partial<Record<string, () => void>> = {
      '+': () => zoomBy(STEP),
      '=': () => zoomBy(STEP),
      '-': () => zoomBy(1 / STEP),
      '0': fitAll,
      ArrowLeft: () => byUser(() => pan(60, 0)),
      ArrowRight: () => byUser(() => pan(-60, 0)),
      ArrowUp: () => byUser(() => pan(0, 60)),
      ArrowDown: () => byUser(() => pan(0, -60)),
    };
    if (actions[event.key]) event.preventDefault();
    actions[event.key]?.();
  }

  function wheeled(event: WheelEvent): void {
    if (event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const sideways = event.shiftKey && event.deltaX === 0;
    byUser(() => (sideways ? pan(-event.deltaY, 0) : pan(-event.deltaX, -event.deltaY)));
  }

  return (
    <div ref={frame} class={`zoom-canvas ${props.class ?? ''}`} onKeyDown={keyPressed}>
      <svg ref={svg} role="group" aria-label={label} tabindex={0} onWheel={wheeled} {...attributes}>
        {transform && <g transform={transform.toString()}>{children(viewportOf(transform, size))}</g>}
      </svg>
      <div class="zoom-buttons">
        {props.buttons}
        <IconButton icon="zoom-in" label="Zoom in" onClick={() => zoomBy(STEP)} />
        <IconButton icon="zoom-out" label="Zoom out" onClick={() => zoomBy(1 / STEP)} />
        <IconButton icon="screen-full" label="Fit" onClick={fitAll} />
      </div>
    </div>
  );
}

function viewportOf({ x, y, k }: ZoomTransform, size: { width: number; height: number }): Viewport {
  return { x: -x / k, y: -y / k, width: size.width / k, height: size.height / k, scale: k };
}

/** How far to move a span to bring it into the room: just inside if it is near, else to the middle. */
function distanceInto(room: number, start: number, length: number): number {
  if (start + length < -room / 2 || start > room * 1.5) return (room - length) / 2 - start;
  return Math.max(MARGIN - start, Math.min(0, room - MARGIN - start - length));
}

/** Shortens a move that would pull the picture's edge in past the margin. */
function stopAtEdge(distance: number, room: number, start: number, length: number): number {
  return Math.max(
    Math.min(0, room - MARGIN - start - length),
    Math.min(distance, Math.max(0, MARGIN - start)),
  );
}
