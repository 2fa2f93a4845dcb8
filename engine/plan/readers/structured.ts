import { hasFigures } from '../text/node-line';
import { longestOf, type SourceLine } from './document';
import { ROW_COUNT } from './text-lines';

/** No terminal is narrower. */
const NARROWEST = 60;

export interface StructuredStart {
  readonly format: 'json' | 'yaml' | 'xml';
  readonly index: number;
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

/** Joins the lines of a structured plan that were broken, with no mark, at a terminal's or a cell's edge. */
export function unfold(lines: readonly SourceLine[], format: StructuredStart['format']): SourceLine[] {
  const width = longestOf(lines);
  // In XML the query's text, which comes before the plan, has newlines of its own.
  const planStart = lines.findIndex(({ text }) => text.includes('<Plan>'));
  const joined: { text: string; number: number }[] = [];
  let broken = false;
  let inString = false;
  for (const [index, { text, number }] of lines.entries()) {
    const last: { text: string } | undefined = broken ? joined.at(-1) : undefined;
    const escaped: boolean =
      last !== undefined && /(?<!\\)(?:\\\\)*\\$/.test(lines[index - 1]?.text.slice(-99) ?? '');
    if (last === undefined) joined.push({ text, number });
    else last.text += text;
    broken = text.length === width;
    if (!broken) continue;
    const next = lines[index + 1]?.text ?? '';
    if (format === 'xml') {
      const inTag = text.lastIndexOf('<') > text.lastIndexOf('>');
      broken = inTag || (index > planStart && width >= NARROWEST && !text.trimEnd().endsWith('>'));
    } else {
      const quotes: number = text.slice(Number(escaped)).replace(/\\.|[^"]/g, '').length;
      inString = (last !== undefined && inString) !== (quotes % 2 === 1);
      broken =
        inString ||
        text.trim() === '' ||
        !(text.endsWith('"') || /^(?: {2}|\s*$| ?[[\]{}]| ?- Plan:)/.test(next));
    }
    broken &&= !ROW_COUNT.test(next.trim());
  }
  return joined;
}
