import type { JSX } from 'preact';
import type { SampledRow } from '../../../engine/indexes/gin/model';

/** Which of a few rows a list holds. The columns line up from list to list, so AND and OR can be read off. */
export function SampleMarks({
  sample,
  has,
}: {
  sample: readonly SampledRow[];
  has: (row: SampledRow) => boolean;
}): JSX.Element {
  const held = sample.filter(has).map(({ tid }) => tid);
  return (
    <div
      class="gin-strip gin-sample"
      role="img"
      aria-label={held.length > 0 ? `Holds ${held.join(' ')}` : 'Holds none of these rows'}
    >
      {sample.map((row) => (
        <span
          key={row.tid}
          title={row.tid}
          class={`${has(row) ? 'is-held' : ''} ${row.isReturned ? 'is-returned' : ''}`}
        />
      ))}
    </div>
  );
}

/** How a list's TIDs lie over the table. A stretch with any TID at all stays visible. */
export function Spread({
  counts,
  pending,
  tallest,
}: {
  counts: readonly number[];
  pending: readonly number[];
  tallest: number;
}): JSX.Element {
  const bars = (values: readonly number[]): string =>
    values
      .map((count, at) => (count > 0 ? `M${at} 1h1v${-Math.max(0.1, count / tallest).toFixed(3)}h-1z` : ''))
      .join('');
  return (
    <svg
      class="gin-strip gin-spread"
      viewBox={`0 0 ${counts.length} 1`}
      preserveAspectRatio="none"
      role="img"
      aria-label="Where in the table these TIDs lie"
    >
      <path class="is-pending" d={bars(pending.map((count, at) => count && count + (counts[at] ?? 0)))} />
      <path d={bars(counts)} />
    </svg>
  );
}
