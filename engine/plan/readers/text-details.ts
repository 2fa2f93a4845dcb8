import type { PlanValue } from '../model';
import { COMPOUND_LINES } from '../text/compound-lines';
import { OTHER_LINES } from '../text/details';
import { readFooterLine } from '../text/footer';
import { readJitList } from '../text/jit';
import { NODE_LINE_FIELDS, readActual, readTarget, type OpenFields } from '../text/node-line';
import { readValue, splitList } from '../text/values';
import { setField } from './document';
import { FIELD_LINE, TARGET_TABLE, type WholeLine } from './text-lines';

/** The fields that lines indented beyond `column` belong to. */
interface Group {
  readonly column: number;
  readonly fields: OpenFields;
  readonly name: string;
}

const GROUPING_KEY = /^(Hash|Group|Sort) Key: /;
const MAX_GROUP_DEPTH = 8;

/** Reads the lines under a node into its fields. */
export function readDetails(lines: readonly WholeLine[], node: OpenFields): void {
  const keys = node['Node Type'] === 'Aggregate' ? lines.filter(({ text }) => GROUPING_KEY.test(text)) : [];
  const hasSets =
    keys.length > 1 || keys.some(({ text }) => text.startsWith('Hash') || text.endsWith(': ()'));
  const workers = new Map<number, OpenFields>();
  readGroups(lines, node, ({ text, column }) => {
    if (hasSets && GROUPING_KEY.test(text)) {
      node['Grouping Sets'] ??= readGroupingSets(keys);
      return { group: { column, fields: node, name: '' }, rest: '' };
    }
    const [label, number] = /^Worker (\d{1,6}): */.exec(text) ?? [];
    if (label !== undefined) {
      const fields =
        workers.get(Number(number)) ?? append(node, 'Workers', { 'Worker Number': Number(number) });
      workers.set(Number(number), fields);
      const rest = text.slice(label.length);
      if (rest.startsWith('actual ')) Object.assign(fields, readActual(rest));
      return { group: { column, fields, name: 'Workers' }, rest: rest.startsWith('actual ') ? '' : rest };
    }
    if (!TARGET_TABLE.test(text)) return null;
    const fields = append<OpenFields>(node, 'Target Tables', {});
    readTarget(text.replace(TARGET_TABLE, ''), fields);
    return { group: { column, fields, name: 'Target Tables' }, rest: '' };
  });
}

/** Reads the lines that follow the tree. */
export function readFooter(lines: readonly WholeLine[]): OpenFields {
  const footer: OpenFields = {};
  readGroups(lines, footer, ({ text, column }) => {
    const [name, value] = Object.entries(readFooterLine(text) ?? {})[0] ?? [];
    if (name === undefined || value === undefined) return null;
    if (Array.isArray(value)) append(footer, name, value[0] as PlanValue);
    else footer[name] = value;
    return {
      group: { column, fields: name === 'Serialization' ? (value as OpenFields) : footer, name },
      rest: '',
    };
  });
  return footer;
}

/** `readSpecial` takes the lines that have a form of their own, and may leave the rest of one to be read. */
function readGroups(
  lines: readonly WholeLine[],
  fields: OpenFields,
  readSpecial: (line: WholeLine) => { group: Group; rest: string } | null,
): void {
  const outermost: Group = { column: -1, fields, name: '' };
  const groups = [outermost];
  for (const line of lines) {
    while ((groups.at(-1) ?? outermost).column >= line.column) groups.pop();
    const special = readSpecial(line);
    if (special !== null) groups.push(special.group);
    const text = special?.rest ?? line.text;
    const group = groups.at(-1) ?? outermost;
    if (
      /^[A-Z][\w ]{0,60}:$/.test(text) &&
      groups.length < MAX_GROUP_DEPTH &&
      isFree(text.slice(0, -1), group.fields)
    ) {
      const inner: Group = { column: line.column + (special ? 2 : 0), fields: {}, name: text.slice(0, -1) };
      setField(group.fields, inner.name, inner.fields);
      groups.push(inner);
    } else if (text !== '') readField(text, group);
  }
}

function readField(text: string, { fields, name: group }: Group): void {
  for (const compound of COMPOUND_LINES) {
    const found = compound.read(text);
    if (found === null) continue;
    for (const [name, value] of Object.entries(found)) setField(fields, name, value ?? null);
    return;
  }
  const [label = '', name] = FIELD_LINE.exec(text) ?? [];
  const written = text.slice(label.length);
  if (name === undefined || !isFree(name, fields)) append(fields, OTHER_LINES, text);
  else if (group === 'JIT' && (name === 'Options' || name === 'Timing')) fields[name] = readJitList(written);
  else setField(fields, name, readValue(name, written));
}

/** A line must not overwrite what is known, nor pose as the tree. */
function isFree(name: string, fields: OpenFields): boolean {
  return !(name in fields) && !NODE_LINE_FIELDS.has(name) && !['Plan', 'Plans', OTHER_LINES].includes(name);
}

function append<Item extends PlanValue>(fields: OpenFields, name: string, item: Item): Item {
  const list = fields[name];
  if (Array.isArray(list)) list.push(item);
  else fields[name] = [item];
  return item;
}

/** Each hashed set stands alone; sorted sets go together until the next Sort Key. */
function readGroupingSets(lines: readonly WholeLine[]): OpenFields[] {
  const sets: OpenFields[] = [];
  for (const { text } of lines) {
    const kind = GROUPING_KEY.exec(text)?.[1];
    const written = text.replace(GROUPING_KEY, '');
    const key = written === '()' ? [] : splitList(written);
    const last = sets.at(-1);
    if (kind === 'Sort') sets.push({ 'Sort Key': key });
    else if (kind === 'Group' && last !== undefined && !('Hash Keys' in last))
      append(last, 'Group Keys', key);
    else sets.push({ [`${kind} Keys`]: [key] });
  }
  return sets;
}
