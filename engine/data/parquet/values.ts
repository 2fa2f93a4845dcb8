import type { SchemaElement } from 'hyparquet';

/** A Parquet value's PostgreSQL type, and the way there from the value as it is stored. */
export interface Scalar {
  readonly type: string;
  readonly remark?: string;
  print(stored: unknown): string;
}

const UNITS_IN_A_SECOND = { MILLIS: 1000n, MICROS: 1_000_000n, NANOS: 1_000_000_000n };
type Unit = keyof typeof UNITS_IN_A_SECOND;
const SECONDS_IN_A_DAY = 86_400n;
/** The calendar repeats after 400 years. */
const DAYS_IN_400_YEARS = 146_097;

/** Goes by the logical type, or by the older converted type that some writers give alone. */
export function scalarFor(element: SchemaElement): Scalar {
  const { type, converted_type: converted = '', logical_type: logical } = element;
  const kind = logical?.type ?? converted.replace(/_(?:MILLIS|MICROS)$/, '');
  const unit =
    logical && 'unit' in logical ? logical.unit : converted.endsWith('MILLIS') ? 'MILLIS' : 'MICROS';
  const remark = unit === 'NANOS' ? 'rounded to microseconds' : undefined;
  switch (kind) {
    case 'STRING':
    case 'UTF8':
    case 'ENUM':
      return { type: 'text', print: printText };
    case 'JSON':
      return { type: 'jsonb', print: printText };
    case 'UUID':
      return {
        type: 'uuid',
        print: (stored) =>
          bytesOf(stored)
            .toString('hex')
            .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
      };
    case 'DECIMAL': {
      const scale = (logical && 'scale' in logical ? logical.scale : element.scale) ?? 0;
      return { type: 'numeric', print: (stored) => printDecimal(stored, scale) };
    }
    case 'DATE':
      return { type: 'date', print: (stored) => printDay(Number(stored), '') };
    case 'TIME':
      return { type: 'time', remark, print: (stored) => printClock(BigInt(stored as number), unit) };
    case 'TIMESTAMP': {
      const isUtc = logical && 'isAdjustedToUTC' in logical ? logical.isAdjustedToUTC : true;
      const print = (stored: unknown): string =>
        printTimestamp(stored as bigint, unit, isUtc ? '+00:00' : '');
      return { type: isUtc ? 'timestamptz' : 'timestamp', remark, print };
    }
    case 'INTERVAL':
      return { type: 'interval', print: (stored) => printInterval(bytesOf(stored)) };
    case 'FLOAT16':
      return { type: 'real', print: (stored) => String(halfFloat(bytesOf(stored).readUInt16LE())) };
  }
  const isUnsigned = logical?.type === 'INTEGER' ? !logical.isSigned : converted.startsWith('UINT');
  switch (type) {
    case 'BOOLEAN':
      return { type: 'boolean', print: String };
    case 'INT32':
      return isUnsigned
        ? { type: 'bigint', print: (stored) => String((stored as number) >>> 0) }
        : { type: 'integer', print: String };
    case 'INT64':
      return isUnsigned
        ? { type: 'numeric', print: (stored) => String(BigInt.asUintN(64, stored as bigint)) }
        : { type: 'bigint', print: String };
    case 'FLOAT':
      return { type: 'real', print: printFloat };
    case 'DOUBLE':
      return { type: 'double precision', print: printFloat };
    case 'INT96': // The reader has made it nanoseconds.
      return { type: 'timestamp', print: (stored) => printTimestamp(stored as bigint, 'NANOS', '') };
    default:
      return { type: 'bytea', print: (stored) => `\\x${bytesOf(stored).toString('hex')}` };
  }
}

export function printText(stored: unknown): string {
  return typeof stored === 'string' ? stored : bytesOf(stored).toString();
}

function printFloat(stored: unknown): string {
  return Object.is(stored, -0) ? '-0' : String(stored);
}

function bytesOf(stored: unknown): Buffer {
  const { buffer, byteOffset, byteLength } = stored as Uint8Array;
  return Buffer.from(buffer, byteOffset, byteLength);
}

function printDecimal(stored: unknown, scale: number): string {
  const unscaled =
    stored instanceof Uint8Array
      ? BigInt.asIntN(stored.length * 8, BigInt(`0x0${bytesOf(stored).toString('hex')}`))
      : (stored as number | bigint);
  return scale === 0 ? String(unscaled) : `${unscaled}e${-scale}`;
}

/** `rest` goes between the date and its era. */
function printDay(daysSince1970: number, rest: string): string {
  // DuckDB writes its infinite dates as the ends of the range.
  if (Math.abs(daysSince1970) >= 2 ** 31 - 1) return daysSince1970 > 0 ? 'infinity' : '-infinity';
  const cycles = Math.floor(daysSince1970 / DAYS_IN_400_YEARS);
  const date = new Date((daysSince1970 - cycles * DAYS_IN_400_YEARS) * 86_400_000);
  const year = date.getUTCFullYear() + cycles * 400;
  const text = String(year > 0 ? year : 1 - year).padStart(4, '0') + date.toISOString().slice(4, 10) + rest;
  return year > 0 ? text : `${text} BC`;
}

function printClock(units: bigint, unit: Unit): string {
  const perSecond = UNITS_IN_A_SECOND[unit];
  const seconds = Number(units / perSecond);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  const fraction = units % perSecond === 0n ? '' : `.${String(perSecond + (units % perSecond)).slice(1)}`;
  return parts.map((part) => String(part).padStart(2, '0')).join(':') + fraction;
}

function printTimestamp(units: bigint, unit: Unit, zone: string): string {
  if (units === 2n ** 63n - 1n || units === 1n - 2n ** 63n) return units > 0n ? 'infinity' : '-infinity';
  const perDay = UNITS_IN_A_SECOND[unit] * SECONDS_IN_A_DAY;
  const withinDay = ((units % perDay) + perDay) % perDay;
  return printDay(Number((units - withinDay) / perDay), `T${printClock(withinDay, unit)}${zone}`);
}

function printInterval(bytes: Buffer): string {
  return `${bytes.readUInt32LE(0)} months ${bytes.readUInt32LE(4)} days ${bytes.readUInt32LE(8)} milliseconds`;
}

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}
