import { NOTHING, plainValuePattern } from '../columns/plain-values';
import type { ColumnProfile } from '../columns/profile';
import type { DecimalSign } from '../options';
import type { Dialect } from './records';

/*
 * Most rows teach nothing new about their columns and can go to COPY as they are. One regular expression,
 * which V8 compiles to machine code, passes over runs of such rows several times faster than they can be
 * split into values.
 */

interface PlainColumn {
  readonly profile: ColumnProfile;
  /** Whether the values are kept as text. */
  readonly isText: boolean;
  readonly decimal?: DecimalSign;
}

/** Wider expressions take longer to compile than they save. */
const MOST_PLAIN_COLUMNS = 400;
/** Repeats are bounded to bound the stack that V8 keeps for backtracking. */
const ROWS_AT_ONCE = 128;

/** The source of an expression that matches a run of plain rows, each on one line. */
export function plainRowsPattern(
  columns: readonly PlainColumn[],
  dialect: Dialect,
  nullWords: readonly string[],
): string {
  if (columns.length > MOST_PLAIN_COLUMNS) return NOTHING;
  const separator = escape(copySeparator(dialect));
  const notNull = `(?!"?(?:${nullWords.map(escape).join('|') || NOTHING})"?[${separator}\\r\\n])`;
  const text = textPattern(separator, dialect);
  const fields = columns.map((column) => {
    if (column.isText) return notNull + text;
    const value = column.profile.isText ? NOTHING : plainValuePattern(column.profile, column.decimal);
    // With a separator such as a colon, a value without quotes would be cut.
    const bare = dialect.separator === ':' && value.includes(':[0-5]') ? NOTHING : value;
    return `${notNull}(?:${bare}${dialect.quote === 'none' ? '' : `|"(?:${value})?"`}|)`;
  });
  const notBlank = `(?![${separator}"\\t ]*[\\r\\n])`;
  return `(?:${notBlank}${fields.join(separator)}\\r?\\n){1,${ROWS_AT_ONCE}}`;
}

/** What separates the fields that go to COPY. */
export function copySeparator({ separator }: Dialect): string {
  return separator || ',';
}

/** No text can match in two ways, or a row that fails late would be retried in each. */
function textPattern(separator: string, { quote }: Dialect): string {
  // A leading backslash may be \N, or the \. that ends COPY's data.
  const bare = `[^${separator}"\\s\\\\][^${separator}"\\r\\n]*(?<! )`;
  const inside = quote === 'backslash' ? String.raw`[^"\r\n\\]*` : String.raw`[^"\r\n]*`;
  return quote === 'none' ? `(?:${bare}|)` : `(?:${bare}|"${inside}(?:""${inside}){0,200}"|)`;
}

/** The expression runs over bytes. */
function escape(text: string): string {
  return Buffer.from(text)
    .toString('latin1')
    .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
