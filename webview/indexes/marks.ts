import { useMemo } from 'preact/hooks';
import type { IndexItem } from '../../engine/indexes/model';
import type { PictureProps } from './picture';

export type Change = 'new' | 'split' | 'changed';

/** What the search, as far as it has been walked, and the last statement say about each page. */
export interface Marks {
  readonly read: ReadonlySet<number>;
  /** By page, the items that were followed or matched. */
  readonly offsets: ReadonlyMap<number, ReadonlySet<number>>;
  readonly changes: ReadonlyMap<number, Change>;
}

type Sources = Pick<PictureProps, 'search' | 'step' | 'changes'>;

export function useMarks({ search, step, changes }: Sources): Marks {
  return useMemo(() => marksOf({ search, step, changes }), [search, step, changes]);
}

export function marksOf({ search, step, changes }: Sources): Marks {
  const steps = search?.steps.slice(0, step === null ? undefined : step + 1) ?? [];
  const offsets = new Map<number, Set<number>>();
  for (const { block, offsets: own } of steps) {
    if (block !== null) offsets.set(block, new Set([...(offsets.get(block) ?? []), ...own]));
  }
  const named = (blocks: readonly number[] = [], change: Change): [number, Change][] =>
    blocks.map((block) => [block, change]);
  return {
    read: new Set(step === null ? search?.pages : offsets.keys()),
    offsets,
    changes: new Map([
      ...named(changes?.modified, 'changed'),
      ...named(changes?.split, 'split'),
      ...named(changes?.added, 'new'),
    ]),
  };
}

/** Whether the search went down this link, rather than reaching its page from a sibling. */
export function isFollowed(block: number | undefined, { offset, child }: IndexItem, marks: Marks): boolean {
  if (block === undefined || !marks.read.has(block) || !marks.read.has(child!)) return false;
  const offsets = marks.offsets.get(block);
  // A scan that was only watched names no items.
  return !offsets?.size || offsets.has(offset);
}

/** The most telling change among some pages. */
export function changeAmong(blocks: readonly number[], { changes }: Marks): Change | undefined {
  const found = new Set(blocks.map((block) => changes.get(block)));
  return (['new', 'split', 'changed'] as const).find((change) => found.has(change));
}

/** A class list from the names that apply. */
export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(' ');
}
