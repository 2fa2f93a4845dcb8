/** Plans of shapes and sizes that no quick query gives. */

export function timed(type: string, ms: number, more: object = {}, ...children: object[]) {
  return {
    'Node Type': type,
    'Startup Cost': 0,
    'Total Cost': 10,
    'Plan Rows': 1,
    'Plan Width': 4,
    'Actual Startup Time': 0,
    'Actual Total Time': ms,
    'Actual Rows': 1,
    'Actual Loops': 1,
    ...more,
    ...(children.length > 0 && { Plans: children }),
  };
}

export function widePlan(scans: number) {
  const Plans = Array.from({ length: scans }, (_, n) => timed('Seq Scan', 1, { 'Relation Name': `t${n}` }));
  return { Plan: { ...timed('Append', scans + 1), Plans }, 'Execution Time': scans + 2 };
}

export function deepPlan(depth: number) {
  let node = timed('Result', 1);
  for (let level = 2; level <= depth; level++) node = timed('Materialize', level, {}, node);
  return { Plan: node, 'Execution Time': depth };
}

/** One query before and after an index, with round figures. */
export const SEQ_SCAN = `Seq Scan on users  (cost=0.00..4370.00 rows=1 width=26) (actual time=0.010..20.000 rows=1 loops=1)
  Filter: (username = 'user_7'::text)
  Rows Removed by Filter: 199999
  Buffers: shared hit=1870
Planning Time: 0.100 ms
Execution Time: 21.000 ms`;

export const INDEX_SCAN = `Index Scan using users_username_idx on users  (cost=0.42..8.44 rows=1 width=26) (actual time=0.040..0.050 rows=1 loops=1)
  Index Cond: (username = 'user_7'::text)
  Buffers: shared hit=4
Planning Time: 0.100 ms
Execution Time: 0.100 ms`;
