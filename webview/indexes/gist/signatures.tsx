import type { JSX } from 'preact';
import type { QueryFigure } from '../../../engine/indexes/gist/model';
import { EntryRows, HEAD_HEIGHT, type PageDrawingProps } from './entry-rows';

/** A query's bit must be seen even where a bit is less than a pixel wide. */
const LEAST_QUERY_WIDTH = 2.5;

/** A page's signatures as rows of bits, under the bits that the query needs. */
export function Signatures(props: PageDrawingProps & { queries: readonly QueryFigure[] }): JSX.Element {
  const wanted = new Set(props.queries.flatMap((query) => (query.kind === 'signature' ? query.bits : [])));
  const length = Math.max(
    1,
    ...props.entries.map(({ details }) => (details?.kind === 'signature' ? details.length : 0)),
  );

  function bitsPath(bits: Iterable<number>, width: number, top: number, height: number, least = 0): string {
    const step = width / length;
    const size = Math.max(least, step >= 4 ? step - 1 : step).toFixed(2);
    return [...bits].map((bit) => `M${(bit * step).toFixed(2)} ${top}h${size}v${height}h-${size}z`).join('');
  }

  return (
    <EntryRows
      {...props}
      label={`Signatures of ${length} bits`}
      backdrop={(width, height) =>
        wanted.size > 0 ? (
          <>
            <text x={-8} y={13} text-anchor="end" font-weight="600">
              query
            </text>
            <path class="entry-query-column" d={bitsPath(wanted, width, 4, height - 4, LEAST_QUERY_WIDTH)} />
            <path class="entry-query-bit" d={bitsPath(wanted, width, 4, 12, LEAST_QUERY_WIDTH)} />
          </>
        ) : (
          <>
            <text y={HEAD_HEIGHT - 8}>bit 0</text>
            <text x={width} y={HEAD_HEIGHT - 8} text-anchor="end">
              bit {length - 1}
            </text>
          </>
        )
      }
      figure={({ details }, width, height) => {
        const bits = details?.kind === 'signature' ? details.bits : [];
        const gap = height >= 6 ? 1.5 : 0;
        const crosses = (height >= 8 ? [...wanted] : [])
          .filter((bit) => !bits.includes(bit))
          .map(
            (bit) => `M${(((bit + 0.4) * width) / length - 3).toFixed(1)} ${height / 2 - 3}l6 6m0 -6l-6 6`,
          );
        return (
          <>
            <path class="entry-figure" d={bitsPath(bits, width, gap, height - 2 * gap)} />
            <path
              class="entry-hit"
              d={bitsPath(
                bits.filter((bit) => wanted.has(bit)),
                width,
                gap,
                height - 2 * gap,
                LEAST_QUERY_WIDTH,
              )}
            />
            <path class="entry-miss" d={crosses.join('')} />
          </>
        );
      }}
    />
  );
}
