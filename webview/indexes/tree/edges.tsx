import type { JSX } from 'preact';
import { parseTid } from '../../../engine/indexes/pages/tid';
import { classes, type Marks } from '../marks';
import { CARD_HEIGHT, CARD_TOP, curve, middleOf, runAt } from './layout';
import type { Level } from './levels';
import { blocksOf, topOf } from './siblings';

const MOST_EDGES_OF_AN_ENTRY = 24;

/** From each of a page's entries, or the fold that hides it, to the page that it leads to. */
export function Downlinks({
  parent,
  level,
  marks,
}: {
  parent: Level;
  level: Level;
  marks: Marks;
}): JSX.Element {
  const edge = (link: number, x: number, y: number, blocks: number[], kind: string): JSX.Element => {
    const cell = runAt(parent.cells, parent.page.items.indexOf(level.links[link]!)) ?? parent.card;
    const isFollowed = marks.read.has(parent.page.block) && blocks.some((block) => marks.read.has(block));
    return (
      <path
        key={link}
        class={classes('ix-edge', kind, isFollowed && 'is-read')}
        d={curve(middleOf(cell), bottomOf(parent), x, y)}
      />
    );
  };
  return (
    <g>
      {level.siblings.map((each) =>
        edge(each.first, middleOf(each), topOf(level, each), blocksOf(level, each), `to-${each.shape}`),
      )}
      {edge(level.place, middleOf(level.card), level.top + CARD_TOP, [level.page.block], 'to-card')}
    </g>
  );
}

interface RowLinksProps {
  level: Level;
  marks: Marks;
  /** Where a heap page lies in the picture. */
  xOf: (block: number) => number;
  y: number;
}

/** From the leaf's entries in view to the table's pages that hold their rows. */
export function RowLinks({ level, marks, xOf, y }: RowLinksProps): JSX.Element {
  const { block, items } = level.page;
  const marked = marks.offsets.get(block);
  return (
    <g>
      {level.cells.flatMap((cell) => {
        const inCell = items.slice(cell.first, cell.first + cell.count);
        const hits = inCell.filter(({ offset }) => marked?.has(offset));
        const tids = (cell.isFold || hits.length > 0 ? hits : inCell).flatMap((item) => item.tids);
        const places = [...new Set(tids.map((tid) => Math.round(xOf(parseTid(tid).block))))];
        const stride = Math.ceil(places.length / MOST_EDGES_OF_AN_ENTRY);
        return places
          .filter((_, place) => place % stride === 0)
          .map((x) => (
            <path
              key={`${cell.first} ${x}`}
              class={classes(
                'ix-edge',
                tids.length > 3 ? 'to-sliver' : 'to-tile',
                hits.length > 0 && 'is-read',
              )}
              d={curve(middleOf(cell), bottomOf(level), x, y)}
            />
          ));
      })}
    </g>
  );
}

function bottomOf({ top }: Level): number {
  return top + CARD_TOP + CARD_HEIGHT;
}
