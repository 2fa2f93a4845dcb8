import { types } from 'pg';

type Parser = (text: string) => unknown;

const BIGINT = 20;
const BIGINT_ARRAY = 1016;
const TEXT_ARRAY = 1009;
/** bool, bytea, int2, int4, oid, json, float4, float8, jsonb, and their arrays. */
const PARSED_BY_DRIVER = new Set([
  16, 17, 21, 23, 26, 114, 700, 701, 3802, 1000, 1001, 1005, 1007, 1028, 199, 1021, 1022, 3807,
]);
/** Arrays of "char", name, text, tid, xid and varchar. */
const ARRAYS_OF_TEXT = new Set([1002, 1003, TEXT_ARRAY, 1010, 1011, 1015]);

/** How `Sql.rows` reads a column. Dates and numerics stay text, since JavaScript would change them. */
export function parserFor(typeOid: number): Parser {
  if (typeOid === BIGINT) return Number;
  if (typeOid === BIGINT_ARRAY) {
    return (text) =>
      (driverParser(TEXT_ARRAY)(text) as (string | null)[]).map((item) => item && Number(item));
  }
  if (ARRAYS_OF_TEXT.has(typeOid)) return driverParser(TEXT_ARRAY);
  return PARSED_BY_DRIVER.has(typeOid) ? driverParser(typeOid) : (text) => text;
}

/** A parameter in PostgreSQL's text form. */
export function toParameter(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
  if (Array.isArray(value)) return `{${value.map(toArrayElement).join(',')}}`;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function toArrayElement(value: unknown): string {
  const text = toParameter(value);
  if (text === null) return 'NULL';
  return Array.isArray(value) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`;
}

function driverParser(typeOid: number): Parser {
  return types.getTypeParser(typeOid, 'text') as Parser;
}
