import type { JSX } from 'preact';
import { abbreviate, countOf } from '../../engine/format';
import { formatShare } from '../../engine/plan/costs/figures';
import type { Histogram } from '../../engine/plan/estimates/model';

/** The lowest that a bucket is drawn, so that a thin tail can still be seen. */
const LEAST_HEIGHT = 0.04;

/** Buckets hold equally many rows, so each is drawn with the same area: where rows are dense, it is tall. */
export function HistogramChart({ histogram, share }: { histogram: Histogram; share: number }): JSX.Element {
  const { bounds, places, toScale, marks, matching } = histogram;
  const buckets = bucketsOf(places);
  const passing = matching.flatMap((stretch) =>
    buckets
      .map((bucket) => ({
        ...bucket,
        from: Math.max(bucket.from, stretch.from),
        to: Math.min(bucket.to, stretch.to),
      }))
      .filter(({ from, to }) => to > from),
  );
  const [least = '', greatest = ''] = [bounds[0], bounds.at(-1)];
  const ordered = marks.toSorted((a, b) => a.place - b.place);
  const marked = marks.map(({ value }) => abbreviate(value, 40)).join(', ');
  return (
    <figure class="estimate-figure">
      <figcaption>
        Histogram: {countOf(buckets.length, 'bucket')} of {formatShare(share / buckets.length)} of the rows
        each
        {!toScale && ', in sort order'}
      </figcaption>
      {marks.length > 0 && <MarkLabels marks={ordered} />}
      <div
        class="histogram"
        role="img"
        aria-label={`From ${abbreviate(least, 40)} to ${abbreviate(greatest, 40)}${marked && `, with ${marked} marked`}`}
      >
        <svg viewBox="0 0 1 1" preserveAspectRatio="none">
          <path class="histogram-buckets" d={pathOf(buckets)} />
          <path class="histogram-passing" d={pathOf(passing)} />
          <path
            class="histogram-edges"
            d={buckets.map(({ from, height }) => `M${from} 1v${-height}`).join('')}
          />
        </svg>
        {ordered.map(({ value, place }, at) => (
          <span key={at} class="histogram-mark" title={value} style={{ left: `${100 * place}%` }} />
        ))}
      </div>
      <div class="histogram-labels muted">
        <code class="truncate" title={least}>
          {least}
        </code>
        <code class="truncate" title={greatest}>
          {greatest}
        </code>
      </div>
    </figure>
  );
}

/** Spacers share out the free room, so that a label stands over its mark and never leaves the chart or meets another. */
function MarkLabels({ marks }: { marks: Histogram['marks'] }): JSX.Element {
  const labelled = marks.length > 3 ? [marks[0]!, marks.at(-1)!] : marks;
  return (
    <div class="histogram-labels histogram-values">
      {labelled.flatMap(({ value, place }, at) => [
        <span key={`before ${at}`} style={{ flexGrow: 1000 * (place - (labelled[at - 1]?.place ?? 0)) }} />,
        <code key={at} class="truncate" title={value}>
          {value}
        </code>,
      ])}
      <span style={{ flexGrow: 1000 * (1 - (labelled.at(-1)?.place ?? 0)) }} />
    </div>
  );
}

interface Bucket {
  readonly from: number;
  readonly to: number;
  readonly height: number;
}

function bucketsOf(places: readonly number[]): Bucket[] {
  const spans = places.slice(1).map((to, at) => ({ from: places[at] ?? 0, to }));
  const widths = spans
    .map(({ from, to }) => to - from)
    .filter((width) => width > 0)
    .sort((a, b) => a - b);
  // The few narrowest are cut off at the top, or they would flatten all others.
  const narrow = widths[Math.floor(widths.length / 20)] ?? 1;
  return spans.map(({ from, to }) => ({
    from,
    to,
    height: Math.max(LEAST_HEIGHT, Math.min(1, (0.85 * narrow) / (to - from))),
  }));
}

function pathOf(buckets: readonly Bucket[]): string {
  return buckets.map(({ from, to, height }) => `M${from} 1v${-height}H${to}V1z`).join('');
}
