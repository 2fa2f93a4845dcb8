import type { Handlers } from '../../protocol/context';
import type { CostRequests } from './requests';

export const costHandlers: Handlers<CostRequests> = {
  'costs.plan': ({ planId }, context) => context.plan(planId).plan.nodes.map(() => null),
};
