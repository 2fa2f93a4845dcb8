import { textField } from './fields';
import type { Plan, PlanFields } from './model';
import { printDetails } from './text/details';
import { printFooter } from './text/footer';
import { printFigures } from './text/node-line';
import { labelOf } from './title';
import { foldPlan } from './tree';

/** The plan in the layout of text EXPLAIN. */
export function printPlan(plan: Plan): string {
  return printPlanLines(plan)
    .map((line) => line.text)
    .join('\n');
}

export interface PrintedLine {
  readonly text: string;
  /** Null for the lines that follow the tree. */
  readonly nodeId: number | null;
}

export function printPlanLines({ nodes, fields }: Plan): PrintedLine[] {
  const lines: PrintedLine[] = [];
  const detailColumns: number[] = [];
  // PostgreSQL 18, which added "Disabled", prints actual rows with two decimals.
  const fractional = nodes.some(
    (node) => 'Disabled' in node.fields || !Number.isInteger(node.actualRows ?? 0),
  );
  for (const node of nodes) {
    let column = detailColumns[node.parent ?? -1] ?? 0;
    const add = (text: string): number =>
      lines.push({ text: `${' '.repeat(column)}${text}`, nodeId: node.id });
    const subplan = textField(node.fields, 'Subplan Name');
    if (subplan !== null) {
      add(subplan);
      column += 2;
    }
    const arrow = node.parent === null ? '' : '->  ';
    add(`${arrow}${labelOf(node)}${printFigures(node.fields, fractional)}`);
    column += arrow.length + 2;
    printDetails(node.fields, fractional).forEach(add);
    detailColumns.push(column);
  }
  return lines.concat(printFooter(fields).map((text) => ({ text, nodeId: null })));
}

/** The plan as JSON EXPLAIN gives it, for saving and for other tools. */
export function planToJson(plan: Plan): string {
  const root = foldPlan<PlanFields>(plan, ({ fields }, children) =>
    children.length > 0 ? { ...fields, Plans: children } : fields,
  );
  const json = JSON.stringify([{ Plan: root, ...plan.fields }], null, 2);
  // The model holds the identifier as text, since a double would round it.
  return `${json.replace(/^( {4}"Query Identifier": )"(-?[1-9]\d*)"/m, '$1$2')}\n`;
}
