import type { JSX } from 'preact';
import type { TimelineView } from '../../engine/protocol/view';

export function TimelinePage(_props: { view: TimelineView }): JSX.Element {
  return <div />;
}
