/**
 * Where things go in the picture of a tree. A page may have hundreds of children, so each level is a fisheye:
 * one page is open and shows keys, its nearest siblings are tiles, and the rest dwindle to slivers.
 */

export const CHARACTER_WIDTH = 6.65;
export const LEVEL_HEIGHT = 104;
export const CARD_TOP = 24;
export const CARD_HEIGHT = 54;
export const HEAD_HEIGHT = 19;
export const MARGIN = 8;

const CELL_PADDING = 8;
const FOLD_WIDTH = 32;
const LEAST_CARD_WIDTH = 168;
const TILE_HEIGHT = 38;
const TILE_GAP = 12;
const LEAST_TILE_WIDTH = 36;
const GREATEST_TILE_WIDTH = 104;
const SLIVER_PITCH = 4;

export interface Box {
  readonly x: number;
  readonly width: number;
}

/** A run of a page's items or of a parent's children: `first` and the `count - 1` after it. */
export interface Run extends Box {
  readonly first: number;
  readonly count: number;
}

export interface Cell extends Run {
  /** Stands for the items that there is no room for. */
  readonly isFold: boolean;
}

export interface Sibling extends Run {
  readonly shape: 'tile' | 'sliver';
  readonly height: number;
}

export interface LevelLayout {
  readonly card: Box;
  readonly cells: readonly Cell[];
  readonly siblings: readonly Sibling[];
}

export interface LevelSizes {
  readonly itemCount: number;
  /** The item to keep in view. */
  readonly focus: number;
  /** In characters: the longest text among the items near the focus. */
  readonly textLength: number;
  /** How many of its parent's children stand on each side of the page. */
  readonly before: number;
  readonly after: number;
}

export function layOutLevel(sizes: LevelSizes, pictureWidth: number): LevelLayout {
  const { before, after } = sizes;
  const room = pictureWidth - 2 * MARGIN;
  const wanted = (count: number): number => count * (GREATEST_TILE_WIDTH + TILE_GAP);
  const forSiblings = Math.min(wanted(before + after), room * (room > 700 ? 0.46 : 0.32));
  const { width, cells } = layOutCells(sizes, Math.min(room - forSiblings, 760));
  const free = room - width;
  // A side with few pages leaves its room to the other.
  const share = (own: number, other: number): number =>
    Math.min(
      wanted(own),
      Math.max(
        free - wanted(other),
        (free * Math.min(own, 3)) / (Math.min(own, 3) + Math.min(other, 3)) || 0,
      ),
    );
  const [left, right] = [share(before, after), share(after, before)];
  const x = MARGIN + left + (free - left - right) / 2;
  return {
    card: { x, width },
    cells: cells.map((cell) => ({ ...cell, x: cell.x + x })),
    siblings: [
      ...layOutSide(before, left).map((each) => ({
        ...each,
        x: x - each.x - each.width,
        first: before - each.first - each.count,
      })),
      ...layOutSide(after, right).map((each) => ({
        ...each,
        x: x + width + each.x,
        first: before + 1 + each.first,
      })),
    ].sort((a, b) => a.first - b.first),
  };
}

function layOutCells(
  { itemCount, focus, textLength }: LevelSizes,
  room: number,
): { width: number; cells: Cell[] } {
  const natural = Math.min(Math.max(textLength, 4), 26) * CHARACTER_WIDTH + CELL_PADDING;
  // Two keys, cut short if need be, are the least that shows what a search compared.
  const fitting = Math.max(2, Math.floor((room - 2 * FOLD_WIDTH) / natural));
  const count = itemCount * natural <= room ? itemCount : Math.min(itemCount, fitting);
  const first = Math.max(0, Math.min(itemCount - count, focus - Math.floor((count - 1) / 2)));
  const rest = itemCount - first - count;
  const folds = FOLD_WIDTH * (Number(first > 0) + Number(rest > 0));
  const width = Math.min(room, Math.max(LEAST_CARD_WIDTH, folds + count * natural));
  const cellWidth = (width - folds) / Math.max(1, count);
  const start = first > 0 ? FOLD_WIDTH : 0;
  const cells = Array.from({ length: count }, (_, place) => ({
    x: start + place * cellWidth,
    width: cellWidth,
    first: first + place,
    count: 1,
    isFold: false,
  }));
  if (first > 0) cells.unshift({ x: 0, width: FOLD_WIDTH, first: 0, count: first, isFold: true });
  if (rest > 0)
    cells.push({ x: width - FOLD_WIDTH, width: FOLD_WIDTH, first: first + count, count: rest, isFold: true });
  return { width, cells };
}

/** From the open page outwards: `x` and `first` count away from it. */
function layOutSide(count: number, room: number): Sibling[] {
  const pitch = LEAST_TILE_WIDTH + TILE_GAP;
  const allFit = count * pitch <= room;
  const tileCount = allFit ? count : Math.min(count, 3, Math.floor((room * 0.62) / pitch));
  const tilePitch = allFit ? room / count : Math.max(pitch, Math.min((room * 0.62) / tileCount, 96));
  const tiles = Array.from({ length: tileCount }, (_, place): Sibling => {
    const x = place * tilePitch + TILE_GAP;
    return { shape: 'tile', x, width: tilePitch - TILE_GAP, height: TILE_HEIGHT, first: place, count: 1 };
  });
  const start = (tileCount && tileCount * tilePitch) + 6;
  const rest = count - tileCount;
  const sliverCount = Math.min(rest, Math.max(1, Math.floor((room - start) / SLIVER_PITCH)));
  const sliverPitch = Math.min(12, Math.max(SLIVER_PITCH, (room - start) / sliverCount));
  const slivers = Array.from({ length: sliverCount }, (_, place): Sibling => {
    const [from, to] = [place, place + 1].map((edge) => Math.floor((edge * rest) / sliverCount)) as [
      number,
      number,
    ];
    return {
      shape: 'sliver',
      x: start + place * sliverPitch,
      width: sliverPitch - 1.5,
      height: TILE_HEIGHT * (0.86 - (0.4 * place) / Math.max(sliverCount, 8)),
      first: tileCount + from,
      count: to - from,
    };
  });
  return [...tiles, ...slivers];
}

export function runAt<Each extends Run>(runs: readonly Each[], place: number): Each | undefined {
  return runs.find(({ first, count }) => first <= place && place < first + count);
}

export function middleOf({ x, width }: Box): number {
  return x + width / 2;
}

/** An edge that leaves and arrives vertically. */
export function curve(fromX: number, fromY: number, toX: number, toY: number): string {
  const middle = (fromY + toY) / 2;
  return `M${fromX},${fromY}C${fromX},${middle} ${toX},${middle} ${toX},${toY}`;
}

/** Neighbouring keys often differ only near their ends, so what they all begin with is the first to go. */
export function fitTexts(texts: readonly string[], width: number): string[] {
  const length = Math.max(2, Math.floor((width - CELL_PADDING / 2) / CHARACTER_WIDTH));
  const long = texts.filter((text) => text.length > length);
  const longest = Math.max(0, ...long.map((text) => text.length));
  let shared = 0;
  const isShared = (place: number): boolean => long.every((text) => text[place] === long[0]![place]);
  while (shared < longest && isShared(shared)) shared++;
  const dropped = shared === longest || shared < length - 3 ? 0 : Math.min(shared, longest - length + 1);
  return texts.map((text) => {
    const tail = text.length > length && dropped > 0 ? `…${text.slice(dropped)}` : text;
    return tail.length > length ? `${tail.slice(0, length - 1)}…` : tail;
  });
}
