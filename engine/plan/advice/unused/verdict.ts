import { countOf, formatCost, formatCount, formatPercent } from '../../../format';
import type { Comparison } from '../conditions/comparison';
import { callsIn, type Expression } from '../conditions/expression';
import { columnsIn } from '../conditions/pieces';
import { columnOf, quote, type IndexKey, type ScannedTable, type TableIndex } from '../tables';
import type { IndexUse } from './forced-plans';
import type { Cause } from './model';
import { fitOf, mentions, type Fit, type Obstacle } from './obstacles';

/** What is known of one unused index. */
export interface Evidence {
  readonly index: TableIndex;
  /** Every scan of its table. */
  readonly scans: readonly [ScannedTable, ...ScannedTable[]];
  /** How the planner used it when pushed, cheapest first. */
  readonly uses: readonly IndexUse[];
  /** False if another index may have kept the planner from showing a use. */
  readonly isCornered: boolean;
  readonly chosenCost: number | null;
  /** The `enable_…` settings for index scans that the session has switched off. */
  readonly switchedOff: readonly string[];
  readonly version: number;
  /** Of the functions that the conditions call. */
  readonly volatileFunctions: readonly string[];
}

export interface Verdict {
  readonly cause: Cause;
  readonly reason: string;
  readonly scan: ScannedTable;
  readonly use?: IndexUse;
  readonly comparison?: Comparison | null;
}

/** The planner takes costs within 1% of each other as equal. */
const FUZZ = 1.01;
const SMALL_TABLE_PAGES = 10;

/** Whether the index can be used is the planner's word; only the reason why not is read from the conditions. */
export function judge(evidence: Evidence): Verdict {
  const { index, scans, uses, isCornered } = evidence;
  const [scan] = scans;
  const [leading, ...later] = index.keys;
  if (!index.isValid || !leading) {
    const reason =
      'The index is marked invalid, as a failed CREATE INDEX CONCURRENTLY leaves it, so the planner ignores it.';
    return { cause: 'invalid', reason, scan };
  }

  // Any column of a GIN, GiST or BRIN index can be searched alone.
  const entries = index.method === 'btree' ? [leading] : index.keys;
  const search = uses.find((use) => entries.some((key) => searches(use, key)));
  if (search) return dearer(evidence, search);

  const fits = entries.flatMap((key) => fitsOf(evidence, key));
  const fitting = fits.find(({ fit }) => fit === 'fits');
  const blocked = fits.find((entry): entry is ConditionFit & { fit: Obstacle } => entry.fit !== 'fits');
  if (
    index.predicate &&
    uses.length === 0 &&
    isAskedAbout(index, scans) &&
    (isCornered || !statesPredicate(evidence))
  ) {
    const reason = `This partial index holds only the rows where ${quote(scan.table, index.predicate)}, and the query's conditions do not imply that predicate.`;
    return { cause: 'partial', reason, scan };
  }
  if (fitting && !isCornered) {
    const reason = `The index fits the condition, but the planner finds another index of the table cheaper. Its own cost is unknown, as the other could not be hidden.`;
    return { cause: 'dearer', reason, scan: fitting.scan };
  }
  if (blocked) return { ...blocked.fit, scan: blocked.scan };

  const laterKey = later.find((key) => fitsOf(evidence, key).length > 0);
  if (laterKey && !fitting) return notLeading(evidence, leading, laterKey);

  const orders = scans.some(({ orderings }) =>
    orderings.some(([first]) => first && mentions(scan, first.expression, leading.expression)),
  );
  const [use] = uses;
  if (use && (orders || index.predicate || use.node.type === 'Index Scan')) return dearer(evidence, use);
  if (fitting) return refusedThoughFitting(evidence, fitting);
  if (orders) {
    const reason = `The query sorts or groups by ${quote(scan.table, leading.expression)}, but not in an order that this index can give: its method, expression, direction, place of NULLs or collation differs.`;
    return { cause: 'order', reason, scan };
  }
  const keys = index.keys.map((key) => quote(scan.table, key.expression)).join(' or ');
  const unmet =
    index.predicate && uses.length === 0
      ? ` Nor does it imply the partial index's predicate, ${quote(scan.table, index.predicate)}.`
      : '';
  return {
    cause: 'no-condition',
    reason: `The query has no condition on ${keys}, so there is nothing to look up.${unmet}`,
    scan,
  };
}

/** Whether the query tests or orders by any column of the index, or of its predicate. */
export function isAskedAbout(index: TableIndex, scans: readonly ScannedTable[]): boolean {
  const parts = [...index.keys.map((key) => key.expression), ...(index.predicate ? [index.predicate] : [])];
  return scans.some((scan) =>
    [...scan.conditions, ...scan.joinConditions, ...scan.orderings.flat().map((key) => key.expression)].some(
      (expression) => parts.some((part) => mentions(scan, expression, part)),
    ),
  );
}

