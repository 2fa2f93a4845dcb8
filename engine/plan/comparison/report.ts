import type { Plan, PlanNode } from '../model';
import { withoutControls } from '../text/names';
import { labelOf } from '../title';
import { depthsOf } from '../tree';
import type { Comparison, PairStatus } from './comparison';
import {
  detailDifferences,
  formatChange,
  formatMeasure,
  isNotable,
  nodeDifferences,
  planDifferences,
  type Difference,
} from './differences';

export const STATUS_MARKS: Readonly<Record<PairStatus, string>> = {
  kept: ' ',
  replaced: '~',
  moved: '↕',
  added: '+',
  removed: '−',
};

/** The comparison for a terminal: the verdict, the totals, then both trees merged as in a diff. */
export function printComparison(before: Plan, after: Plan, { verdict, pairs, rows }: Comparison): string {
  const totals = planDifferences(before, after).filter(
    (total) => total.before !== null || total.after !== null,
  );
  const [oldDepths, newDepths] = [depthsOf(before.nodes), depthsOf(after.nodes)];
  const tree = rows.flatMap((row) => {
    const pair = pairs[row.pair];
    // A node that moved is printed where it is now.
    if (pair === undefined || (row.after === null && pair.after !== null)) return [];
    const [old, next] = [before.nodes[pair.before ?? -1], after.nodes[pair.after ?? -1]];
    const indent = '  '.repeat((next ? newDepths[next.id] : oldDepths[old?.id ?? 0]) ?? 0);
    const labels = (pair.status === 'replaced' ? [old, next] : [next ?? old]).flatMap((node) =>
      node ? labelOf(node) : [],
    );
    const figures = nodeDifferences(old, next)
      .filter(({ label }) => !label.startsWith('Total'))
      .flatMap((difference) =>
        old && next
          ? isNotable(difference, [before, after])
            ? printDifference(difference)
            : []
          : printOwnFigure(difference),
      );
    return [
      `${STATUS_MARKS[pair.status]} ${indent}${labels.join(' → ')}`,
      ...figures.map((figure) => `  ${indent}    ${figure}`),
    ];
  });
  const key = '~ replaced   + added   − removed   ↕ moved';
  const notes = [
    ...before.warnings.map((warning) => `First plan: ${warning}`),
    ...after.warnings.map((warning) => `Second plan: ${warning}`),
  ];
  return withoutControls(
    [verdict, ...notes, '', ...totals.map(printDifference), '', ...tree, '', key].join('\n'),
  );
}

/** The comparison as `--json` prints it. */
export function comparisonToJson(
  before: Plan,
  after: Plan,
  { verdict, changes, pairs }: Comparison,
): unknown {
  const named = (node: PlanNode | undefined): unknown =>
    node
      ? {
          id: node.id,
          parent: node.parent,
          type: node.type,
          title: node.title,
          relation: node.relation,
          index: node.index,
        }
      : null;
  return {
    verdict,
    totals: planDifferences(before, after),
    changes: changes.map((change) => change.sentence),
    nodes: pairs.map((pair) => {
      const [old, next] = [before.nodes[pair.before ?? -1], after.nodes[pair.after ?? -1]];
      const figures = nodeDifferences(old, next);
      return {
        status: pair.status,
        before: named(old),
        after: named(next),
        figures,
        details: detailDifferences(old, next),
      };
    }),
    warnings: { before: before.warnings, after: after.warnings },
  };
}

/** What a node that is in only one of the plans adds or saves. */
function printOwnFigure({ label, measure, before, after }: Difference): string[] {
  const value = before ?? after;
  return value && label.startsWith('Own') ? [`${label}: ${formatMeasure(measure, value)}`] : [];
}

function printDifference(difference: Difference): string {
  const { label, measure, before, after, trend } = difference;
  return `${label}: ${formatMeasure(measure, before)} → ${formatMeasure(measure, after)}${trend ? ` (${formatChange(difference)})` : ''}`;
}
