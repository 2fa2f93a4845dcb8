import { subtreeSums, valueOf, type Measure } from '../../engine/export/picture/measures';
import type { Plan } from '../../engine/plan/model';

/** A node's bar. `start` and `share` are parts of the full width. */
export interface Cell {
  readonly id: number;
  readonly start: number;
  readonly share: number;
}

/** A node's weight is its own and that of all below it, so that children never outgrow their parent. */
export function weightsOf(plan: Plan, measure: Measure): number[] {
  const weights = subtreeSums(plan, (node) => valueOf(node, measure) ?? 0);
  return weights[0]! > 0 ? weights : subtreeSums(plan, () => 1);
}

/** The bars level by level, with `top` at full width. Those below `leastShare` are left out, with their inputs. */
export function icicleLevels(
  plan: Plan,
  weights: readonly number[],
  top: number,
  leastShare: number,
): Cell[][] {
  const levels: Cell[][] = [];
  for (let level = [{ id: top, start: 0, share: 1 }]; level.length > 0;) {
    levels.push(level);
    level = level.flatMap((parent) => {
      let end = parent.start;
      return plan.nodes[parent.id]!.children.flatMap((id) => {
        const share = weights[id]! / weights[top]!;
        end += share;
        return share >= leastShare ? [{ id, start: end - share, share }] : [];
      });
    });
  }
  return levels;
}
