import { readAnalyzeState } from '../../catalog/analyze-state';
import { countOf } from '../../format';
import type { Look } from '../../workbench/workbench';
import { conjunctsOf, type Expression } from '../costs/expressions/expression';
import { figureOf, formatFigure, formatShare } from '../costs/figures';
import { describeSize } from '../costs/nodes/plain-scans';
import { tableOf, type Facts, type FactsSession } from '../costs/planner/facts';
import { parallelShareOf } from '../costs/planner/parallel';
import { rowsOf } from '../costs/planner/plan-tree';
import { indexPredicates, loopSources, scanConditions, tableRows } from '../costs/planner/scan-rows';
import { clampRows } from '../costs/sizes';
import type { PlanNode } from '../model';
import { clauseOf, isBound, isPattern } from './clauses';
import { estimateConditions } from './conditions';
import { freshnessOf } from './freshness';
import type { ConditionEstimate, ScanEstimate } from './model';

/** Null if the node's table has no statistics of its own to speak of, as for a foreign table that is gone. */
export async function estimateScan(
  look: Look,
  session: FactsSession,
  node: PlanNode,
): Promise<ScanEstimate | null> {
  const found = await session.compute((facts) => {
    const scan = [node, ...facts.tree.ancestors(node)].find(({ relation }) => relation !== null);
    const table = scan && tableOf(facts, scan);
    if (!scan || !table) return undefined;
    const conditions = conditionsOf(facts, scan, node);
    const looped = conditions.some((condition) => loopSources(facts, scan, condition).length > 0);
    return {
      scan,
      table,
      conditions,
      looped,
      rows: tableRows(facts, table),
      divisor: parallelShareOf(facts, node).divisor,
    };
  });
  if (!found) return null;
  const { scan, table, rows, divisor, looped } = found;
  const conditions = await estimateConditions(session, scan, found.conditions);
  const state = await session.attempt((sql) => readAnalyzeState(sql, table.oid));
  const { formula, result } = arithmeticOf(rows, conditions, divisor);
  const differs = result !== null && Math.abs(result - rowsOf(node)) > Math.max(1, 0.02 * result);
  const remarks = [
    conditions.length === 0 && 'The scan has no condition, so it returns every row.',
    conditions.length > 1 &&
      !differs &&
      'The shares are multiplied, as if the conditions were unrelated. Where one implies another this is too low, and CREATE STATISTICS can tell the planner so.',
    differs &&
      `The plan says ${countOf(rowsOf(node), 'row')}. The planner saw more than each condition alone shows, such as extended statistics or an index’s own estimate, or the table has changed since.`,
    looped && 'This is for one loop of the join above.',
    divisor > 1 && 'This is for each process of the parallel scan.',
  ];
  return {
    table: table.name,
    tableRows: rows,
    tableSize: describeSize(table, rows),
    freshness: freshnessOf(table, state, look.target.kind === 'embedded' ? look.outcomes : null),
    conditions,
    formula,
    remarks: remarks.filter((remark) => remark !== false),
  };
}

function conditionsOf(facts: Facts, scan: PlanNode, node: PlanNode): Expression[] {
  const predicates = indexPredicates(facts, scan, node.index).flatMap(conjunctsOf);
  if (node !== scan) return [...facts.tree.conditions(node, 'Index Cond'), ...predicates];
  const conditions = scanConditions(facts, scan);
  const filters = facts.tree.conditions(scan, 'Filter');
  const clauses = conditions.map((condition) => clauseOf(facts, scan, condition));
  const patterns = new Set(
    clauses.flatMap((clause) => (clause && isPattern(clause) ? [clause.subject.text] : [])),
  );
  // The range that an index scan derives from LIKE 'abc%' has no part in the estimate.
  const derived = (condition: Expression, at: number): boolean => {
    const clause = clauses[at];
    return (
      !!clause &&
      !filters.includes(condition) &&
      patterns.has(clause.subject.text) &&
      (isBound(clause) || /^~[<>]/.test(clause.operator))
    );
  };
  return [...conditions.filter((condition, at) => !derived(condition, at)), ...predicates];
}

function arithmeticOf(
  rows: number,
  conditions: readonly ConditionEstimate[],
  divisor: number,
): { formula: string; result: number | null } {
  const shares = conditions.map(({ plannerRows }) => plannerRows && plannerRows / Math.max(1, rows));
  const factors = shares
    .map((share) => ` × ${share === null ? 'an unknown share' : formatShare(share)}`)
    .join('');
  const steps = `${figureOf(rows, 'row')}${factors}${divisor > 1 ? ` ÷ ${formatFigure(divisor)} processes` : ''}`;
  if (shares.includes(null)) return { formula: steps, result: null };
  const result = clampRows(shares.reduce((product: number, share) => product * (share ?? 1), rows) / divisor);
  return {
    formula: shares.length > 0 || divisor > 1 ? `${steps} = ${figureOf(result, 'row')}` : steps,
    result,
  };
}
