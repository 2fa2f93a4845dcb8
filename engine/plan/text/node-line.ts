import { numberField } from '../fields';
import type { PlanFields, PlanValue } from '../model';
import { AGGREGATE_TITLES, TARGET_FIELDS } from '../title';

/** Fields while they are being read. */
export type OpenFields = Record<string, PlanValue | undefined>;

/** The fields that a node's first line stands for. */
export const NODE_LINE_FIELDS: ReadonlySet<string> = new Set([
  ...['Node Type', 'Strategy', 'Partial Mode', 'Operation', 'Parent Relationship', 'Subplan Name', 'Command'],
  ...[
    'Custom Plan Provider',
    'Parallel Aware',
    'Async Capable',
    'Scan Direction',
    'Join Type',
    'Worker Number',
  ],
  ...['Index Name', 'Relation Name', 'Schema', 'Alias', ...TARGET_FIELDS.values()],
  ...['Startup Cost', 'Total Cost', 'Plan Rows', 'Plan Width'],
  ...['Actual Startup Time', 'Actual Total Time', 'Actual Rows', 'Actual Loops'],
]);

/** `  (cost=… rows=… width=…) (actual …)`, as far as they were reported. */
export function printFigures(fields: PlanFields, fractionalRows: boolean): string {
  const cost =
    'Total Cost' in fields
      ? `  (cost=${fixed(fields, 'Startup Cost', 2)}..${fixed(fields, 'Total Cost', 2)} rows=${fixed(fields, 'Plan Rows', 0)} width=${fixed(fields, 'Plan Width', 0)})`
      : '';
  if (!('Actual Loops' in fields)) return cost;
  return `${cost} (${fields['Actual Loops'] === 0 ? 'never executed' : printActual(fields, fractionalRows)})`;
}

export function printActual(fields: PlanFields, fractionalRows: boolean): string {
  const time =
    'Actual Total Time' in fields
      ? `time=${fixed(fields, 'Actual Startup Time', 3)}..${fixed(fields, 'Actual Total Time', 3)} `
      : '';
  return `actual ${time}rows=${fixed(fields, 'Actual Rows', fractionalRows ? 2 : 0)} loops=${fixed(fields, 'Actual Loops', 0)}`;
}

export function fixed(fields: PlanFields, name: string, digits: number): string {
  return (numberField(fields, name) ?? 0).toFixed(digits);
}

const NUMBER = String.raw`(\d{1,120}(?:[.,]\d{1,20})?)`;
const COST = new RegExp(String.raw`\(cost=${NUMBER}\.\.${NUMBER} rows=${NUMBER} width=(-?\d{1,12})\)`);
const ACTUAL = new RegExp(String.raw`actual (?:time=${NUMBER}\.\.${NUMBER} )?rows=${NUMBER} loops=${NUMBER}`);
const FIGURES_START = /\((?:cost=|actual (?:time|rows)|never executed\))/;
const QUOTED = /"[^"]*"/g;
const NAME = String.raw`(?:"[^"]*")+|[^\s".]+`;
const QUALIFIED_TARGET = new RegExp(String.raw`^(?:(${NAME})\.)?(${NAME})(?: (${NAME}))?$`);

/** Reads a node's first line, without its arrow. Anything is a node: unknown types are kept by name. */
export function readNodeLine(line: string): OpenFields {
  const text = line.replace(/"[^"]*"|\s+/g, (found) => (found.startsWith('"') ? found : ' '));
  // Names may hold any word, so the search runs on a copy with the quoted ones blanked out.
  const masked = text.replace(QUOTED, (name) => '_'.repeat(name.length));
  const end = FIGURES_START.exec(masked)?.index ?? text.length;
  const place = (word: string): number => {
    const index = masked.indexOf(word);
    return index < 0 || index > end ? end : index;
  };
  const on = place(' on ');
  const using = Math.min(on, place(' using '));
  const fields = readTitle(text.slice(0, using).trim());
  if (using < on) fields['Index Name'] = unquote(text.slice(using + ' using '.length, on).trim());
  if (on < end) readTarget(text.slice(on + ' on '.length, end).trim(), fields);

  const figures = text.slice(end);
  assignNumbers(fields, ['Startup Cost', 'Total Cost', 'Plan Rows', 'Plan Width'], COST.exec(figures));
  if (figures.includes('(never executed)')) return { ...fields, 'Actual Rows': 0, 'Actual Loops': 0 };
  // Without its bracket, the last number may have lost digits.
  return { ...fields, ...readActual(figures.slice(0, figures.lastIndexOf(')') + 1)) };
}

