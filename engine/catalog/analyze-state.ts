import type { Sql } from '../server/server';

export interface AnalyzeState {
  /** Whether any column has statistics that the session's role may read. */
  readonly hasStatistics: boolean;
  /**
   * `n_mod_since_analyze`. Sessions report their counts up to a second late, so it misses recent writes,
   * and can include writes made just before the ANALYZE.
   */
  readonly countedChanges: number;
}

export async function readAnalyzeState(sql: Sql, tableOid: number): Promise<AnalyzeState> {
  const [state] = await sql.rows<AnalyzeState>(
    `SELECT EXISTS (SELECT FROM pg_stats WHERE schemaname = n.nspname AND tablename = c.relname) AS "hasStatistics",
            pg_stat_get_mod_since_analyze(c.oid) AS "countedChanges"
     FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = $1`,
    [tableOid],
  );
  return state ?? { hasStatistics: false, countedChanges: 0 };
}
