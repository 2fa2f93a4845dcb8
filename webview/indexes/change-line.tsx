import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatCount } from '../../engine/format';
import type { IndexChanges } from '../../engine/indexes/model';
import type { IndexAddress } from '../../engine/indexes/requests';
import { Link } from '../controls';
import { isExported, type RequestState, useRequest } from '../host';
import type { Change } from './marks';

interface ChangesState extends RequestState<IndexChanges> {
  /** Compares although it is slow. */
  insist(): void;
  readonly isInsisted: boolean;
}

export function useChanges(address: IndexAddress, isWanted: boolean): ChangesState {
  const [insistedAt, setInsistedAt] = useState<string | null>(null);
  const here = JSON.stringify(address);
  const isInsisted = insistedAt === here;
  const state = useRequest(
    'index.changes',
    isWanted ? { ...address, ...(isInsisted && { evenIfSlow: true }) } : null,
  );
  return { ...state, isInsisted, insist: () => setInsistedAt(here) };
}

/** What the statement above this moment did to the index. It keeps its height, so the picture holds still. */
export function ChangeLine({
  state,
  onSelectBlock,
}: {
  state: ChangesState;
  onSelectBlock: (block: number) => void;
}): JSX.Element {
  const { data, problem } = state;
  const tag = (change: Change, blocks: readonly number[]): JSX.Element | false =>
    blocks.length > 0 && (
      <button
        type="button"
        class={`ix-change is-${change}`}
        title={`Show page ${blocks.at(-1)}`}
        onClick={() => onSelectBlock(blocks.at(-1)!)}
      >
        {formatCount(blocks.length)} {change}
      </button>
    );
  return (
    <div class="ix-changes row small muted" role="status">
      {state.loading && state.isInsisted && (
        <>
          {state.progress ?? 'Comparing…'} <Link onClick={state.cancel}>Cancel</Link>
        </>
      )}
      {problem && `What the last statement changed is unknown: ${problem.message}`}
      {data?.kind === 'unknown' && `What the last statement changed is unknown. ${data.reason}`}
      {data?.kind === 'built' && 'The last statement built this index.'}
      {data?.kind === 'unchanged' && 'The last statement changed no page of this index.'}
      {data?.kind === 'slow' && !isExported && (
        <Link title={data.reason} onClick={state.insist}>
          Mark the pages that the last statement changed
        </Link>
      )}
      {data?.kind === 'changed' && (
        <>
          Pages after the last statement:
          {tag('new', data.added)}
          {tag('split', data.split)}
          {tag('changed', data.modified)}
        </>
      )}
    </div>
  );
}