interface ConditionFit {
  readonly fit: NonNullable<Fit>;
  readonly scan: ScannedTable;
  readonly condition: Expression;
}

function fitsOf({ scans, index }: Evidence, key: IndexKey): ConditionFit[] {
  return scans.flatMap((scan) =>
    [...scan.conditions, ...scan.joinConditions].flatMap((condition) => {
      const fit = fitOf(scan, index, key, condition);
      return fit === null ? [] : { fit, scan, condition };
    }),
  );
}

/** The condition has the right form, and still the cornered planner would not search for it. */
function refusedThoughFitting({ volatileFunctions }: Evidence, { scan, condition }: ConditionFit): Verdict {
  const shown = quote(scan.table, condition);
  const volatile = callsIn(condition).find((name) => volatileFunctions.includes(name));
  if (volatile !== undefined) {
    const reason = `The condition ${shown} calls the volatile function \`${volatile}\`, which may give another value for each row, so there is no one value to look up. Put the call in a subquery, or declare the function STABLE if it is.`;
    return { cause: 'volatile', reason, scan };
  }
  if (scan.table.hasRowSecurity) {
    const reason = `Row-level security applies to this table, and ${shown} uses an operator or function that is not marked LEAKPROOF. It may see a row only after the policy has passed it, so it cannot run inside the index.`;
    return { cause: 'row-security', reason, scan };
  }
  if (scan.joinConditions.includes(condition)) {
    const reason = `The index fits the join condition ${shown}, but this join has to read ${scan.table.root.name} first, as an outer join does with the side that keeps all its rows, so there is no value yet to look up.`;
    return { cause: 'join-order', reason, scan };
  }
  const reason = `The query has the condition ${shown}, yet the planner would not search this index even with the other methods switched off.`;
  return { cause: 'unknown', reason, scan };
}

function searches({ conditions, node }: IndexUse, key: IndexKey): boolean {
  return conditions
    .flatMap(columnsIn)
    .filter(({ qualifier }) => node.alias === null || qualifier === node.alias)
    .some((column) => key.expression.columns.some(({ name }) => name === column.name));
}

function statesPredicate({ index: { predicate }, scans }: Evidence): boolean {
  return scans.some(({ conditions }) => conditions.some(({ bare }) => bare === predicate?.bare));
}

function dearer({ index, scans: [scan], chosenCost, switchedOff }: Evidence, use: IndexUse): Verdict {
  const costs = `a plan that uses it costs ${formatCost(use.cost)} against ${formatCost(chosenCost)} for the chosen plan`;
  const [cost, chosen] = [use.cost ?? Infinity, chosenCost ?? 0];
  if (switchedOff.length > 0 && cost * FUZZ < chosen) {
    const reason = `The index is usable, but this session has switched off ${switchedOff.join(' and ')}: ${costs}.`;
    return { cause: 'switched-off', reason, scan, use };
  }
  const verdict = cost > chosen * FUZZ ? 'dearer' : 'no cheaper by the planner’s measure';
  return {
    cause: 'dearer',
    reason: `The index is usable but ${verdict}: ${costs}.${whyDearer(index, scan, use)}`,
    scan,
    use,
  };
}

function whyDearer(index: TableIndex, { table, node }: ScannedTable, use: IndexUse): string {
  if (node.index !== null) return ` The planner preferred ${node.index}.`;
  if (node.type !== 'Seq Scan') return '';
  if (table.pages <= SMALL_TABLE_PAGES) return ` The whole table is only ${countOf(table.pages, 'page')}.`;
  if (use.conditions.length === 0)
    return index.predicate ? '' : ' It would be read whole, only for its order.';
  const isRepeated = use.conditions
    .flatMap(columnsIn)
    .some(({ qualifier }, _, all) => qualifier !== all[0]?.qualifier);
  if (isRepeated) return ' It would be searched once for each row on the other side of the join.';
  const share = (use.node.estimatedRows ?? 0) / table.rows;
  if (use.node.fields['Parallel Aware'] === true || !(share >= 0.01 && share <= 1)) return '';
  return ` The planner expects ${formatPercent(share)} of the table's rows to match.`;
}

function notLeading(
  { scans: [scan], uses, chosenCost, version }: Evidence,
  leading: IndexKey,
  key: IndexKey,
): Verdict {
  const use = uses.find((one) => searches(one, key));
  const distinct = columnOf(scan.table, leading.expression)?.distinctValues ?? null;
  const values =
    distinct === null ? 'each of its values' : `each of its ${formatCount(Math.round(distinct))} values`;
  const way =
    version >= 180000
      ? `A skip scan would search again for ${values}, or read the whole index`
      : 'The whole index would have to be read';
  const price = use ? ` ${way}: that costs ${formatCost(use.cost)} against ${formatCost(chosenCost)}.` : '';
  const reason = `There is no condition on the index's leading column, ${quote(scan.table, leading.expression)}, only on ${quote(scan.table, key.expression)}.${price}`;
  return { cause: 'not-leading-column', reason, scan, use };
}
