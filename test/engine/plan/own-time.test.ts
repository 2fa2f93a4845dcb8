import assert from 'node:assert/strict';
import fc from 'fast-check';
import { buildPlan } from '../../../engine/plan/build';
import type { Plan } from '../../../engine/plan/model';
import { readPlan } from '../../../engine/plan/readers/read-plan';
import { labelOf } from '../../../engine/plan/title';
import { sum } from '../../../engine/plan/tree';
import { timed } from './made-up-plans';
import { useSampleDatabase } from './sample-database';
import { off, PARALLEL, QUERIES } from './sample-queries';

function assertAddsUp({ nodes }: Plan, wholeMs: number) {
  for (const node of nodes)
    assert.ok(node.selfMs! >= 0 && node.selfMs! <= node.totalMs! + 1e-6, labelOf(node));
  const own = sum(nodes.map((node) => node.selfMs!));
  assert.ok(Math.abs(own - wholeMs) <= wholeMs / 100 + 1e-4, `${own} is not ${wholeMs}`);
}

const reportedMs = (plan: Plan) => plan.nodes[0].fields['Actual Total Time'] as number;

/**
 * Each query sleeps for a known time in known nodes. A busy machine can only add to that, and since own times
 * add up to the whole, time that is given to the wrong node is missing from the right one.
 */
const SLEEPERS: [name: string, sql: string, leastMs: Record<string, number>, settings?: string][] = [
  [
    'the inner side of a nested loop',
    'SELECT * FROM kinds k, LATERAL (SELECT FROM bins WHERE id = k.id AND nap(4) OFFSET 0) b WHERE k.id BETWEEN 1 AND 5',
    { 'on bins': 20 },
  ],
  [
    'a CTE that is read twice',
    'WITH c AS MATERIALIZED (SELECT * FROM bins WHERE id <= 5 AND nap(4)) SELECT * FROM c a JOIN c b USING (id) WHERE nap(2 + 0 * a.id)',
    { 'on bins': 20, 'on c a': 9 },
  ],
  [
    'a CTE that reads another',
    `WITH a AS MATERIALIZED (SELECT * FROM bins WHERE id <= 5 AND nap(4)), b AS MATERIALIZED (SELECT * FROM a WHERE nap(2))
     SELECT * FROM b WHERE nap(3)`,
    { 'on bins': 20, 'on a': 10, 'on b$': 15 },
  ],
  [
    'a recursive CTE',
    'WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 6 AND nap(4)) SELECT * FROM r WHERE nap(2)',
    { WorkTable: 20, 'CTE Scan': 12 },
  ],
  [
    'an InitPlan that is listed above the node that runs it',
    'SELECT count(*) FROM kinds WHERE id < (SELECT count(*) FROM bins WHERE id <= 5 AND nap(4)) AND nap(2)',
    { 'on bins': 20, 'on kinds': 10 },
  ],
  [
    'an InitPlan in an output list',
    'SELECT (SELECT count(*) FROM bins WHERE id <= 5 AND nap(4)), id FROM kinds WHERE id < 5 AND nap(2) ORDER BY label',
    { 'on bins': 20, 'on kinds': 10 },
  ],
  [
    'a SubPlan for each row',
    'SELECT (SELECT kind FROM bins WHERE id = k.id AND nap(4)) FROM kinds k WHERE id BETWEEN 1 AND 5 AND nap(2)',
    { 'on bins': 20, 'on kinds': 10 },
  ],
  [
    'a hashed SubPlan',
    'SELECT * FROM kinds WHERE id NOT IN (SELECT kind FROM bins WHERE id <= 5 AND nap(4))',
    { 'on bins': 20 },
  ],
  [
    'a SubPlan in a hash condition',
    'SELECT * FROM kinds k JOIN kinds l ON k.id = (SELECT kind FROM bins WHERE id = l.id AND nap(4)) WHERE l.id BETWEEN 1 AND 5',
    { 'on bins': 20 },
    off('nestloop', 'mergejoin'),
  ],
  [
    'a writing CTE that is read',
    'WITH gone AS (DELETE FROM bins WHERE id <= 5 AND nap(4) RETURNING id) SELECT * FROM gone WHERE nap(2)',
    { 'Scan .*on bins': 20, 'on gone': 10 },
  ],
  [
    'three processes that share a scan',
    'SELECT count(*) FROM parts WHERE id % 1000 = 0 AND nap(3)',
    { 'on parts': 20 },
    PARALLEL,
  ],
  [
    'an InitPlan that workers need',
    'SELECT count(*) FROM parts WHERE weight < (SELECT count(*) FROM bins WHERE id <= 5 AND nap(4))',
    { 'on bins': 20 / 3 },
    PARALLEL + off('indexscan', 'bitmapscan'),
  ],
];

