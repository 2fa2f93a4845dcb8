import type { Sql } from '../server/server';

/** A row of `pg_stats`. Values are PostgreSQL's own text, and shares run from 0 to 1. */
export interface ColumnStatistics {
  /** Of the table, or of the index for an indexed expression. */
  readonly relationOid: number;
  readonly column: string;
  /** Whether it covers the table's partitions or children as well. */
  readonly inherited: boolean;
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

/** Only what the session's role may read. Without `columns`, every column. */
export function readColumnStatistics(
  sql: Sql,
  relationOids: readonly number[],
  columns?: readonly string[],
): Promise<ColumnStatistics[]> {
  return sql.rows<ColumnStatistics>(QUERY, [relationOids, columns ?? null]);
}

const texts = (column: string): string => `coalesce(to_json(${column}::text::text[]), '[]')`;
const shares = (column: string): string => `coalesce(to_json(${column}::float8[]), '[]')`;

// OFFSET 0 keeps it a lookup by name for each relation, in place of a scan of all statistics.
const QUERY = `
  SELECT c.oid AS "relationOid", s.attname AS column, s.inherited, s.null_frac::float8 AS "nullShare",
         s.n_distinct::float8 AS distinct, s.correlation::float8,
         ${texts('s.most_common_vals')} AS "commonValues", ${shares('s.most_common_freqs')} AS "commonShares",
         ${texts('s.histogram_bounds')} AS histogram,
         ${texts('s.most_common_elems')} AS "commonElements",
         ${shares('s.most_common_elem_freqs')} AS "commonElementShares",
         s.elem_count_histogram[cardinality(s.elem_count_histogram)]::float8 AS "averageElements"
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace,
       LATERAL (SELECT * FROM pg_stats WHERE schemaname = n.nspname AND tablename = c.relname OFFSET 0) s
  WHERE c.oid = ANY ($1::oid[]) AND ($2::text[] IS NULL OR s.attname = ANY ($2::text[]))`;
