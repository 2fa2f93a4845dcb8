import { useMemo } from 'preact/hooks';
import {
  spreadLayout,
  STACKED,
  stackedLayout,
  type Arrangement,
  type PlanLayout,
} from '../../../engine/export/picture/layout';
import type { Plan } from '../../../engine/plan/model';

export interface Room {
  readonly width: number;
  readonly height: number;
}

/** Below this scale a node's figures are too small to read with ease. */
export const READABLE_SCALE = 0.85;
const MARGINS = 24;
const LEGEND_HEIGHT = 32;
const WIDEST_STACK = 720;
/** No room holds more nodes than this side by side. */
const MOST_SPREAD = 60;

export function useLayout(
  plan: Plan,
  arrangement: Arrangement,
  collapsed: ReadonlySet<number>,
  room: Room,
): PlanLayout {
  const right = arrangement === 'stacked' ? Math.min(WIDEST_STACK, room.width - MARGINS) : 0;
  return useMemo(
    () => (arrangement === 'spread' ? spreadLayout(plan, collapsed) : stackedLayout(plan, collapsed, right)),
    [plan, arrangement, collapsed, right],
  );
}

/** Side by side where the whole tree can be read that way, else stacked. */
export function bestArrangement(plan: Plan, room: Room): Arrangement {
  if (plan.nodes.length > MOST_SPREAD) return 'stacked';
  const { width, height } = spreadLayout(plan);
  const scale = Math.min((room.width - MARGINS) / width, (room.height - MARGINS - LEGEND_HEIGHT) / height);
  return scale >= READABLE_SCALE ? 'spread' : 'stacked';
}

/** The height that the diagram needs to show the whole plan. */
export function treeHeight(plan: Plan, room: Room): number {
  const spread = bestArrangement(plan, room) === 'spread';
  const height = spread ? spreadLayout(plan).height : plan.nodes.length * (STACKED.height + STACKED.gapY);
  return Math.max(180, height + MARGINS + LEGEND_HEIGHT);
}
