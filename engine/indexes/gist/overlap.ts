import { type Box, FAR } from './geometry';
import type { Figure } from './model';

/**
 * Of the area (or length) that some of a page's predicates cover, the share that two or more do. A search
 * there must enter several subtrees. Null where they have no finite extent.
 */
export function overlapShare(figures: readonly (Figure | null)[]): number | null {
  const boxes = figures.flatMap((figure): Box[] => {
    if (figure?.kind === 'span')
      return [{ left: figure.from ?? -FAR, right: figure.to ?? FAR, bottom: 0, top: 1 }];
    return figure?.kind === 'box' ? [figure.box] : [];
  });
  if (boxes.some((box) => Object.values(box).some((edge) => Math.abs(edge) >= FAR))) return null;
  const cuts = [...new Set(boxes.flatMap(({ left, right }) => [left, right]))].sort((a, b) => a - b);
  const edges = boxes
    .flatMap((box) => [
      { box, y: box.bottom, change: 1 },
      { box, y: box.top, change: -1 },
    ])
    .sort((a, b) => a.y - b.y);
  let [covered, shared] = [0, 0];
  // Between two neighbouring cuts no box starts or ends, so one pass upwards measures the whole slab.
  cuts.slice(1).forEach((right, place) => {
    const left = cuts[place] ?? right;
    let [depth, lastY] = [0, 0];
    for (const { box, y, change } of edges) {
      if (box.left > left || box.right < right) continue;
      if (depth > 0) covered += (right - left) * (y - lastY);
      if (depth > 1) shared += (right - left) * (y - lastY);
      depth += change;
      lastY = y;
    }
  });
  return covered > 0 && Number.isFinite(covered) ? shared / covered : null;
}
