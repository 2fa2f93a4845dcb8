import type { Sql } from '../server/server';

export interface AnalyzeState {
  /** Whether any column has statistics that the session's role may read. */
  readonly hasStatistics: boolean;
  /** Whether privileges or row security keep the table's statistics from that role. */
  readonly hidden: boolean;
  /**
   * `n_mod_since_analyze`. Sessions report their counts up to a second late, so it misses recent writes,
   * and can include writes made just before the ANALYZE.
   */
  readonly countedChanges: number;
  /** The names of its statistics objects, from CREATE STATISTICS. */
  readonly extended: readonly string[];
}

export async function readAnalyzeState(sql: Sql, tableOid: number): Promise<AnalyzeState> {
  const [state] = await sql.rows<AnalyzeState>(
    `SELECT EXISTS (SELECT FROM pg_stats WHERE schemaname = n.nspname AND tablename = c.relname) AS "hasStatistics",
            row_security_active(c.oid) OR NOT has_any_column_privilege(c.oid, 'SELECT') AS hidden,
            pg_stat_get_mod_since_analyze(c.oid) AS "countedChanges",
            to_json(ARRAY(SELECT stxname FROM pg_statistic_ext WHERE stxrelid = c.oid ORDER BY 1)) AS extended
     FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = $1`,
    [tableOid],
  );
  return state ?? { hasStatistics: false, hidden: false, countedChanges: 0, extended: [] };
}

export interface RowAges {
  readonly rows: number;
  /** Those that a later transaction than the last ANALYZE wrote. */
  readonly newerRows: number;
}

/** Reads the whole table, and needs a superuser. `source` is SQL for the table, as it stands after FROM. */
export async function readRowAges(sql: Sql, tableOid: number, source: string): Promise<RowAges | undefined> {
  const [ages] = await sql.rows<RowAges>(
    `SELECT count(*) AS rows,
            count(*) FILTER (WHERE age(xmin) < (SELECT min(age(s.xmin)) FROM pg_statistic s WHERE starelid = $1)) AS "newerRows"
     FROM ${source}`,
    [tableOid],
  );
  return ages;
}
