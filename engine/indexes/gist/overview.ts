import type { IndexLevel, IndexOverview } from '../model';
import { type GistPage, ROOT_BLOCK } from './decode-page';
import type { GistShape } from './model';
import { leftEdge, type OpenGist } from './open-gist';
import { sharpnessFacts } from './show-page';
import { describeSupport, type Roles } from './support-functions';

const ROLES: Roles = [
  [
    'consistent',
    'Says whether a match could lie under a predicate. A search enters only the subtrees where it could.',
  ],
  ['union', 'Makes the one predicate that covers all entries of a page, to be stored in the page above.'],
  ['compress', 'Turns a value into the key that is stored, such as a bounding box or a signature.'],
  ['decompress', 'Turns a stored key back into the form that the other functions work on.'],
  [
    'penalty',
    'Measures how much a predicate must grow to take a new entry. An insert goes where that is least.',
  ],
  ['picksplit', 'Divides the entries of a full page between two pages, with as little overlap as it can.'],
  [
    'same',
    'Says whether two predicates are equal, so that an insert knows when the pages above need no change.',
  ],
  [
    'distance',
    'Gives the least distance that anything under a predicate can have, which orders a nearest-neighbour scan.',
  ],
  ['fetch', 'Rebuilds the value from its key, which allows index-only scans.'],
  ['options', 'Declares the options of the class, such as the length of a signature.'],
  [
    'sortsupport',
    'Sorts the values, so that CREATE INDEX can pack pages in order rather than insert row by row.',
  ],
  [
    'translate_cmptype',
    'Tells which operators mean equals, overlaps and contained by, for temporal constraints.',
  ],
];

export async function gistOverview(gist: OpenGist): Promise<Omit<IndexOverview<GistShape>, 'info'>> {
  const edge = await leftEdge(gist, ROOT_BLOCK);
  const root = edge[0] as GistPage;
  const figures = root.kind === 'inner' ? root.entries.map((entry) => gist.figureOf(root, entry)) : [];
  const { picture = null, axis = 'number' } = gist.columns[gist.drawnColumn]?.predicates ?? {};
  return {
    rootBlock: ROOT_BLOCK,
    height: root.entries.length === 0 ? 0 : edge.length,
    levels: estimateLevels(edge, gist.index.info.pageCount),
    facts: sharpnessFacts(figures, ' at the root'),
    details: { picture, axis, column: gist.drawnColumn, support: describeSupport(gist.columns, ROLES) },
  };
}

export function levelLabel(depth: number, height: number): string {
  return depth === 0 ? 'root' : depth === height - 1 ? 'leaves' : 'inner';
}

/** The root counts its children exactly. Below that, the pages left over are shared out at an even fan-out. */
function estimateLevels(edge: readonly GistPage[], pageCount: number): IndexLevel[] {
  const second = edge[0]?.entries.length ?? 0;
  const fanOut = (pageCount / second) ** (1 / (edge.length - 2));
  let left = pageCount;
  return edge.map((_, depth) => {
    const isGuessedLeaves = depth > 1 && depth === edge.length - 1;
    const count =
      depth === 0
        ? 1
        : depth === 1
          ? second
          : isGuessedLeaves
            ? left
            : Math.round(second * fanOut ** (depth - 1));
    left -= count;
    return { label: levelLabel(depth, edge.length), pageCount: Math.max(1, count), exact: depth < 2 };
  });
}
