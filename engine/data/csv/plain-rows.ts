import { TIME, UUID, type ColumnProfile } from '../columns/profile';
import type { DecimalSign } from '../options';
import type { Dialect } from './records';

/*
 * Most rows teach nothing new about their columns and can go to COPY as they are. One regular expression,
 * which V8 compiles to machine code, passes over runs of such rows several times faster than they can be
 * split into values. A pattern here may leave out good values, which then take the slower way, but it must
 * match none that would change a column's type or that PostgreSQL would read differently from us.
 */

export interface PlainColumn {
  readonly profile: ColumnProfile;
  /** Whether the values are kept as text. */
  readonly isText: boolean;
  readonly decimal?: DecimalSign;
}

/** Wider expressions take longer to compile than they save. */
const MOST_PLAIN_COLUMNS = 400;
/** Repeats are bounded to bound the stack that V8 keeps for backtracking. */
const ROWS_AT_ONCE = 128;

const INTEGER = String.raw`0|[1-9]\d{0,8}|1\d{9}|20\d{8}`;
const BIGINT = String.raw`0|[1-9]\d{0,17}|[1-8]\d{18}`;
const LONG = String.raw`0|[1-9]\d{0,99}`;
/** Every day but February 29. */
const DATE = String.raw`[1-9]\d{3}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)`;
const CLOCK = String.raw`[ T](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?)?`;
const ZONE = String.raw`(?:Z| UTC|[+-](?:0\d|1[0-5])(?::?[0-5]\d)?)`;
/** Matches nothing, so that only an empty field is plain. */
const NOTHING = '[]';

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
    const value = valuePattern(column);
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

function valuePattern({ profile, decimal = 'point' }: PlainColumn): string {
  const { families, marks } = profile;
  if (profile.isText) return NOTHING;
  if (families.has('uuid')) return UUID;
  if (families.has('time')) return TIME;
  if (marks.has('truth')) return 'true|false|TRUE|FALSE|True|False|t|f';
  if (marks.has('timestamptz')) return DATE + CLOCK + ZONE;
  if (marks.has('timestamp')) return DATE + CLOCK;
  if (marks.has('date')) return DATE;
  if (!marks.has('sure')) return NOTHING;
  if (marks.has('point') && marks.has('numeric')) {
    return String.raw`-?(?:${LONG})(?:\.\d{1,99})?(?:[eE][+-]\d\d?)?`;
  }
  const whole = marks.has('numeric') ? LONG : marks.has('bigint') ? BIGINT : INTEGER;
  const threeDecimals =
    marks.has('pointOrGroup') && decimal === 'point' ? String.raw`|[1-9]\d{0,2}\.\d{3}` : '';
  return `-?(?:${whole}${threeDecimals})`;
}

function escape(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
