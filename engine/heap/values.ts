import { formatBytes } from '../format';
import { readDatum, type Datum } from '../indexes/keys/datum';
import { decodeValue } from '../indexes/keys/decode';
import type { StoredType } from '../indexes/keys/stored-type';
import type { StampedLine } from './chains';
import type { StoredColumn } from './columns';
import type { Value } from './model';
import { widenXid } from './snapshot';
import { isNullAt, type Tuple } from './tuple';

/** Prints datums of one type; undefined for each that it cannot. */
export type Printer = (type: StoredType, datums: readonly Datum[]) => Promise<(string | undefined)[]>;

/** A larger value is described and not fetched. */
const LARGEST_TOASTED_BYTES = 1024 * 1024;
const MOST_TOASTED_BYTES_AT_ONCE = 32 * LARGEST_TOASTED_BYTES;

/** A version's bytes for one column. `absent`: the column is newer. `garbled`: they do not fit its layout. */
type Stored = Datum | null | 'absent' | 'garbled';

/** For each line, the values of the wanted columns. Without a printer, our own decoders do what they can. */
export async function readValues(
  lines: readonly StampedLine[],
  columns: readonly StoredColumn[],
  wanted: readonly StoredColumn[],
  printer: Printer | null,
): Promise<Value[][]> {
  const stored = lines.map(({ tuple }) => splitTuple(tuple!, columns));
  const values = lines.map((): Value[] => []);
  for (const column of wanted) {
    const place = columns.indexOf(column);
    let toastedBytes = 0;
    const printable = new Set<Datum>();
    lines.forEach((line, row) => {
      const datum = stored[row]![place];
      if (!printer || !datum || typeof datum === 'string' || mayPredate(line, column)) return;
      const size = datum.storage === 'external' ? toastedSize(datum) : 0;
      if (size > LARGEST_TOASTED_BYTES || toastedBytes + size > MOST_TOASTED_BYTES_AT_ONCE) return;
      toastedBytes += size;
      printable.add(datum);
    });
    const texts = (await printer?.(column.type!, [...printable])) ?? [];
    let next = 0;
    stored.forEach((datums, row) => {
      const datum = datums[place] as Stored;
      const asked = printable.has(datum as Datum);
      values[row]!.push(valueOf(datum, column, asked ? texts[next++] : undefined, asked));
    });
  }
  return values;
}

function splitTuple(tuple: Tuple, columns: readonly StoredColumn[]): Stored[] {
  let at: number | undefined = tuple.dataStart;
  return columns.map((column, place) => {
    if (place >= tuple.columnCount) return 'absent';
    if (at === undefined) return 'garbled';
    try {
      if (isNullAt(tuple, place)) return null;
      const datum = readDatum(tuple.bytes, at, column);
      at = datum.end;
      return datum;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      at = undefined;
      return 'garbled';
    }
  });
}

/**
 * A rolled-back transaction may have added a column of its own in this place, of another type. The server
 * could crash on such bytes, so a rolled-back version older than the column's definition is never sent to it.
 */
function mayPredate({ stamps }: StampedLine, column: StoredColumn): boolean {
  const { xid, status } = stamps!.creator;
  return status === 'aborted' && widenXid(column.definedBy, xid) > xid;
}

function valueOf(datum: Stored, column: StoredColumn, printed: string | undefined, asked: boolean): Value {
  if (datum === null) return { text: null };
  if (datum === 'absent') return { text: column.missingValue, storage: 'default' };
  if (datum === 'garbled') return { text: 'not readable as this column', form: 'unknown' };
  if (datum.storage === 'external') {
    if (printed !== undefined) return { text: printed, storage: 'toast' };
    const state = asked ? 'already removed from' : 'not fetched from';
    return { text: `${formatBytes(toastedSize(datum))}, ${state} TOAST`, form: 'unknown', storage: 'toast' };
  }
  const text = printed ?? decodeValue(column.type!, datum.bytes);
  const value: Value =
    text === undefined ? { text: `\\x${datum.bytes.toString('hex')}`, form: 'bytes' } : { text };
  return datum.storage === 'compressed' ? { ...value, storage: 'compressed' } : value;
}

/** A TOAST pointer starts with the value's size, which counts a four-byte header. */
function toastedSize(datum: Datum): number {
  return datum.bytes.readUInt32LE(0) - 4;
}
