import type { Sql } from '../server/server';
import { STORAGE_COLUMNS, type PageCosts } from './table-statistics';

export interface IndexStatistics extends PageCosts {
  readonly oid: number;
  readonly tableOid: number;
  readonly name: string;
  readonly method: string;
  readonly unique: boolean;
  readonly predicate: string | null;
  readonly pagesOnDisk: number;
  readonly recordedPages: number;
  readonly recordedRows: number;
  readonly keys: readonly IndexKey[];
}

export interface IndexKey {
  /** The quoted column or the expression, without a table's name. */
  readonly definition: string;
  /** The table's column; null for an expression. */
  readonly column: string | null;
  /** The index's own name for it, under which an expression's statistics are kept. */
  readonly attribute: string;
  readonly operatorClass: string;
}

/** Every valid index of these tables. */
export function readIndexStatistics(sql: Sql, tableOids: readonly number[]): Promise<IndexStatistics[]> {
  return sql.rows<IndexStatistics>(QUERY, [tableOids]);
}

const QUERY = `
  SELECT c.oid, i.indrelid AS "tableOid", c.relname AS name, am.amname AS method, i.indisunique AS unique,
         pg_get_expr(i.indpred, i.indrelid) AS predicate, ${STORAGE_COLUMNS},
         c.relpages AS "recordedPages", c.reltuples::float8 AS "recordedRows",
         (SELECT json_agg(json_build_object(
                   'definition', pg_get_indexdef(c.oid, k, false),
                   'column', (SELECT attname FROM pg_attribute WHERE attrelid = i.indrelid AND attnum = i.indkey[k - 1]),
                   'attribute', (SELECT attname FROM pg_attribute WHERE attrelid = c.oid AND attnum = k),
                   'operatorClass', (SELECT opcname FROM pg_opclass WHERE oid = i.indclass[k - 1])) ORDER BY k)
          FROM generate_series(1, i.indnkeyatts) k) AS keys
  FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid JOIN pg_am am ON am.oid = c.relam
  WHERE i.indrelid = ANY ($1::oid[]) AND i.indisvalid`;
