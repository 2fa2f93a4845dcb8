import type { ComponentChildren, JSX } from 'preact';
import { useRef } from 'preact/hooks';
import type { GistShape } from '../../../engine/indexes/gist/model';
import { formatKey } from '../../../engine/indexes/keys/key-text';
import type { IndexItem } from '../../../engine/indexes/model';
import { useSize } from '../../parts';
import './entry-rows.css';

export type Entry = IndexItem<GistShape>;

/** What a drawing of one page's predicates is given. */
export interface PageDrawingProps {
  entries: readonly Entry[];
  /** The offsets that the search followed here; null if it did not read this page. */
  followed: ReadonlySet<number> | null;
  onOpen(block: number): void;
}

interface EntryRowsProps extends PageDrawingProps {
  label: string;
  /** Drawn above the rows and behind them, `width` wide. The rows start at `HEAD_HEIGHT`. */
  backdrop(width: number, height: number): ComponentChildren;
  /** One entry's predicate, from 0,0. */
  figure(entry: Entry, width: number, height: number): ComponentChildren;
}

export const HEAD_HEIGHT = 24;
const GUTTER = 78;
const ROOM = 280;
const NAMED_HEIGHT = 15;
const MOST_ENLARGED = 10;

/** All entries of a page, one below the other. In a crowd, the few that a search followed stay large. */
export function EntryRows({
  entries,
  followed,
  onOpen,
  label,
  backdrop,
  figure,
}: EntryRowsProps): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const width = Math.max(1, useSize(frame).width - GUTTER - 1);
  const enlargedCount = followed && followed.size <= MOST_ENLARGED ? followed.size : 0;
  const usual = Math.min(
    22,
    Math.max(0.75, (ROOM - enlargedCount * NAMED_HEIGHT) / Math.max(1, entries.length - enlargedCount)),
  );
  let [bottom, lastName] = [HEAD_HEIGHT, 0];
  const rows = entries.map((entry) => {
    const isFollowed = followed?.has(entry.offset) ?? false;
    const height = isFollowed && enlargedCount > 0 ? Math.max(NAMED_HEIGHT, usual) : usual;
    const top = bottom;
    bottom += height;
    const mayBeNamed = height >= 12 || (enlargedCount === 0 && top - lastName >= 2 * NAMED_HEIGHT);
    if (mayBeNamed) lastName = top;
    return { entry, isFollowed, top, height, isNamed: mayBeNamed };
  });
  return (
    <div ref={frame} class="entry-rows">
      <svg role="img" aria-label={label} width="100%" height={bottom + 6}>
        <g transform={`translate(${GUTTER} 0)`}>
          {backdrop(width, bottom)}
          {rows.map(({ entry, isFollowed, top, height, isNamed }) => {
            const { child, offset } = entry;
            const name = child === null ? entry.tids[0] : `page ${child}`;
            const state = !followed ? '' : isFollowed ? 'followed' : 'pruned';
            return (
              <g
                key={offset}
                class={`entry-row ${state} ${child === null ? '' : 'leads-down'}`}
                transform={`translate(0 ${top})`}
                onClick={() => child !== null && onOpen(child)}
              >
                <title>{`${name}: ${formatKey(entry.key, 200)}`}</title>
                <rect class="entry-band" x={-GUTTER} width={GUTTER + width} height={height} />
                {isFollowed && <rect class="entry-tick" x={-4} width={3} height={height} />}
                {isNamed && (
                  <text x={-8} y={height / 2 + 3.5}>
                    {name}
                  </text>
                )}
                {figure(entry, width, height)}
              </g>
            );
          })}
        </g>
      </svg>
    </div>
  );
}
