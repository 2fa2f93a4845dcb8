import type { DataFile } from '../data-file';
import type { LoadOptions } from '../options';
import { countLineBreaks, type Cursor } from '../text-window';

/*
 * A reader of our own, because a load must hand most lines to PostgreSQL unparsed (see plain-rows.ts) and
 * parse only those between them. The CSV libraries own the whole stream. Besides, csv-parse takes longer than
 * the COPY, and Papa Parse tells neither a row's line nor whether a value had quotes.
 */

export interface Dialect {
  /** Empty for a file of one column. */
  readonly separator: string;
  /** How a quote is written inside quotes. With `none`, quotes are ordinary characters. */
  readonly quote: NonNullable<LoadOptions['quote']>;
  /** Whether spaces around a value without quotes are dropped. */
  readonly trim: boolean;
}

export interface CsvRecord {
  /** Where it starts. */
  readonly line: number;
  readonly values: string[];
  readonly quoted: boolean[];
  /** Whether a value lost spaces. */
  trimmed: boolean;
  /** Whether a value like `"Big" Ben` was taken with its quotes. */
  strayQuotes: boolean;
}

const [LINE_FEED, RETURN, SPACE, QUOTE, BACKSLASH] = [10, 13, 32, 34, 92];
const QUOTE_HINT =
  'If quotes are ordinary characters in this file, add quote=none. If they are escaped as \\", add quote=backslash.';

/** Reads one record from UTF-8 in the `latin1` form, and moves past it. Undefined if the text ends first. */
export function readRecord(file: DataFile, cursor: Cursor, dialect: Dialect): CsvRecord | undefined {
  const { text, ended } = cursor;
  if (cursor.at >= text.length) return undefined;
  const separator = dialect.separator.charCodeAt(0);
  const endsField = (at: number): boolean => {
    const code = text.charCodeAt(at);
    return code === separator || code === LINE_FEED || code === RETURN || at >= text.length;
  };
  const record: CsvRecord = { line: cursor.line, values: [], quoted: [], trimmed: false, strayQuotes: false };
  let { at, line } = cursor;
  for (; ; at++) {
    const start = at;
    const open = afterSpaces(text, at);
    let isQuoted = dialect.quote !== 'none' && text.charCodeAt(open) === QUOTE;
    if (isQuoted) {
      const close = closingQuote(text, open + 1, dialect);
      if (close < 0 && !ended) return undefined;
      if (close < 0) throw file.errorAt(line, 'a quote opens here and is never closed.', QUOTE_HINT);
      const inside = text.slice(open + 1, close);
      const breaks = countLineBreaks(inside);
      at = afterSpaces(text, close + 1);
      if (endsField(at)) record.values.push(decode(unescape(inside, dialect)));
      else if (breaks > 0 || (dialect.separator && inside.includes(dialect.separator))) {
        const where = breaks > 0 ? ` on line ${line + breaks}` : '';
        throw file.errorAt(line, `a quote opens here, and text follows where it closes${where}.`, QUOTE_HINT);
      } else [isQuoted, record.strayQuotes] = [false, true];
      line += breaks;
    }
    if (!isQuoted) {
      while (!endsField(at)) at++;
      let end = at;
      while (dialect.trim && end > open && text.charCodeAt(end - 1) === SPACE) end--;
      const value = text.slice(dialect.trim ? open : start, end);
      record.values.push(decode(value));
      record.trimmed ||= value.length < at - start;
    }
    record.quoted.push(isQuoted);
    if (text.charCodeAt(at) !== separator) break;
  }
  const isReturn = text.charCodeAt(at) === RETURN;
  if (!ended && at + Number(isReturn) >= text.length) return undefined;
  cursor.at = at + (isReturn && text.charCodeAt(at + 1) === LINE_FEED ? 2 : 1);
  cursor.line = line + 1;
  return record;
}

/** An empty line, or one of bare separators. A lone `""` is how a file of one column writes a row. */
export function isBlank({ values, quoted }: CsvRecord): boolean {
  return values.every((value) => /^[ \t]*$/.test(value)) && !(values.length === 1 && quoted[0]);
}

export function filledValues({ values }: CsvRecord): string[] {
  return values.map((value) => value.trim()).filter(Boolean);
}

function decode(bytes: string): string {
  return /[\x80-\xff]/.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;
}

function afterSpaces(text: string, at: number): number {
  while (text.charCodeAt(at) === SPACE) at++;
  return at;
}

function closingQuote(text: string, from: number, { quote }: Dialect): number {
  for (let at = text.indexOf('"', from); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at;
    while (quote === 'backslash' && text.charCodeAt(before - 1) === BACKSLASH) before--;
    if ((at - before) % 2 === 1) continue;
    if (text.charCodeAt(at + 1) !== QUOTE) return at;
    at++;
  }
  return -1;
}

function unescape(inside: string, { quote }: Dialect): string {
  if (quote === 'backslash') return inside.replace(/\\(["\\])|"(")/g, '$1$2');
  return inside.includes('"') ? inside.replaceAll('""', '"') : inside;
}
