import { conjunctsOf, isSyntax, rewrite, unwrapped, type Expression } from '../costs/expressions/expression';
import { typeOf } from '../costs/expressions/types';
import type { FactsSession } from '../costs/planner/facts';
import { unlessRefused } from '../costs/planner/questions';
import { selectivityOf, sourceRows } from '../costs/planner/scan-rows';
import { distinctValues, variableOf } from '../costs/planner/variables';
import { clampRows } from '../costs/sizes';
import type { PlanNode } from '../model';
import { clauseOf, isBound, type Clause } from './clauses';
import { distributionOf } from './evidence';
import type { ConditionEstimate } from './model';
import { deriveFromStatistics, deriveWithoutStatistics, type Derivation } from './rules';
import { tryClause, type Trial } from './trials';

const MOST_ALTERNATIVES = 8;

/** One estimate for each condition, but one for all the bounds on a column. */
export async function estimateConditions(
  session: FactsSession,
  scan: PlanNode,
  conditions: readonly Expression[],
): Promise<ConditionEstimate[]> {
  const clauses = await session.compute((facts) =>
    conditions.map((condition) => clauseOf(facts, scan, condition)),
  );
  const groups = new Map<string, { conditions: Expression[]; clauses: Clause[] }>();
  for (const [at, condition] of conditions.entries()) {
    const clause = clauses[at];
    const key = clause && isBound(clause) ? `range of ${clause.subject.text}` : condition.text;
    const group = groups.get(key) ?? { conditions: [], clauses: [] };
    groups.set(key, {
      conditions: [...group.conditions, condition],
      clauses: clause ? [...group.clauses, clause] : [],
    });
  }
  const estimates = [];
  for (const group of groups.values())
    estimates.push(await estimateGroup(session, scan, group.conditions, group.clauses));
  return estimates;
}

async function estimateGroup(
  session: FactsSession,
  scan: PlanNode,
  conditions: readonly Expression[],
  [clause, ...further]: readonly Clause[],
): Promise<ConditionEstimate> {
  const { tableRows, plannerShare, variable, type } = await session.compute((facts) => ({
    tableRows: sourceRows(facts, scan),
    plannerShare: selectivityOf(facts, scan, conditions),
    variable: clause && variableOf(facts, clause.subject),
    type: clause && typeOf(facts, clause.subject),
  }));
  const plannerRows = plannerShare === undefined ? null : clampRows(plannerShare * tableRows);
  const estimate = ({ share, sentence }: Derivation): ConditionEstimate => ({
    condition: conditions.map((condition) => readable(condition, scan)).join(' AND '),
    plannerRows,
    derivedRows: share === null ? null : clampRows(share * tableRows),
    sentence,
    distribution: null,
    alternatives: [],
  });
  const [first] = conditions;
  if (first && isSyntax(first, 'OR')) {
    const alternatives = [];
    for (const arm of first.operands.slice(0, MOST_ALTERNATIVES))
      alternatives.push(...(await estimateConditions(session, scan, conjunctsOf(arm))));
    const sentence =
      'The shares of the alternatives are added, less the overlap that they would have if they were unrelated.';
    return { ...estimate({ share: null, sentence }), alternatives };
  }
  if (!clause || !variable) {
    return estimate({
      share: null,
      sentence:
        'This is not a plain test of one column against a value, so the planner has little to go on: it guesses a third for an inequality or a function, 0.5% for an equality, and half for a subquery.',
    });
  }
  const clauses = [clause, ...further] as const;
  const { statistics, unique } = variable;
  const distinct = distinctValues(variable).count;
  if (!statistics || !type) return estimate(deriveWithoutStatistics(clauses, distinct, unique));
  const trials: Trial[] = [];
  for (const one of clauses.every(({ values }) => values !== null) ? clauses : []) {
    const trial = await unlessRefused(session.attempt((sql) => tryClause(sql, one, type, statistics)));
    if (!trial)
      return estimate({
        share: null,
        sentence: 'The condition could not be tried on the values in the statistics.',
      });
    trials.push(trial);
  }
  const evidence = { clauses, trials, statistics, type, distinct, unique, tableRows };
  return {
    ...estimate(deriveFromStatistics(evidence)),
    distribution: distributionOf(evidence, readable(clause.subject, scan)),
  };
}

/** Without the table's alias, casts to text and the outer brackets, which say nothing here. */
function readable(expression: Expression, scan: PlanNode): string {
  const plainer = (part: Expression): string | undefined => {
    const [operand] = part.operands;
    if (part.kind === 'column' && part.alias === scan.alias)
      return part.text.replace(/^("([^"]|"")*"|[^.]*)\./, '');
    if (part.kind === 'constant' && part.type) return part.text.slice(0, -part.type.length - 2);
    if (
      operand &&
      (part.kind === 'computed' ||
        (part.kind === 'cast' && part.type === 'text' && unwrapped(operand).kind === 'column'))
    )
      return rewrite(operand, plainer);
    return undefined;
  };
  const text = rewrite(expression, plainer);
  return (expression.kind === 'operator' || expression.kind === 'syntax') && text.startsWith('(')
    ? text.slice(1, -1)
    : text;
}
