import { boundingBox, type Box, extentOf, FAR, type Shape } from '../../../../engine/indexes/gist/geometry';
import type { Viewport } from '../../../parts';

/** The longer side of the canvas in its own units. It is large because the canvas magnifies a unit only so far. */
const LONGER_SIDE = 100_000;
/** A frame flatter or thinner than this is stretched. */
const MOST_ASPECT = 4;
/** Edges out of view are drawn this many pixels beyond it, since SVG cannot place them far away. */
const OVERHANG = 8;

interface Canvas {
  readonly frame: Box;
  readonly width: number;
  readonly height: number;
}

/** From the index's coordinates, where y points up, to pixels of the viewport. */
export interface Projection {
  readonly width: number;
  readonly height: number;
  readonly visible: Box;
  x(value: number): number;
  y(value: number): number;
  /** Cut to the viewport, and never too small to see. Null if it is out of view. */
  rect(box: Box, leastSize?: number): PixelRect | null;
}

interface PixelRect {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export function canvasFor(box: Box): Canvas {
  const spare = (Math.max(box.right - box.left, box.top - box.bottom) || 1) / 2;
  const [across, up] = [box.right > box.left ? 0 : spare, box.top > box.bottom ? 0 : spare];
  const frame = {
    left: box.left - across,
    right: box.right + across,
    bottom: box.bottom - up,
    top: box.top + up,
  };
  const aspect = Math.max(
    1 / MOST_ASPECT,
    Math.min(MOST_ASPECT, (frame.right - frame.left) / (frame.top - frame.bottom) || 1),
  );
  return { frame, width: LONGER_SIDE * Math.min(1, aspect), height: LONGER_SIDE / Math.max(1, aspect) };
}

export function project(canvas: Canvas, viewport: Viewport): Projection {
  const { frame } = canvas;
  const [unitX, unitY] = [
    (frame.right - frame.left) / canvas.width,
    (frame.top - frame.bottom) / canvas.height,
  ];
  const [left, top] = [frame.left + viewport.x * unitX, frame.top - viewport.y * unitY];
  const [width, height] = [viewport.width * viewport.scale, viewport.height * viewport.scale];
  const x = (value: number): number => ((value - left) / unitX) * viewport.scale;
  const y = (value: number): number => ((top - value) / unitY) * viewport.scale;
  return {
    width,
    height,
    visible: { left, top, right: left + viewport.width * unitX, bottom: top - viewport.height * unitY },
    x,
    y,
    rect(box, leastSize = 1) {
      const across = within(x(box.left), x(box.right), width, leastSize);
      const down = across && within(y(box.top), y(box.bottom), height, leastSize);
      return across && down && { x: across.start, width: across.length, y: down.start, height: down.length };
    },
  };
}

/** Many boxes as one path, each drawn clockwise. */
export function pathOf(
  projection: Projection,
  boxes: readonly { readonly box: Box }[],
  leastSize?: number,
): string {
  let path = '';
  for (const { box } of boxes) {
    const rect = projection.rect(box, leastSize);
    if (rect)
      path += `M${rect.x.toFixed(1)} ${rect.y.toFixed(1)}h${rect.width.toFixed(1)}v${rect.height.toFixed(1)}h${(-rect.width).toFixed(1)}z`;
  }
  return path;
}

/** The part of the plane around some boxes and shapes, with a margin. Endless edges end with the data. */
export function frameAround(boxes: readonly Box[], shapes: readonly Shape[], data: Box): Box {
  const bounded = boxes.map((box) => ({
    left: box.left <= -FAR ? Math.min(data.left, box.right) : box.left,
    bottom: box.bottom <= -FAR ? Math.min(data.bottom, box.top) : box.bottom,
    right: box.right >= FAR ? Math.max(data.right, box.left) : box.right,
    top: box.top >= FAR ? Math.max(data.top, box.bottom) : box.top,
  }));
  const { left, bottom, right, top } = extentOf([...bounded, ...shapes.map(boundingBox)]) ?? data;
  const [across, up] = [(right - left) / 12, (top - bottom) / 12];
  return { left: left - across, bottom: bottom - up, right: right + across, top: top + up };
}

function within(
  from: number,
  to: number,
  room: number,
  least: number,
): { start: number; length: number } | null {
  if (!(to >= -OVERHANG && from <= room + OVERHANG)) return null;
  const start = Math.max(-OVERHANG, from);
  const length = Math.min(room + OVERHANG, to) - start;
  return length >= least ? { start, length } : { start: start + (length - least) / 2, length: least };
}
