import type { JSX } from 'preact';
import type { PlanRecord } from '../../engine/plan/record';

export function EstimatePane(_props: { record: PlanRecord; nodeId: number }): JSX.Element {
  return <div />;
}
