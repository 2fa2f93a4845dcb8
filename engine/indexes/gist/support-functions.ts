import type { IndexColumn, OpenIndex } from '../method';
import type { SupportNote } from './model';

interface SupportFunction {
  /** `pg_amproc.amprocnum`, whose meaning the access method fixes. */
  readonly number: number;
  readonly name: string;
  readonly schema: string;
  /** The C symbol, which tells what it does whatever it or its operator class is called. */
  readonly symbol: string;
}

export interface SupportedColumn extends IndexColumn {
  readonly functions: readonly SupportFunction[];
}

/** The key columns, each with the support functions of its operator class. */
export async function loadSupportedColumns(index: OpenIndex): Promise<SupportedColumn[]> {
  const columns = index.columns.slice(0, index.keyCount);
  const rows = await index.sql.rows<SupportFunction & { classOid: number }>(
    `SELECT c.oid AS "classOid", a.amprocnum::int AS number, p.proname::text AS name,
            n.nspname::text AS schema, p.prosrc AS symbol
     FROM pg_catalog.pg_opclass c
     JOIN pg_catalog.pg_amproc a
       ON (a.amprocfamily, a.amproclefttype, a.amprocrighttype) = (c.opcfamily, c.opcintype, c.opcintype)
     JOIN pg_catalog.pg_proc p ON p.oid = a.amproc
     JOIN pg_catalog.pg_namespace n ON n.oid = p.pronamespace
     WHERE c.oid = ANY ($1::pg_catalog.oid[]) ORDER BY a.amprocnum`,
    [columns.map((column) => column.classOid)],
  );
  return columns.map((column) => ({
    ...column,
    functions: rows.filter((row) => row.classOid === column.classOid),
  }));
}

export function supportFunction(column: SupportedColumn, number: number): SupportFunction | undefined {
  return column.functions.find((candidate) => candidate.number === number);
}

/** By support number, from 1: the role of each function, and what it does. */
export type Roles = readonly (readonly [role: string, meaning: string])[];

/** The functions that each column's class has, with what they do. */
export function describeSupport(columns: readonly SupportedColumn[], roles: Roles): SupportNote[] {
  return columns.map((column) => ({
    column: column.expression,
    operatorClass: column.operatorClass ?? '',
    functions: roles.map(([role, meaning], place) => ({
      role,
      meaning,
      name: supportFunction(column, place + 1)?.name ?? null,
    })),
  }));
}
