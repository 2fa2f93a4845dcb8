import { scaleLinear, scaleUtc } from 'd3-scale';
import type { JSX } from 'preact';
import type { Axis, Figure, QueryFigure } from '../../../engine/indexes/gist/model';
import { type Entry, EntryRows, HEAD_HEIGHT, type PageDrawingProps } from './entry-rows';
import { ticksOf } from './map/axes';

type Span = Extract<Figure, { kind: 'span' }>;

const TICK_SPACING = 100;
const LEAST_WIDTH = 2;

/** A page's ranges over one axis, in the order of their starts, so that overlap shows as it lies. */
export function RangeLine(
  props: PageDrawingProps & { axis: Axis; queries: readonly QueryFigure[] },
): JSX.Element {
  const startOf = ({ details }: Entry): number =>
    details?.kind === 'span' ? (details.from ?? -Number.MAX_VALUE) : Number.MAX_VALUE;
  const entries = props.entries.toSorted((a, b) => startOf(a) - startOf(b));
  const queries = props.queries.filter((query) => query.kind === 'span');
  const ends = entries.flatMap(({ details }) =>
    details?.kind === 'span' ? [details.from ?? [], details.to ?? []].flat() : [],
  );
  const [low, high] = ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : [0, 0];
  const margin = (high - low || 1) / 25;
  const domain = [low - margin, high + margin] as const;

  /** An endless range runs to the edge. */
  function place({ from, to }: Span, width: number): { x: number; width: number } {
    const scale = scaleLinear(domain, [0, width - LEAST_WIDTH]).clamp(true);
    const x = scale(from ?? domain[0]);
    return { x, width: Math.max(LEAST_WIDTH, scale(to ?? domain[1]) - x) };
  }

  return (
    <EntryRows
      {...props}
      entries={entries}
      label="Ranges on a line"
      backdrop={(width, height) => (
        <>
          {ticksOn(props.axis, domain, width / TICK_SPACING).map(({ value, text }) => {
            const { x } = place({ kind: 'span', from: value, to: value }, width);
            return (
              <g key={value}>
                <line class="entry-grid" x1={x} x2={x} y1={HEAD_HEIGHT - 8} y2={height} />
                <text x={x} y={11} text-anchor={x > width - 30 ? 'end' : 'middle'}>
                  {text}
                </text>
              </g>
            );
          })}
          {queries.map((query, at) => (
            <rect
              key={at}
              class="entry-query"
              {...place(query, width)}
              y={HEAD_HEIGHT - 6}
              height={height - HEAD_HEIGHT + 10}
            />
          ))}
        </>
      )}
      figure={({ details }, width, height) =>
        details?.kind === 'span' && (
          <rect
            class="entry-figure"
            {...place(details, width)}
            y={height * 0.15}
            height={Math.max(1, height * 0.7)}
          />
        )
      }
    />
  );
}

function ticksOn(
  axis: Axis,
  [from, to]: readonly [number, number],
  count: number,
): { value: number; text: string }[] {
  if (axis === 'number') return ticksOf(from, to, count);
  const ticks = scaleUtc([from, to], [0, 1]).ticks(count);
  const isDaily = ticks.every((tick) => tick.toISOString().includes('T00:00:00.000'));
  const isBrief = to - from < 10 * 60_000;
  return ticks.map((tick) => {
    const [day = '', time = ''] = tick.toISOString().split('T');
    return {
      value: tick.getTime(),
      text: isDaily ? day : isBrief ? time.slice(0, 8) : `${day.slice(-5)} ${time.slice(0, 5)}`,
    };
  });
}
