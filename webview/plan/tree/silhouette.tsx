import type { JSX } from 'preact';
import { faceInWords, faceOf } from '../../../engine/export/picture/face';
import { overlaps, type Box, type NodeBox, type PlanLayout } from '../../../engine/export/picture/layout';
import type { Scene } from '../scene';
import { nodeElementId } from './node-card';

interface SilhouetteProps {
  scene: Scene;
  layout: PlanLayout;
  region: Box;
  scale: number;
}

/** In pixels: nothing is drawn smaller, and of the nodes within one such cell only the hottest is. */
const CELL = 3;
const SHADES = 5;

/** A tree from afar, as a few paths whose size is bounded by the screen's and not by the plan's. */
export function Silhouette({ scene, layout, region, scale }: SilhouetteProps): JSX.Element {
  const { nodes } = scene.plan;
  const cell = CELL / scale;
  const cells = new Map<number, { box: NodeBox; shade: number }>();
  for (const box of layout.boxes) {
    if (!overlaps(box, region)) continue;
    const key = Math.floor(box.x / cell) * 2 ** 24 + Math.floor(box.y / cell);
    const shade = scene.matches?.has(box.id)
      ? SHADES
      : Math.round(Math.sqrt(scene.heatOf(nodes[box.id]!).level) * (SHADES - 1));
    if (shade > (cells.get(key)?.shade ?? -1)) cells.set(key, { box, shade });
  }

  const outline = ({ x, y, width, height }: Box): string =>
    `M${x} ${y}h${Math.max(width, cell)}v${Math.max(height, cell)}H${x}z`;
  const shapes = Array.from({ length: SHADES + 1 }, () => '');
  let lines = '';
  for (const { box, shade } of cells.values()) {
    shapes[shade] += outline(box);
    if (box.parent && box.height > cell / 2) lines += link(layout, box.parent, box, region);
  }

  function selectNearest(event: MouseEvent): void {
    const matrix = (event.currentTarget as SVGGElement).getScreenCTM()!.inverse();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(matrix);
    const hit = [...cells.values()].find(({ box }) =>
      overlaps(box, { x: x - cell, y: y - cell, width: cell, height: cell }),
    );
    if (hit) scene.select(hit.box.id);
  }

  return (
    <g class="plan-silhouette" onClick={selectNearest}>
      <path class="plan-edge" d={lines} />
      {shapes.map((shape, shade) => (
        <path
          key={shade}
          class={shade === SHADES ? 'match' : 'shade'}
          style={{ '--level': shade / (SHADES - 1) }}
          d={shape}
        />
      ))}
      <path
        id={nodeElementId(scene.selected)}
        class="selected"
        d={outline(layout.byId.get(scene.selected)!)}
        role="treeitem"
        aria-selected="true"
        aria-label={faceInWords(faceOf(nodes[scene.selected]!))}
      />
    </g>
  );
}

/** An edge with square corners, cut off at the region. */
function link({ arrangement }: PlanLayout, parent: Box, child: Box, region: Box): string {
  if (arrangement === 'stacked') {
    return `M${parent.x + 8} ${Math.max(region.y, parent.y + parent.height)}V${child.y + child.height / 2}H${child.x}`;
  }
  const from = Math.max(region.x, Math.min(region.x + region.width, parent.x + parent.width / 2));
  const top = parent.y + parent.height;
  return `M${from} ${top}V${(top + child.y) / 2}H${child.x + child.width / 2}V${child.y}`;
}
