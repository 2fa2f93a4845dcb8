import { textField } from './fields';
import type { Plan, PlanNode } from './model';

/** A node as reported, before anything is worked out about it. */
export type ReportedNode = Omit<PlanNode, 'selfCost' | 'totalMs' | 'selfMs' | 'selfBuffers' | 'misestimate'>;

export function childrenOf<Node extends ReportedNode>(nodes: readonly Node[], node: ReportedNode): Node[] {
  return node.children.flatMap((id) => nodes[id] ?? []);
}

export function parentOf<Node extends ReportedNode>(
  nodes: readonly Node[],
  node: ReportedNode,
): Node | undefined {
  return node.parent === null ? undefined : nodes[node.parent];
}

/** The children that feed rows to a node: outer first, then inner. */
export function inputsOf<Node extends ReportedNode>(nodes: readonly Node[], node: ReportedNode): Node[] {
  return childrenOf(nodes, node).filter((child) => !isSubplan(child));
}

/** Whether this is the top of a CTE, an InitPlan or a SubPlan, which its parent only holds. */
export function isSubplan({ fields, parent }: ReportedNode): boolean {
  const relationship = fields['Parent Relationship'];
  return (
    parent !== null && (relationship === 'InitPlan' || relationship === 'SubPlan' || 'Subplan Name' in fields)
  );
}

/** The name of the CTE whose top this node is. */
export function definedCte(node: ReportedNode): string | null {
  const name = textField(node.fields, 'Subplan Name');
  return name?.startsWith('CTE ') ? name.slice('CTE '.length) : null;
}

export function isGather(node: ReportedNode): boolean {
  return node.type === 'Gather' || node.type === 'Gather Merge';
}

/** For each node, the id just past its last descendant. */
export function subtreeEnds(nodes: readonly ReportedNode[]): number[] {
  const ends = nodes.map((node) => node.id + 1);
  for (const node of nodes.toReversed()) ends[node.id] = ends[node.children.at(-1) ?? node.id] ?? node.id + 1;
  return ends;
}

export function depthsOf(nodes: readonly ReportedNode[]): number[] {
  const depths: number[] = [];
  for (const { parent } of nodes) depths.push(parent === null ? 0 : (depths[parent] ?? 0) + 1);
  return depths;
}

/** Makes nested values from the flat list, leaves first, so that depth costs no stack. */
export function foldPlan<T>({ nodes }: Plan, make: (node: PlanNode, children: T[]) => T): T {
  const made: T[] = new Array<T>(nodes.length);
  for (const node of nodes.toReversed()) {
    made[node.id] = make(
      node,
      node.children.map((id) => made[id] as T),
    );
  }
  return made[0] as T;
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** From the parent up to the root. */
export function ancestorsOf({ nodes }: Plan, id: number): number[] {
  const ancestors = [];
  for (let above = nodes[id]!.parent; above !== null; above = nodes[above]!.parent) ancestors.push(above);
  return ancestors;
}
