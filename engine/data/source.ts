/** A data file that has been looked through, ready to become a table. */
export interface Source {
  /** The format, and what was detected of it. */
  readonly description: readonly string[];
  readonly columns: readonly SourceColumn[];
  /** Between the fields of `rows`. */
  readonly separator: string;
  /** What `CopyText.place` counts. */
  readonly unit: 'line' | 'row';
  /** Reads the file again, as CSV for COPY. */
  rows(): AsyncIterable<readonly CopyText[]>;
}

interface SourceColumn {
  /** As the file has it. */
  readonly heading: string;
  readonly name: string;
  readonly type: string;
  /** How its values were read, where that is not obvious. */
  readonly remarks: readonly string[];
  /** Whether `""` is NULL, like an empty field without quotes. */
  readonly quotedEmptyIsNull?: boolean;
}

/** One row, ending in a line feed; or, if `verbatim`, several of the file's lines in the `latin1` form. */
export interface CopyText {
  readonly place: number;
  readonly text: string;
  readonly verbatim?: boolean;
}

/** In quotes, a value cannot be taken for NULL or for the end of the data. */
export function copyField(value: string | null): string {
  if (value === null) return '';
  return value.includes('"') ? `"${value.replaceAll('"', '""')}"` : `"${value}"`;
}

export function arrayLiteral(items: readonly (string | null)[]): string {
  return `{${items.map((item) => (item === null ? 'NULL' : `"${item.replace(/["\\]/g, '\\$&')}"`)).join(',')}}`;
}
