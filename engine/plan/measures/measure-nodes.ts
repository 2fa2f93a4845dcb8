import { numberField } from '../fields';
import type { PlanNode } from '../model';
import { childrenOf, inputsOf, isGather, parentOf, sum, type ReportedNode } from '../tree';
import { apportion, type Reading } from './apportion';
import { misestimatesOf } from './misestimates';
import { findSubplanUses } from './subplan-uses';

/** EXPLAIN rounds the time of one loop to a thousandth of a millisecond. */
const ROUNDING_MS = 0.0005;
const BUFFER_FIELDS = ['Shared Hit Blocks', 'Shared Read Blocks', 'Local Hit Blocks', 'Local Read Blocks'];

/** Adds what PostgreSQL does not report: each node's own cost, time and buffers, and its misestimate. */
export function measureNodes(nodes: readonly ReportedNode[]): PlanNode[] {
  const uses = findSubplanUses(nodes);
  const times = apportion(nodes, uses, timeReadings(nodes));
  const buffers = apportion(nodes, uses, bufferReadings(nodes));
  const misestimates = misestimatesOf(nodes, uses);
  return nodes.map((node) => ({
    ...node,
    selfCost: selfCostOf(nodes, node),
    totalMs: rounded(times[node.id]?.total, 6),
    selfMs: rounded(times[node.id]?.self, 6),
    selfBuffers: rounded(buffers[node.id]?.self, 0),
    misestimate: misestimates[node.id] ?? null,
  }));
}

/** For each node, how many processes shared its loops at the same time. */
function processCounts(nodes: readonly ReportedNode[]): number[] {
  const counts: number[] = [];
  for (const node of nodes) {
    const parent = parentOf(nodes, node);
    let count = parent === undefined ? 1 : (counts[parent.id] ?? 1);
    if (parent !== undefined && isGather(parent) && inputsOf(nodes, parent)[0] === node) {
      // Loops tell who really took part; "Workers Launched" knows neither of the leader nor of rescans.
      count *= Math.max(1, (node.loops ?? 1) / Math.max(1, parent.loops ?? 1));
    } else if (parent?.type === 'Bitmap Heap Scan' && parent.fields['Parallel Aware'] === true) {
      // One process builds the bitmap while the others wait for it.
      if (node.type.startsWith('Bitmap')) count = 1;
    }
    counts.push(count);
  }
  return counts;
}

function timeReadings(nodes: readonly ReportedNode[]): (Reading | null)[] {
  const timed = nodes.some((node) => node.loops !== 0 && 'Actual Total Time' in node.fields);
  const processes = processCounts(nodes);
  return nodes.map(({ id, loops, fields }) => {
    const perLoop = loops === 0 ? 0 : numberField(fields, 'Actual Total Time');
    if (!timed || perLoop === null || loops === null) return null;
    const turns = Math.max(0, loops) / (processes[id] ?? 1);
    return { value: Math.max(0, perLoop) * turns, error: loops > 1 ? ROUNDING_MS * turns : 0 };
  });
}

function bufferReadings(nodes: readonly ReportedNode[]): (Reading | null)[] {
  // Text EXPLAIN leaves out counts of zero.
  const counted = nodes.some(({ fields }) => BUFFER_FIELDS.some((name) => name in fields));
  return nodes.map(({ fields, loops }) => {
    if (!counted || loops === null) return null;
    return { value: Math.max(0, sum(BUFFER_FIELDS.map((name) => numberField(fields, name) ?? 0))), error: 0 };
  });
}

function selfCostOf(nodes: readonly ReportedNode[], node: ReportedNode): number | null {
  if (node.totalCost === null) return null;
  const inputs = sum(childrenOf(nodes, node).map((child) => child.totalCost ?? 0));
  return rounded(Math.max(0, node.totalCost - inputs), 2);
}

function rounded(value: number | undefined, digits: number): number | null {
  if (value === undefined) return null;
  const result = Math.round(value * 10 ** digits) / 10 ** digits;
  return Number.isFinite(result) ? result : null;
}
