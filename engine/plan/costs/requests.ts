import type { NodeCost } from './model';

export interface CostRequests {
  /** By node id. Null where a cost cannot be worked out, as for a plan that has no database behind it. */
  'costs.plan'(parameters: { planId: string }): (NodeCost | null)[];
}
