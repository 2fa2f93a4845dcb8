import { groupsField, isFields, listField, valueText } from '../fields';
import type { PlanFields, PlanValue } from '../model';
import { targetOf } from '../title';
import { COMPOUND_LINES, type CompoundLine } from './compound-lines';
import { printJit } from './jit';
import { NODE_LINE_FIELDS, printActual } from './node-line';

/** Holds the lines of a text plan that name no field, so that they are not lost. */
export const OTHER_LINES = 'Other Lines';

/** Text EXPLAIN leaves these out when they are zero or false. */
const QUIET_FIELD =
  /^(?:Rows Removed by .*|Disabled|Inner Unique|Single Copy|Subplans Removed|Planned Partitions)$/;

const compoundLinesByField = new Map<string, CompoundLine[]>();
for (const line of COMPOUND_LINES) {
  for (const name of new Set(line.fields))
    compoundLinesByField.set(name, [...(compoundLinesByField.get(name) ?? []), line]);
}

/** The lines under a node, a worker or a group such as "Planning", in the order of the fields. */
export function printDetails(fields: PlanFields, fractionalRows = true): string[] {
  const lines: string[][] = [];
  const printed = new Set<string>();
  for (const [name, value] of Object.entries(fields)) {
    if (NODE_LINE_FIELDS.has(name) || printed.has(name) || value === undefined) continue;
    const compounds = compoundLinesByField.get(name) ?? [];
    const compound = compounds.find((line) => line.print(fields) !== null);
    if (compound !== undefined) {
      lines.push([compound.print(fields) ?? '']);
      for (const field of compound.fields) printed.add(field);
    } else if (
      value ||
      !(QUIET_FIELD.test(name) || (compounds.length > 0 && !isConflictCount(name, fields)))
    ) {
      lines.push(printField(name, value, fields, fractionalRows));
    }
  }
  return lines.flat();
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function isConflictCount(name: string, fields: PlanFields): boolean {
  return name === 'Tuples Inserted' && 'Conflict Resolution' in fields;
}

function printField(name: string, value: PlanValue, fields: PlanFields, fractionalRows: boolean): string[] {
  switch (name) {
    case 'Workers':
      return groupsField(fields, name).flatMap((worker) => printWorker(worker, fractionalRows));
    case 'Grouping Sets':
      return groupsField(fields, name).flatMap(printGroupingSet);
    case 'Target Tables':
      return groupsField(fields, name).flatMap((table) => [
        `${'Remote SQL' in table ? 'Foreign ' : ''}${valueText(fields['Operation'])}${targetOf(table)}`,
        ...indented(printDetails(table)),
      ]);
    case 'JIT':
      return isFields(value) ? printJit(value) : [];
    case OTHER_LINES:
      return listField(fields, name).map(valueText);
    default:
      if (isFields(value)) return [`${name}:`, ...indented(printDetails(value))];
      return Array.isArray(value) && value.length === 0 ? [] : [`${name}: ${valueText(value)}`];
  }
}

function printWorker(worker: PlanFields, fractionalRows: boolean): string[] {
  const actual = 'Actual Loops' in worker ? [printActual(worker, fractionalRows)] : [];
  const [first, ...rest] = [...actual, ...printDetails(worker)];
  return first === undefined
    ? []
    : [`Worker ${valueText(worker['Worker Number'])}:  ${first}`, ...indented(rest)];
}

function printGroupingSet(set: PlanFields): string[] {
  const keys = ['Hash Key', 'Group Key'].flatMap((name) =>
    listField(set, `${name}s`).map((key) => `${name}: ${valueText(key) || '()'}`),
  );
  return 'Sort Key' in set ? [`Sort Key: ${valueText(set['Sort Key'])}`, ...indented(keys)] : keys;
}
