import type { Sql } from '../server/server';

/** The settings that costs depend on, in `pg_settings` units, with the value that stands in on a server without them. */
const DEFAULTS = {
  seq_page_cost: 1,
  random_page_cost: 4,
  cpu_tuple_cost: 0.01,
  cpu_index_tuple_cost: 0.005,
  cpu_operator_cost: 0.0025,
  parallel_setup_cost: 1000,
  parallel_tuple_cost: 0.1,
  parallel_leader_participation: 1,
  max_parallel_workers_per_gather: 2,
  /** Pages. */
  min_parallel_table_scan_size: 1024,
  /** Pages. */
  effective_cache_size: 524288,
  /** Kilobytes. */
  work_mem: 4096,
  hash_mem_multiplier: 1,
  block_size: 8192,
};

export type PlannerSettings = Readonly<Record<keyof typeof DEFAULTS, number>>;

export async function readPlannerSettings(sql: Sql): Promise<PlannerSettings> {
  const rows = await sql.rows<{ name: string; setting: string }>(
    'SELECT name, setting FROM pg_catalog.pg_settings WHERE name = ANY ($1::text[])',
    [Object.keys(DEFAULTS)],
  );
  const read = rows.map(({ name, setting }) => [name, { on: 1, off: 0 }[setting] ?? Number(setting)]);
  return { ...DEFAULTS, ...Object.fromEntries(read) };
}

/** Sets them until the transaction or savepoint is rolled back. */
export async function applySettings(
  sql: Sql,
  settings: Readonly<Record<string, string>> = {},
): Promise<void> {
  if (Object.keys(settings).length === 0) return;
  await sql.text('SELECT pg_catalog.set_config(key, value, true) FROM pg_catalog.json_each_text($1)', [
    JSON.stringify(settings),
  ]);
}
