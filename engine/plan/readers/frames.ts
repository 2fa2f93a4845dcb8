import { hasFigures } from '../text/node-line';
import type { SourceLine } from './document';

export interface StructuredStart {
  readonly format: 'json' | 'yaml' | 'xml';
  readonly index: number;
}

const BAR = '|│║';
/** A rule of a table, a record's heading under `\x`, or a Markdown fence. */
const RULE =
  /^(?:[-+=|\u2500-\u257f]{3}[-+=|\u2500-\u257f]*$|[-+\u2500-\u257f]{1,3}\[ \S+ \d+ \]|\* Record \d+|```)/;
/** Under `\x` the column's name, or as many spaces, stands before each line. */
const EXPANDED = /^[|│║]? ?QUERY PLAN(?: ?[|│║]| (?=\S))/;
// eslint-disable-next-line no-control-regex -- terminal colours start with ESC
const COLOUR = /\u001b\[[\d;]{0,20}[mK]/g;

/** Takes off what a client put around a plan: psql's table in any style, and the quotes of pgAdmin or CSV. */
export function unframe(source: readonly SourceLine[]): SourceLine[] {
  let lines = mapText(source, (text) => text.replace(COLOUR, '').replaceAll('\u00a0', ' '));
  lines = lines.filter(({ text }) => !RULE.test(text.trim()));
  lines = stripBorders(stripColumnName(lines));
  lines = joinWrappedCells(lines);
  lines = stripNewlineMarks(lines);
  return stripQuotes(lines);
}

/** Where a plan in JSON, YAML or XML starts. Null if there is none, or a text plan comes first. */
export function findStructuredStart(lines: readonly SourceLine[]): StructuredStart | null {
  const upcoming = (index: number): string =>
    lines
      .slice(index, index + 6)
      .map((line) => line.text.trim().slice(0, 100))
      .join('');
  let queryText: number | undefined;
  for (const [index, line] of lines.entries()) {
    const text = line.text.trim();
    if (/^[[{]/.test(text) && /^[[\s]*\{\s*"[A-Z]/.test(upcoming(index))) return { format: 'json', index };
    if (/^(?:<\?xml[^>]*>\s*)?<explain[\s>]/.test(text)) return { format: 'xml', index };
    if (text.startsWith('Query Text: "')) queryText = index;
    if (/^(?:- )?Plan:$/.test(text)) return { format: 'yaml', index: queryText ?? index };
    if (hasFigures(text)) return null;
    // The query in a text entry may itself hold JSON or XML.
    if (text.startsWith('Query Text: ') && queryText !== index) return null;
  }
  return null;
}

function mapText(lines: readonly SourceLine[], change: (text: string) => string): SourceLine[] {
  return lines.map(({ text, number }) => ({ text: change(text), number }));
}

function stripColumnName(lines: SourceLine[]): SourceLine[] {
  const isRecord = (text: string): boolean => EXPANDED.test(text) && text.replace(EXPANDED, '').trim() !== '';
  const first = lines.find(({ text }) => isRecord(text))?.text;
  const name = first === undefined ? undefined : EXPANDED.exec(first)?.[0];
  if (name === undefined) return lines;
  const blank = name.replace('QUERY PLAN', ' '.repeat('QUERY PLAN'.length));
  const boxed = BAR.includes(name.charAt(0));
  // In unaligned output, the later lines of a value have nothing before them.
  const aligned = name !== 'QUERY PLAN|';
  return mapText(lines, (text) =>
    text.startsWith(name) || (aligned && text.startsWith(blank))
      ? `${boxed ? '|' : ''}${text.slice(name.length)}`
      : text,
  );
}

/** psql draws both sides or none; DBeaver only the right. */
function stripBorders(lines: SourceLine[]): SourceLine[] {
  const ruled = lines.filter(({ text }) => /[^|][|│║]$/.test(text.trimEnd().slice(-2))).length;
  if (ruled < Math.min(2, lines.length)) return lines;
  return mapText(lines, (text) => {
    const line = text.trim();
    const left = line !== '' && BAR.includes(line.charAt(0));
    const inner = left ? line.slice(1) : text;
    return line !== '' && BAR.includes(line.slice(-1)) ? inner.trimEnd().slice(0, -1) : inner;
  });
}

/** `\pset format wrapped` ends a broken line with a dot and starts the next with one. */
function joinWrappedCells(lines: readonly SourceLine[]): SourceLine[] {
  const joined: { parts: string[]; number: number }[] = [];
  for (const { text, number } of lines) {
    const parts = joined.at(-1)?.parts ?? [];
    const last = parts.at(-1) ?? '';
    // A terminal may break `0.29..8.31` between its two dots.
    const inRange = /=\d+\.\d+\.$/.test(last.slice(-40)) && /^\.\d+\.\d/.test(text);
    if (/[.…]/.test(last.slice(-1)) && text.startsWith(last.slice(-1)) && !inRange)
      parts.splice(-1, 1, last.slice(0, -1), text.slice(1));
    else joined.push({ parts: [text], number });
  }
  return joined.map(({ parts, number }) => ({ text: parts.join(''), number }));
}

/** psql marks each newline inside a value. In a structured plan, a break without the mark is the terminal's. */
function stripNewlineMarks(lines: SourceLine[]): SourceLine[] {
  const isMarked = ({ text }: SourceLine): boolean => /[+↵]/.test(text.trimEnd().slice(-1));
  const first = lines.findIndex(isMarked);
  const last = lines.findLastIndex(isMarked);
  if (first < 0) return lines;
  const isText =
    lines.some(({ text }) => hasFigures(text)) || !lines.some(({ text }) => /Node.Type/.test(text));
  const stripped: SourceLine[] = [];
  let broken = '';
  for (const [index, line] of lines.entries()) {
    if (isMarked(line)) {
      stripped.push({ ...line, text: `${broken}${line.text.trimEnd().slice(0, -1)}`.trimEnd() });
      broken = '';
    } else if (!isText && index > first && index < last && !/^\(\d+ /.test(line.text)) broken += line.text;
    else stripped.push(line);
  }
  return stripped;
}

function stripQuotes(lines: SourceLine[]): SourceLine[] {
  const cell = lines.findIndex(({ text }) => /^\s{0,8}["'](?:[[{]|- Plan:|<explain)/.test(text));
  const bare = findStructuredStart(lines);
  if (bare !== null && (cell < 0 || bare.index < cell)) return lines;
  const opening = lines[cell]?.text.trim() ?? '';
  if (cell >= 0 && !/^"(?:\[|- Plan: ?|<explain [^>]*>)"$/.test(opening))
    return unquoteCell(lines.slice(cell));
  // Pasted from a grid, the first quotes are sometimes lost.
  const closingOnly = lines.some(({ text }) => /\d\)"$/.test(text.trimEnd().slice(-3)));
  return mapText(lines, (text) => {
    const line = text.trimEnd();
    const quote = line.charAt(0);
    if (quote === '"' || quote === "'")
      return undouble(line.slice(1, line.endsWith(quote) ? -1 : undefined), quote);
    return closingOnly && line.endsWith('"') && line.split('"').length % 2 === 0 ? line.slice(0, -1) : text;
  });
}

/** A whole structured plan in one quoted cell. */
function unquoteCell(lines: readonly SourceLine[]): SourceLine[] {
  const whole = lines
    .map((line) => line.text)
    .join('\n')
    .trim();
  const quote = whole.charAt(0);
  const texts = undouble(whole.slice(1, whole.endsWith(quote) ? -1 : undefined), quote).split('\n');
  return texts.map((text, index) => ({ text, number: lines[index]?.number ?? 1 }));
}

/** Some tools double the quotes inside a value and some do not. */
function undouble(text: string, quote: string): string {
  const pair = quote + quote;
  return text.slice(0, -1).replaceAll(pair, '').slice(0, -1).includes(quote)
    ? text
    : text.replaceAll(pair, quote);
}
