import { valueText } from '../fields';
import type { Plan, PlanNode } from '../model';
import { targetNameOf } from '../title';
import { definedCte, isSubplan } from '../tree';

/** Methods that can stand in for one another. */
const FAMILIES = new Map(
  Object.entries({
    join: ['Nested Loop', 'Hash Join', 'Merge Join'],
    group: ['Aggregate', 'Group', 'Unique'],
    sort: ['Sort', 'Incremental Sort'],
    gather: ['Gather', 'Gather Merge'],
    append: ['Append', 'Merge Append'],
    store: ['Materialize', 'Memoize'],
  }).flatMap(([family, types]) => types.map((type) => [type, family] as const)),
);

type Key = (node: PlanNode, sources: number) => string | null;

/**
 * Ties nodes that do the same job, by ever looser keys: a scan is known by what it reads, and any
 * other node by its family and the set of tables below it. Returns the after id for each before id.
 */
export function matchNodes(before: Plan, after: Plan): Map<number, number> {
  const matches = new Map<number, number>();
  const taken = new Set<number>();
  const [sourcesBefore, sourcesAfter] = [sourceSets(before), sourceSets(after)];

  function matchBy(key: Key, olds: readonly PlanNode[], news: readonly PlanNode[]): void {
    const waiting = new Map<string | null, number[]>();
    for (const node of news.toReversed()) {
      const name = taken.has(node.id) ? null : key(node, sourcesAfter[node.id] ?? 0);
      if (name !== null && waiting.get(name)?.push(node.id) === undefined) waiting.set(name, [node.id]);
    }
    for (const node of olds) {
      const id = matches.has(node.id)
        ? undefined
        : waiting.get(key(node, sourcesBefore[node.id] ?? 0))?.pop();
      if (id === undefined) continue;
      matches.set(node.id, id);
      taken.add(id);
    }
  }

  const finalStep = (node: PlanNode): string =>
    node.fields['Partial Mode'] === 'Partial' ? 'partial' : 'final';
  const keys: Key[] = [
    (node) => scanKey(node, `${node.schema} ${node.alias} ${node.title}`),
    (node) => scanKey(node, `${node.alias}`),
    (node) => scanKey(node, ''),
    (node, sources) => (isScan(node) ? null : `${node.title} ${sources}`),
    (node, sources) => (isScan(node) ? null : `${familyOf(node)} ${finalStep(node)} ${sources}`),
  ];
  for (const key of keys) matchBy(key, before.nodes, after.nodes);

  // What is left may still stand in the same place: at the top, or under two nodes that are tied.
  const byFamily: Key = (node) => (isScan(node) && node.type !== 'Bitmap Index Scan' ? null : familyOf(node));
  matchBy(byFamily, before.nodes.slice(0, 1), after.nodes.slice(0, 1));
  const children = ({ nodes }: Plan, id: number): PlanNode[] =>
    nodes[id]?.children.flatMap((child) => nodes[child] ?? []) ?? [];
  for (const { id } of before.nodes) {
    const partner = matches.get(id);
    if (partner !== undefined) matchBy(byFamily, children(before, id), children(after, partner));
  }
  return matches;
}

function familyOf({ type }: PlanNode): string {
  return FAMILIES.get(type) ?? type;
}

function isScan(node: PlanNode): boolean {
  return nameOf(node) !== null;
}

function nameOf({ type, index, fields, alias }: PlanNode): string | null {
  if (type === 'Bitmap Index Scan') return `index ${index}`;
  const name = targetNameOf(fields) ?? (type === 'Values Scan' ? alias : null);
  return name === null ? null : `${type === 'ModifyTable' ? valueText(fields['Operation']) : 'read'} ${name}`;
}

function scanKey(node: PlanNode, detail: string): string | null {
  return isScan(node) ? `${nameOf(node)} ${detail}` : null;
}

/** For each node, a sum of hashes of the tables that feed it, so that their order does not count. */
function sourceSets({ nodes }: Plan): number[] {
  const sets = nodes.map(() => 0);
  for (const node of nodes.toReversed()) {
    const own = isScan(node) && node.type !== 'Bitmap Index Scan' ? hash(`${nameOf(node)} ${node.alias}`) : 0;
    const set = ((sets[node.id] ?? 0) + own) | 0;
    sets[node.id] = isSubplan(node) ? (set + hash(definedCte(node) ?? 'subquery')) | 0 : set;
    if (node.parent !== null && !isSubplan(node)) sets[node.parent] = ((sets[node.parent] ?? 0) + set) | 0;
  }
  return sets;
}

/** FNV-1a, stirred at each step so that sums for `part_1`, `part_2`, … do not coincide. */
function hash(text: string): number {
  let value = 0x811c9dc5;
  for (const character of `${text}..`) {
    value = Math.imul(value ^ character.charCodeAt(0), 0x01000193);
    value ^= value >>> 15;
  }
  return value;
}
