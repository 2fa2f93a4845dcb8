import type { JSX } from 'preact';
import { useId } from 'preact/hooks';
import type { MapBox } from '../../../../engine/indexes/gist/model';
import { pathOf, type Projection } from './projection';

const ROW_SIZE = 1.5;
const LEVEL_COLORS = ['var(--purple)', 'var(--blue)', 'var(--green)', 'var(--orange)'];
const LABEL = { width: 38, height: 15 };
const MOST_LABELS = 60;

/** Depth shows in the width of a line as well as its colour. */
export function levelStyle(depth: number): { stroke: string; strokeWidth: number } {
  return { stroke: LEVEL_COLORS[depth] ?? LEVEL_COLORS.at(-1)!, strokeWidth: [2, 1.1, 0.75][depth] ?? 0.6 };
}

export function isRows(layer: readonly MapBox[]): boolean {
  return layer[0]?.child === null;
}

/** The boxes of every level, with the higher levels on top. */
export function Layers({
  projection,
  layers,
}: {
  projection: Projection;
  layers: readonly (readonly MapBox[])[];
}): JSX.Element {
  return (
    <g>
      {layers.toReversed().map((layer) => {
        const depth = layer[0]?.depth ?? 0;
        return isRows(layer) ? (
          <path key="rows" class="map-rows" d={pathOf(projection, layer, ROW_SIZE)} />
        ) : (
          <path key={depth} class="map-level" style={levelStyle(depth)} d={pathOf(projection, layer)} />
        );
      })}
    </g>
  );
}

/** Hatches where two or more boxes of one page meet. */
export function Overlap({
  projection,
  layer,
}: {
  projection: Projection;
  layer: readonly MapBox[];
}): JSX.Element {
  const id = useId();
  const siblings = new Map<number, MapBox[]>();
  for (const box of layer) {
    const boxes = siblings.get(box.block) ?? [];
    boxes.push(box);
    siblings.set(box.block, boxes);
  }
  // A rectangle drawn the other way round takes one from every winding number, so the nonzero rule fills
  // where there is no box or more than one. Clipping to the boxes leaves the second, with no test of pairs.
  const backdrop = `M-20 -20v${projection.height + 40}h${projection.width + 40}v${-projection.height - 40}z`;
  return (
    <g class="map-overlap">
      <pattern id={id} width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
        <rect width="5" height="5" opacity="0.12" />
        <rect width="1.2" height="5" opacity="0.6" />
      </pattern>
      {[...siblings].map(([block, boxes]) => {
        const path = pathOf(projection, boxes);
        return (
          <g key={block}>
            <clipPath id={`${id}-${block}`}>
              <path d={path} />
            </clipPath>
            <path d={backdrop + path} fill={`url(#${id})`} clip-path={`url(#${id}-${block})`} />
          </g>
        );
      })}
    </g>
  );
}

/** Page numbers in the corners of the boxes that have room for one, earlier boxes first. */
export function PageLabels({
  projection,
  boxes,
}: {
  projection: Projection;
  boxes: readonly MapBox[];
}): JSX.Element {
  const placed: { x: number; y: number; page: number }[] = [];
  for (const { box, child } of boxes) {
    const rect = child !== null && placed.length < MOST_LABELS && projection.rect(box);
    if (!rect || rect.width < LABEL.width || rect.height < LABEL.height || rect.x < 0 || rect.y < 0) continue;
    const isClear = placed.every(
      ({ x, y }) => Math.abs(x - rect.x) > LABEL.width || Math.abs(y - rect.y) > LABEL.height,
    );
    if (isClear) placed.push({ x: rect.x, y: rect.y, page: child });
  }
  return (
    <g>
      {placed.map(({ x, y, page }, place) => (
        <text key={place} class="map-label" x={x + 4} y={y + 12}>
          {page}
        </text>
      ))}
    </g>
  );
}
