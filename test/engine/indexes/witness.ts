import type { Sql } from '../../../engine/server/server';
import type { Look } from '../../../engine/workbench/workbench';

/**
 * The blocks of an index that PostgreSQL really reads for a query, in block order: evict the index, run the
 * query, and see what is in the buffer cache. Planning reads pages too, so the plan is made first, as a
 * cursor. `settings` should force the scan wanted; it throws if the plan does not use the index.
 */
export async function witnessPages(
  look: Look,
  index: string,
  query: string,
  settings: Record<string, string> = { enable_seqscan: 'off' },
): Promise<number[]> {
  const evict = await look.tool('pg_buffercache_evict_relation');
  const buffers = await look.tool('pg_buffercache_pages');
  return look.inSession(look.session, 'reads', async (sql: Sql) => {
    const all = { jit: 'off', max_parallel_workers_per_gather: '0', cursor_tuple_fraction: '1', ...settings };
    for (const setting of Object.entries(all)) await sql.text('SELECT set_config($1, $2, true)', setting);
    const plan = (await sql.text(`EXPLAIN ${query}`)).join('\n');
    if (!plan.includes(index.replace(/^.*\./, '')))
      throw new Error(`The plan does not use ${index}:\n${plan}`);
    await sql.text(`DECLARE witness NO SCROLL CURSOR FOR ${query}`);
    await sql.text(`SELECT ${evict}($1::regclass)`, [index]);
    await sql.text('MOVE ALL IN witness; CLOSE witness');
    const rows = await sql.text(
      `SELECT block FROM ${buffers}() AS b(id int, file oid, space oid, database oid, fork int2, block int8,
                                          dirty bool, usage int2, pins int)
       WHERE file = pg_relation_filenode($1::regclass) AND fork = 0 ORDER BY block`,
      [index],
    );
    return rows.map(([block]) => Number(block));
  });
}

/** Block numbers as the witness gives them, without the metapage. GiST has none: its block 0 is the root. */
export function withoutMetapage(blocks: readonly number[]): number[] {
  return blocks.filter((block) => block !== 0).sort((a, b) => a - b);
}
