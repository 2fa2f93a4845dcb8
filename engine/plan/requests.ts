import type { Finding } from './findings/finding';
import type { PlanRecord } from './record';

export interface PlanRequests {
  'plan.get'(parameters: { planId: string }): PlanRecord;
  /** From the plan alone, with the most time at stake first. */
  'plan.findings'(parameters: { planId: string }): Finding[];
}
