import type { JSX } from 'preact';
import type { IndexView } from '../../engine/protocol/view';

export function IndexPage(_props: { view: IndexView }): JSX.Element {
  return <div />;
}
