import type { JSX } from 'preact';
import type { PlanView } from '../../engine/protocol/view';

export function PlanPage(_props: { view: PlanView }): JSX.Element {
  return <div />;
}
