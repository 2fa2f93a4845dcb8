import type { PlanValue } from '../model';

const LIST_FIELDS = new Set([
  ...['Output', 'Sort Key', 'Presorted Key', 'Group Key', 'Hash Key'],
  ...['Conflict Arbiter Indexes', 'Params Evaluated', 'Sampling Parameters', 'Sort Methods Used'],
]);

/** Names and expressions stay text even when they look like a number or a truth value. */
const TEXT_FIELD =
  /^(?!Rows Removed).*(?:Filter|Alias|Schema|Relation|Window|Order By|Cond|Name|Key|Call|Seed|Text)$/;

export function isListField(name: string): boolean {
  return LIST_FIELDS.has(name);
}

/** Gives a value from text or XML the type that it has in JSON EXPLAIN. */
export function readValue(name: string, text: string): PlanValue {
  if (isListField(name)) return splitList(text);
  return TEXT_FIELD.test(name) ? text : readScalar(text);
}

/** A whole number that a double would round, such as a query identifier, stays text. */
export function readScalar(text: string): string | number | boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  if (!/^-?\d{1,120}(?:\.\d{1,30})?$/.test(text)) return text;
  return /^-?\d{16,20}$/.test(text) && !Number.isSafeInteger(Number(text)) ? text : Number(text);
}

/** Splits at the commas that are outside quotes and brackets. */
export function splitList(text: string): string[] {
  const items: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of text.matchAll(/'[^']*'|"[^"]*"|[()[\]]|, /g)) {
    if (token === '(' || token === '[') depth++;
    else if (token === ')' || token === ']') depth--;
    else if (token === ', ' && depth === 0) {
      items.push(text.slice(start, index));
      start = index + token.length;
    }
  }
  return text === '' ? [] : [...items, text.slice(start)];
}
