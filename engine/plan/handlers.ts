import type { Handlers } from '../protocol/context';
import { findFindings } from './findings/find-findings';
import type { PlanRequests } from './requests';

export const planHandlers: Handlers<PlanRequests> = {
  'plan.get': ({ planId }, context) => context.plan(planId),
  'plan.findings': ({ planId }, context) => findFindings(context.plan(planId).plan),
};
