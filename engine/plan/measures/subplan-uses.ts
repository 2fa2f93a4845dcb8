import { textField, valueText } from '../fields';
import { definedCte, isGather, isSubplan, subtreeEnds, type ReportedNode } from '../tree';

/** A CTE, InitPlan or SubPlan, and the nodes inside whose time it may have run. */
export interface SubplanUse {
  readonly kind: 'cte' | 'initplan' | 'subplan';
  readonly top: ReportedNode;
  /** The node under which EXPLAIN lists it. */
  readonly holder: ReportedNode;
  /** Those that name it and were executed, in the order in which they would first need it. */
  readonly users: readonly ReportedNode[];
}

/** `$0` up to PostgreSQL 16, `(InitPlan 1).col1` since, and `SubPlan 2`. Quoted text matches so that it is passed over. */
const REFERENCE = /'[^']*'|\$\d+|\b(?:InitPlan|SubPlan) \w+/g;

export function findSubplanUses(nodes: readonly ReportedNode[]): SubplanUse[] {
  const tops = nodes.filter(isSubplan);
  if (tops.length === 0) return [];
  const ends = subtreeEnds(nodes);
  const endOf = (node: ReportedNode): number => ends[node.id] ?? 0;
  const contains = (outer: ReportedNode, inner: ReportedNode): boolean =>
    outer.id <= inner.id && inner.id < endOf(outer);
  const gathers = nearestGathers(nodes);
  const enclosing: ReportedNode[] = [];
  for (const node of nodes) enclosing.push(isSubplan(node) ? node : (enclosing[node.parent ?? -1] ?? node));
  const mentions = findMentions(nodes, tops, contains);

  return tops.map((top) => {
    const holder = nodes[top.parent ?? 0] ?? top;
    // A subplan runs only those that end before it does, so no two can be charged to each other.
    const named = (mentions.get(top) ?? []).filter(
      (user) => user.loops !== 0 && !contains(top, user) && endOf(top) <= endOf(enclosing[user.id] ?? user),
    );
    if (definedCte(top) !== null) return { kind: 'cte', top, holder, users: named };
    if (top.fields['Parent Relationship'] === 'SubPlan') {
      // A SubPlan that several nodes run is listed once. Nodes above the holder only pass its value on.
      return {
        kind: 'subplan',
        top,
        holder,
        users: [holder, ...named.filter((user) => !contains(user, holder))],
      };
    }
    // A Gather runs the InitPlans that its workers need before it starts them.
    const runners = named.map((user) => {
      const gather = gathers[user.id];
      return gather !== undefined && contains(holder, gather) ? gather : user;
    });
    const users = [...new Set(runners)].sort((a, b) => endOf(a) - endOf(b) || b.id - a.id);
    return { kind: 'initplan', top, holder, users };
  });
}

function findMentions(
  nodes: readonly ReportedNode[],
  tops: readonly ReportedNode[],
  contains: (outer: ReportedNode, inner: ReportedNode) => boolean,
): Map<ReportedNode, ReportedNode[]> {
  const mentions = new Map(tops.map((top): [ReportedNode, ReportedNode[]] => [top, []]));
  // Two CTEs may share a name. The innermost whose holder is above the scan is the one meant.
  const scopes = new Map(tops.flatMap(namesOf).map((name): [string, ReportedNode[]] => [name, []]));
  const anywhere = new Map(tops.flatMap((top) => namesOf(top).map((name) => [name, top] as const)));
  const inScope = (top: ReportedNode | undefined, node: ReportedNode): boolean =>
    top === undefined || contains(nodes[top.parent ?? 0] ?? top, node);

  for (const node of nodes) {
    for (const child of node.children) {
      const top = nodes[child];
      if (top !== undefined && mentions.has(top))
        for (const name of namesOf(top)) scopes.get(name)?.push(top);
    }
    for (const name of referencesOf(node)) {
      const scope = scopes.get(name) ?? [];
      while (!inScope(scope.at(-1), node)) scope.pop();
      const innermost = scope.at(-1);
      const top = innermost && contains(innermost, node) ? scope.at(-2) : (innermost ?? anywhere.get(name));
      if (top !== undefined) mentions.get(top)?.push(node);
    }
  }
  return mentions;
}

function namesOf(top: ReportedNode): string[] {
  const name = textField(top.fields, 'Subplan Name') ?? '';
  if (definedCte(top) !== null) return [name];
  return name.match(REFERENCE) ?? [];
}

function referencesOf({ type, fields }: ReportedNode): Set<string> {
  const names = new Set<string>();
  if (type === 'CTE Scan') names.add(`CTE ${valueText(fields['CTE Name'])}`);
  for (const [field, value] of Object.entries(fields)) {
    if (field === 'Subplan Name' || field === 'Workers' || typeof value === 'number') continue;
    for (const name of valueText(value).match(REFERENCE) ?? []) names.add(name);
  }
  return names;
}

function nearestGathers(nodes: readonly ReportedNode[]): (ReportedNode | undefined)[] {
  const gathers: (ReportedNode | undefined)[] = [];
  for (const node of nodes) {
    const parent = nodes[node.parent ?? -1];
    gathers.push(parent && (isGather(parent) && !isSubplan(node) ? parent : gathers[parent.id]));
  }
  return gathers;
}
