import type { ComponentChildren, JSX } from 'preact';
import { Icon, Link } from '../controls';
import { isExported, type RequestState } from '../host';
import { ProblemNote } from './notes';

interface LoadedProps<Data> {
  /** From `useRequest`. */
  state: RequestState<Data>;
  /** Shown while waiting, until the engine reports progress. */
  label?: string;
  children: (data: Data) => ComponentChildren;
}

/** Draws a request's data once it is there; until then its progress, with Cancel, or its problem. */
export function Loaded<Data>({ state, label = 'Loading…', children }: LoadedProps<Data>): JSX.Element {
  if (state.data !== undefined) return <>{children(state.data)}</>;
  if (state.problem) {
    return (
      <div class="padded">
        <ProblemNote problem={state.problem}>
          {!isExported && <Link onClick={state.reload}>Try again</Link>}
        </ProblemNote>
      </div>
    );
  }
  if (!state.loading) return <></>;
  return (
    <div class="loading" role="status">
      <Icon name="loading" spin />
      {state.progress ?? label}
      <Link onClick={state.cancel}>Cancel</Link>
    </div>
  );
}