describe('own time', () => {
  const database = useSampleDatabase(`
    CREATE FUNCTION nap(ms int) RETURNS boolean PARALLEL SAFE COST 500 LANGUAGE plpgsql AS
      'BEGIN PERFORM pg_sleep(ms / 1000.0); RETURN true; END'`);

  it('is never negative, and adds up to the root’s reported time, as own buffers do', async () => {
    for (const [sql, settings] of QUERIES) {
      for (const options of ['ANALYZE', 'ANALYZE, VERBOSE, FORMAT json']) {
        const plan = await readPlan(await database.explain(options, sql, settings));
        assertAddsUp(plan, reportedMs(plan));
        const { 'Shared Hit Blocks': hit = 0, 'Shared Read Blocks': read = 0 } = plan.nodes[0].fields;
        const buffers = sum(plan.nodes.map((node) => node.selfBuffers ?? 0));
        assert.ok(Math.abs(buffers - Number(hit) - Number(read)) <= 1, sql);
      }
    }
  });

  for (const [name, sql, leastMs, settings] of SLEEPERS) {
    it(`goes to the node that spent it: ${name}`, async () => {
      for (const options of ['ANALYZE', 'ANALYZE, VERBOSE, FORMAT json']) {
        const text = await database.explain(options, sql, settings);
        const plan = await readPlan(text);
        assertAddsUp(plan, reportedMs(plan));
        for (const [label, ms] of Object.entries(leastMs)) {
          const nodes = plan.nodes.filter((node) =>
            new RegExp(label).test(labelOf(node).replace('public.', '')),
          );
          assert.ok(sum(nodes.map((node) => node.selfMs!)) >= ms * 0.97, `${label} in\n${text}`);
        }
      }
    });
  }

  it('counts a writing CTE that runs after the root has finished', async () => {
    const sql = 'WITH gone AS (DELETE FROM bins WHERE id <= 5 AND nap(4)) SELECT 1';
    const plan = await readPlan(await database.explain('ANALYZE', sql));
    assertAddsUp(plan, plan.nodes[0].totalMs!);
    assert.ok(plan.nodes.find((node) => node.type.endsWith('Scan'))!.selfMs! >= 20);
    assert.ok(plan.nodes[0].totalMs! <= plan.executionMs!);
  });

  it('is zero for a node that never ran, and unknown without timing', async () => {
    const sql = 'SELECT * FROM readings WHERE day = (SELECT 3)';
    const { nodes } = await readPlan(await database.explain('ANALYZE', sql));
    const idle = nodes.filter((node) => node.loops === 0);
    assert.deepEqual(
      idle.map((node) => [node.relation, node.selfMs, node.totalMs, node.misestimate]),
      [['readings_2', 0, 0, null]],
    );
    for (const options of ['COSTS', 'ANALYZE, TIMING OFF']) {
      const untimed = await readPlan(await database.explain(options, sql));
      assert.deepEqual(
        new Set(untimed.nodes.flatMap((node) => [node.selfMs, node.totalMs])),
        new Set([null]),
      );
    }
  });

  const ownTimes = (root: object) => buildPlan(root).nodes.map((node) => node.selfMs);

  it('takes the loops under a Gather as running at the same time, but not those of a bitmap’s builder', () => {
    const index = timed('Bitmap Index Scan', 30);
    const heap = timed('Bitmap Heap Scan', 90, { 'Actual Loops': 3, 'Parallel Aware': true }, index);
    assert.deepEqual(ownTimes(timed('Gather', 100, { 'Workers Launched': 2 }, heap)), [10, 60, 30]);
  });

  it('takes what rounding added from the node that was rounded', () => {
    const lookups = timed('Index Scan', 0.001, { 'Actual Loops': 100_000 });
    assert.deepEqual(ownTimes(timed('Nested Loop', 80, {}, timed('Seq Scan', 10), lookups)), [0, 10, 70]);
  });

  it('adds up even where the reported times contradict each other', () => {
    const roles = [
      {},
      {},
      { 'Parent Relationship': 'InitPlan', 'Subplan Name': 'InitPlan 1' },
      { 'Parent Relationship': 'InitPlan', 'Subplan Name': 'CTE c' },
      { 'Parent Relationship': 'SubPlan', 'Subplan Name': 'SubPlan 2' },
    ];
    const seed = fc.record({
      under: fc.nat(),
      ms: fc.nat(9000),
      loops: fc.constantFrom(0, 1, 1, 3, 5000),
      type: fc.constantFrom('Sort', 'Gather', 'CTE Scan', 'ModifyTable'),
      role: fc.constantFrom(...roles),
      filter: fc.constantFrom('true', '(InitPlan 1).col1', '(SubPlan 2)'),
    });
    const addsUp = fc.property(fc.array(seed, { minLength: 1, maxLength: 25, size: 'max' }), (seeds) => {
      const nodes = seeds.map(({ ms, loops, type, role, filter }) => ({
        ...timed(type, ms / 1000, { 'Actual Loops': loops, 'CTE Name': 'c', Filter: filter, ...role }),
        Plans: [] as object[],
      }));
      nodes.slice(1).forEach((node, index) => nodes[seeds[index + 1].under % (index + 1)].Plans.push(node));
      const plan = buildPlan(timed('Limit', 5, {}, nodes[0]));
      assertAddsUp(plan, plan.nodes[0].totalMs!);
    });
    fc.assert(addsUp, { seed: 1, numRuns: 1500 });
  });
});
