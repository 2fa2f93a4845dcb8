import type { SchemaElement, SchemaTree } from 'hyparquet';
import { isListLike, isMapLike } from 'hyparquet/src/schema.js';
import { arrayLiteral } from '../source';
import { printText, scalarFor, type Scalar } from './values';

/** A top-level field as a column: a scalar as itself, a list of scalars as an array, all else as jsonb. */
export function columnFor(field: SchemaTree, name: string, givenType: string | undefined): Scalar {
  const item = isListLike(field) ? itemOf(field) : field;
  const isList = item !== field || field.element.repetition_type === 'REPEATED';
  if (item.children.length > 0 || /^jsonb?$/i.test(givenType ?? ''))
    return { type: 'jsonb', print: jsonPrinter(field) };
  const scalar = scalarFor(item.element);
  if (isList) {
    const printItem = (stored: unknown): string | null => (isNull(stored) ? null : scalar.print(stored));
    return {
      ...scalar,
      type: `${scalar.type}[]`,
      print: (list) => arrayLiteral(Array.from(list as unknown[], printItem)),
    };
  }
  if (scalar.type !== 'bytea' || givenType === 'bytea') return scalar;
  return givenType
    ? { type: 'text', print: printText }
    : { ...scalar, remark: `if it is text, add ${name}::text` };
}

/**
 * The schema without the meanings of its scalars, so that hyparquet gives each value as it is stored.
 * Its own conversions round decimals to floats and timestamps to milliseconds.
 */
export function storedSchema({ element, children }: SchemaTree, isInVariant = false): SchemaElement[] {
  const staysAsItIs = isInVariant || element.logical_type?.type === 'VARIANT';
  if (children.length > 0 || staysAsItIs)
    return [element, ...children.flatMap((child) => storedSchema(child, staysAsItIs))];
  return [
    {
      ...element,
      logical_type: undefined,
      converted_type: scalarFor(element).type === 'text' ? 'UTF8' : undefined,
    },
  ];
}

export function isNull(stored: unknown): stored is null | undefined {
  return stored === null || stored === undefined;
}

type Printer = (stored: unknown) => string;

function jsonPrinter(field: SchemaTree, isItem = false): Printer {
  const print =
    field.element.repetition_type === 'REPEATED' && !isItem ? listPrinter(field) : singlePrinter(field);
  return (stored) => (isNull(stored) ? 'null' : print(stored));
}

function singlePrinter(field: SchemaTree): Printer {
  if (field.element.logical_type?.type === 'VARIANT') return printVariant;
  if (isListLike(field)) return listPrinter(itemOf(field));
  const [key, value] = isMapLike(field) ? (field.children[0]?.children ?? []) : [];
  if (key && value) {
    const [printKey, printValue] = [keyPrinter(key.element), jsonPrinter(value)];
    return (map) =>
      printObject(
        Object.entries(map as object).map(([name, stored]) => [printKey(name), printValue(stored)]),
      );
  }
  if (field.children.length > 0) {
    const members = field.children.map((child) => [child.element.name, jsonPrinter(child)] as const);
    return (struct) =>
      printObject(members.map(([name, print]) => [name, print((struct as Record<string, unknown>)[name])]));
  }
  const { type, print } = scalarFor(field.element);
  if (/^(?:jsonb|boolean|integer|bigint|numeric)$/.test(type)) return print;
  const isFloat = type === 'real' || type === 'double precision';
  return (stored) =>
    isFloat && Number.isFinite(Number(print(stored))) ? print(stored) : JSON.stringify(print(stored));
}

function listPrinter(item: SchemaTree): Printer {
  const print = jsonPrinter(item, true);
  return (list) => `[${Array.from(list as unknown[], print).join(',')}]`;
}

/** A map comes as an object, whose keys are the stored values made strings. */
function keyPrinter(element: SchemaElement): (key: string) => string {
  const { type, print } = scalarFor(element);
  if (type === 'text' || /^(?:BOOLEAN|FLOAT|DOUBLE)$/.test(element.type ?? '')) return String;
  if (element.type === 'INT32') return (key) => print(Number(key));
  return (key) =>
    print(
      element.type?.startsWith('INT') ? BigInt(key) : Uint8Array.from(key.split(',').filter(Boolean), Number),
    );
}

function printVariant(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Uint8Array) return JSON.stringify(`\\x${Buffer.from(value).toString('hex')}`);
  if (Array.isArray(value)) return `[${value.map(printVariant).join(',')}]`;
  if (isNull(value) || typeof value !== 'object' || value instanceof Date)
    return JSON.stringify(value ?? null);
  return printObject(Object.entries(value).map(([name, member]) => [name, printVariant(member)]));
}

function printObject(members: readonly (readonly [string, string])[]): string {
  return `{${members.map(([name, json]) => `${JSON.stringify(name)}:${json}`).join(',')}}`;
}

/** Older writers leave out the level between a list and its items. */
function itemOf(list: SchemaTree): SchemaTree {
  const repeated = list.children[0] ?? list;
  return repeated.children[0] ?? repeated;
}
