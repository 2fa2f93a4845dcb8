import type { JSX } from 'preact';
import type { PlanRecord } from '../../engine/plan/record';

export function EstimatePane(_props: {
  record: PlanRecord;
  nodeId: number;
  onSelectNode?: (nodeId: number) => void;
}): JSX.Element {
  return <div />;
}
