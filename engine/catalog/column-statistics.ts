import type { Sql } from '../server/server';

/** A row of `pg_stats`. Values are PostgreSQL's own text, and shares run from 0 to 1. */
export interface ColumnStatistics {
  /** Of the table, or of the index for an indexed expression. */
  readonly relationOid: number;
  readonly column: string;
  /** Whether it covers the table's partitions or children as well. */
  readonly inherited: boolean;
  /** The SQL name of the collation that orders the histogram. */
  readonly collation: string | null;
  readonly nullShare: number;
  /** `n_distinct`: a count, or when negative a share of the rows, or 0 for unknown. */
  readonly distinct: number;
  readonly commonValues: readonly string[];
  readonly commonShares: readonly number[];
  /** Bounds of buckets that hold equally many of the rows that are neither common nor null. */
  readonly histogram: readonly string[];
  readonly correlation: number | null;
  /** For arrays and text search vectors. */
  readonly commonElements: readonly string[];
  readonly commonElementShares: readonly number[];
  /** For arrays: how many distinct elements one holds on average. */
  readonly averageElements: number | null;
}

/** Only what the session's role may read. */
export function readColumnStatistics(
  sql: Sql,
  relationOids: readonly number[],
  columns: readonly string[],
): Promise<ColumnStatistics[]> {
  return sql.rows<ColumnStatistics>(COLUMNS, [relationOids, columns]);
}

/** What CREATE STATISTICS gathers for expressions, from version 15. `column` holds the expression. */
export function readExpressionStatistics(
  sql: Sql,
  tableOids: readonly number[],
): Promise<ColumnStatistics[]> {
  return sql.rows<ColumnStatistics>(EXPRESSIONS, [tableOids]);
}

const texts = (column: string): string => `coalesce(to_json(${column}::text::text[]), '[]')`;
const shares = (column: string): string => `coalesce(to_json(${column}::float8[]), '[]')`;

const FIGURES = `
  c.oid AS "relationOid", s.inherited, s.null_frac::float8 AS "nullShare",
  s.n_distinct::float8 AS distinct, s.correlation::float8,
  ${texts('s.most_common_vals')} AS "commonValues", ${shares('s.most_common_freqs')} AS "commonShares",
  ${texts('s.histogram_bounds')} AS histogram,
  ${texts('s.most_common_elems')} AS "commonElements",
  ${shares('s.most_common_elem_freqs')} AS "commonElementShares",
  s.elem_count_histogram[cardinality(s.elem_count_histogram)]::float8 AS "averageElements"`;

// OFFSET 0 keeps it a lookup by name for each relation, in place of a scan of all statistics.
const rowsOf = (view: string): string => `
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace,
       LATERAL (SELECT * FROM ${view} WHERE schemaname = n.nspname AND tablename = c.relname OFFSET 0) s
  WHERE c.oid = ANY ($1::oid[])`;

const COLUMNS = `
  SELECT s.attname AS column, ${FIGURES},
         (SELECT nullif(attcollation, 0)::regcollation::text FROM pg_attribute
          WHERE attrelid = c.oid AND attname = s.attname) AS collation
  ${rowsOf('pg_stats')} AND s.attname = ANY ($2::text[])`;

const EXPRESSIONS = `
  SELECT s.expr AS column, ${FIGURES}, NULL AS collation
  ${rowsOf('pg_stats_ext_exprs')} AND s.null_frac IS NOT NULL`;
