import type { JSX } from 'preact';
import type { ResultsView } from '../../engine/protocol/view';

export function ResultsPage(_props: { view: ResultsView }): JSX.Element {
  return <div />;
}