export function hasFigures(line: string): boolean {
  return FIGURES_START.test(line);
}

export function readActual(text: string): OpenFields {
  const fields: OpenFields = {};
  assignNumbers(
    fields,
    ['Actual Startup Time', 'Actual Total Time', 'Actual Rows', 'Actual Loops'],
    ACTUAL.exec(text),
  );
  return fields;
}

/** Reads the text of a target, such as `public.orders o`, into the fields of its node. */
export function readTarget(target: string, fields: OpenFields): void {
  const type = String(fields['Node Type']);
  if (type === 'Bitmap Index Scan') {
    fields['Index Name'] = unquote(target);
    return;
  }
  const [, schema, name = target, alias] = QUALIFIED_TARGET.exec(target) ?? [];
  if (type !== 'Subquery Scan' && type !== 'Values Scan') {
    fields[TARGET_FIELDS.get(type) ?? 'Relation Name'] = unquote(name);
  }
  if (schema !== undefined) fields['Schema'] = unquote(schema);
  fields['Alias'] = unquote(alias ?? name);
}

function readTitle(title: string): OpenFields {
  const [prefixes = '', parallel, async] = /^(Parallel )?(Async )?/.exec(title) ?? [];
  return {
    ...readMethod(title.slice(prefixes.length)),
    'Parallel Aware': parallel !== undefined,
    ...(async !== undefined && { 'Async Capable': true }),
  };
}

function readMethod(method: string): OpenFields {
  let found: RegExpExecArray | null;
  if ((found = /^(Nested Loop|Hash|Merge)(?: ([A-Za-z ]{1,20}))? Join$|^Nested Loop$/.exec(method))) {
    const type = found[1] === 'Hash' || found[1] === 'Merge' ? `${found[1]} Join` : 'Nested Loop';
    return { 'Node Type': type, 'Join Type': found[2] ?? 'Inner' };
  }
  if ((found = /^(?:(Partial|Finalize) )?((?:Group|Hash|Mixed)?Aggregate)$/.exec(method))) {
    const title = found[2];
    const strategy = Object.keys(AGGREGATE_TITLES).find((name) => AGGREGATE_TITLES[name] === title);
    return { 'Node Type': 'Aggregate', Strategy: strategy, 'Partial Mode': found[1] ?? 'Simple' };
  }
  if ((found = /^(Hash)?SetOp (.+)$/.exec(method))) {
    return { 'Node Type': 'SetOp', Strategy: found[1] ? 'Hashed' : 'Sorted', Command: found[2] };
  }
  if ((found = /^(Index (?:Only )?Scan)( Backward)?$/.exec(method))) {
    return { 'Node Type': found[1], 'Scan Direction': found[2] ? 'Backward' : 'Forward' };
  }
  if ((found = /^Foreign (Scan|Insert|Update|Delete)$/.exec(method))) {
    return { 'Node Type': 'Foreign Scan', Operation: found[1] === 'Scan' ? 'Select' : found[1] };
  }
  if ((found = /^Custom Scan \((.*)\)$/.exec(method))) {
    return { 'Node Type': 'Custom Scan', 'Custom Plan Provider': found[1] };
  }
  if (/^(Insert|Update|Delete|Merge)$/.test(method)) return { 'Node Type': 'ModifyTable', Operation: method };
  return { 'Node Type': method };
}

function assignNumbers(fields: OpenFields, names: readonly string[], found: RegExpExecArray | null): void {
  names.forEach((name, index) => {
    const digits = found?.[index + 1];
    if (digits !== undefined) fields[name] = Number(digits.replace(',', '.'));
  });
}

function unquote(name: string): string {
  return name.length > 1 && name.startsWith('"') && name.endsWith('"')
    ? name.slice(1, -1).replaceAll('""', '"')
    : name;
}
