import { describeSupport, type Roles } from '../gist/support-functions';
import type { IndexOverview } from '../model';
import { ROOT } from './decode-page';
import type { SpgistShape } from './model';
import type { OpenSpgist } from './open-spgist';

const ROLES: Roles = [
  ['config', 'Names the types of prefixes, node labels and leaf values.'],
  ['choose', 'Picks the node of an inner tuple that a new value goes under, or adds one.'],
  ['picksplit', 'Turns a chain of leaf tuples that has outgrown its page into a new inner tuple with nodes.'],
  [
    'inner_consistent',
    'Says which nodes of an inner tuple could lead to a match. A search enters only those.',
  ],
  ['leaf_consistent', 'Says whether a leaf tuple matches.'],
  ['compress', 'Turns a value into the key that is stored, such as a bounding box.'],
  ['options', 'Declares the options of the class.'],
];

export async function spgistOverview(spgist: OpenSpgist): Promise<Omit<IndexOverview<SpgistShape>, 'info'>> {
  const { name, meaning, pointOf } = spgist.partitioning;
  const { inner, leaves } = await spgist.follow(ROOT);
  return {
    rootBlock: ROOT.block,
    // The tree is not balanced, and one page holds tuples of many depths.
    height: inner ? null : Math.min(1, leaves.length),
    levels: [
      { label: 'root', pageCount: 1, exact: true },
      ...(inner ? ['inner', 'leaves'] : []).map((label) => ({ label, pageCount: null, exact: false })),
    ],
    facts: [{ label: 'Partitioning', value: name, meaning }],
    details: { name, hasMap: pointOf !== undefined, support: describeSupport([spgist.column], ROLES) },
  };
}
