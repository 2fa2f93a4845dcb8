import type { JSX } from 'preact';
import { boundingBox, type Shape } from '../../../../engine/indexes/gist/geometry';
import type { GistSearch } from '../../../../engine/indexes/gist/model';
import { PageLabels } from './layers';
import { pathOf, type Projection } from './projection';

/** As much of a search as is shown: all of it, or one step. */
export type MappedSearch = Omit<GistSearch, 'levels'>;

const MATCH_SIZE = 4.5;

export function shapesOf({ queries, reach }: MappedSearch): Shape[] {
  const shapes = queries.flatMap((query) => (query.kind === 'shape' ? [query.shape] : []));
  // The point that a nearest-neighbour scan starts from comes after the conditions' shapes.
  const last = shapes.at(-1);
  return reach !== null && last?.kind === 'point'
    ? [...shapes, { kind: 'circle', center: last.point, radius: reach }]
    : shapes;
}

/** Tints what was entered. Boxes darken with depth; a pruned cell is cut out of the cells above it. */
export function SearchFill({
  projection,
  search: { entered, pruned },
  kind,
}: {
  projection: Projection;
  search: MappedSearch;
  kind: 'boxes' | 'cells';
}): JSX.Element {
  const depths = [...new Set(entered.map(({ depth }) => depth))];
  const coats =
    kind === 'cells' ? [entered] : depths.map((depth) => entered.filter((box) => box.depth === depth));
  return (
    <g>
      {coats.map((boxes, coat) => (
        <path key={coat} class="map-tint" d={pathOf(projection, boxes)} />
      ))}
      {kind === 'cells' && <path fill="var(--background)" d={pathOf(projection, pruned)} />}
    </g>
  );
}

export function SearchLayer({
  projection,
  search,
  hasLabels,
}: {
  projection: Projection;
  search: MappedSearch;
  hasLabels: boolean;
}): JSX.Element {
  const { entered, pruned, matches } = search;
  return (
    <g>
      <path class="map-pruned" d={pathOf(projection, pruned)} />
      <path class="map-entered" d={pathOf(projection, entered)} />
      <path class="map-matches" d={pathOf(projection, matches, MATCH_SIZE)} />
      <g class="map-query">
        {shapesOf(search).map((shape, place) => (
          <Outline key={place} projection={projection} shape={shape} />
        ))}
      </g>
      {hasLabels && <PageLabels projection={projection} boxes={entered.toReversed()} />}
    </g>
  );
}

function Outline({ projection, shape }: { projection: Projection; shape: Shape }): JSX.Element {
  const { x, y } = projection;
  switch (shape.kind) {
    case 'point':
      return <path d={`M${x(shape.point.x) - 7} ${y(shape.point.y)}h14m-7 -7v14`} />;
    case 'box':
      return <path d={pathOf(projection, [shape], 5)} />;
    case 'circle': {
      const { right, bottom } = boundingBox(shape);
      const [cx, cy] = [x(shape.center.x), y(shape.center.y)];
      return <ellipse cx={cx} cy={cy} rx={x(right) - cx} ry={y(bottom) - cy} />;
    }
    case 'polygon':
      return <polygon points={shape.corners.map((corner) => `${x(corner.x)},${y(corner.y)}`).join(' ')} />;
  }
}
