import type { JSX } from 'preact';
import type { VisibilityView } from '../../engine/protocol/view';

export function VisibilityPage(_props: { view: VisibilityView }): JSX.Element {
  return <div />;
}
