import { elementsOf, isSyntax, type Expression, columnsOf } from '../costs/expressions/expression';
import type { Facts } from '../costs/planner/facts';
import { withoutRelabeling } from '../costs/planner/variables';
import type { PlanNode } from '../model';

/** A condition of the form that statistics can judge: something of the scanned table, tested against a value. */
export interface Clause {
  readonly condition: Expression;
  readonly subject: Expression;
  /** With the subject on the left. Also `IS NULL`, `IS NOT NULL`, and `IS TRUE` or `IS FALSE` for a bare boolean. */
  readonly operator: string;
  readonly list: boolean;
  /** Null when they are not known at planning. */
  readonly values: readonly string[] | null;
}

const MIRRORED: Record<string, string> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

export function clauseOf(facts: Facts, scan: PlanNode, condition: Expression): Clause | undefined {
  const isOwn = (side: Expression): boolean =>
    columnsOf(side).some(({ alias }) => alias === null || alias === scan.alias);
  const test = (subject: Expression, operator: string): Clause => ({
    condition,
    subject: withoutRelabeling(facts, subject),
    operator,
    list: false,
    values: [],
  });
  const [left, right] = condition.operands;
  if (condition.kind === 'column') return test(condition, 'IS TRUE');
  if (left?.kind === 'column' && isSyntax(condition, 'NOT')) return test(left, 'IS FALSE');
  if (left && condition.kind === 'syntax' && /^IS (NULL|NOT NULL|TRUE|FALSE)$/.test(condition.words))
    return test(left, condition.words);
  if (condition.kind !== 'operator' || !left || !right || isOwn(left) === isOwn(right)) return undefined;
  const list = condition.quantifier !== null;
  if (!isOwn(left) && list) return undefined;
  const [subject, value] = isOwn(left) ? [left, right] : [right, left];
  const values = value.kind !== 'constant' ? undefined : list ? elementsOf(value) : [value.value];
  return {
    ...test(subject, isOwn(left) ? condition.name : (MIRRORED[condition.name] ?? condition.name)),
    list,
    values: values?.filter((one) => one !== null) ?? null,
  };
}

export function isBound({ operator, list }: Clause): boolean {
  return operator in MIRRORED && !list;
}

export function isPattern({ operator, list }: Clause): boolean {
  return /^!?~~?\*?$/.test(operator) && !list;
}
