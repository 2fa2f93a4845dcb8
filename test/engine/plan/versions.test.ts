import assert from 'node:assert/strict';
import { describeNode } from '../../../engine/plan/describe';
import { planToJson, printPlan } from '../../../engine/plan/print';
import { readPlan } from '../../../engine/plan/readers/read-plan';

describe('plans from other versions and extensions', () => {
  it('reads the wording of PostgreSQL 9.6', async () => {
    const plan =
      await readPlan(`Aggregate  (cost=20.00..20.01 rows=1 width=8) (actual time=9.000..9.000 rows=1 loops=1)
  InitPlan 1 (returns $0,$1)
    ->  Seq Scan on limits  (cost=0.00..1.00 rows=1 width=8) (actual time=2.000..3.000 rows=1 loops=1)
  ->  Seq Scan on parts  (cost=10000000000.00..10000000018.00 rows=5 width=0) (actual time=3.100..8.000 rows=7 loops=1)
        Filter: (weight < $1)
        I/O Timings: read=0.250
Planning time: 0.100 ms
Execution time: 9.500 ms`);
    assert.deepEqual(
      plan.nodes.map((node) => node.selfMs),
      [1, 3, 5],
    );
    assert.deepEqual(
      [plan.planningMs, plan.executionMs, plan.nodes[2].fields['I/O Read Time']],
      [0.1, 9.5, 0.25],
    );
  });

  it('joins the two "Workers" that PostgreSQL 12 writes for a Sort', async () => {
    const { nodes } = await readPlan(`[{"Plan": {"Node Type": "Sort",
      "Workers": [{"Worker Number": 0, "Sort Method": "quicksort"}], "Workers": [{"Worker Number": 0, "Actual Rows": 5}]}}]`);
    assert.deepEqual(nodes[0].fields['Workers'], [
      { 'Worker Number': 0, 'Sort Method': 'quicksort', 'Actual Rows': 5 },
    ]);
  });

  it('reads the named subplans and I/O figures of PostgreSQL 19', async () => {
    const text = `Limit (actual time=1.000..9.000 rows=1.50 loops=1)
  InitPlan expr_1
    ->  Result (actual time=3.000..3.000 rows=1.00 loops=1)
          Replaces: Scan on limits
  ->  Seq Scan on parts (actual time=3.100..8.000 rows=7.00 loops=1)
        Filter: (weight < (InitPlan expr_1).col1)
        Prefetch: avg=1.50 max=4 capacity=94
        I/O: count=3 waits=1 size=2.00 in-progress=1.25
Execution Time: 9.500 ms`;
    const plan = await readPlan(text);
    assert.deepEqual(
      plan.nodes.map((node) => node.selfMs),
      [1, 3, 5],
    );
    assert.deepEqual(
      [plan.nodes[2].fields['Max Prefetch Distance'], plan.nodes[2].fields['Average I/Os In Progress']],
      [4, 1.25],
    );
    assert.equal(printPlan(plan), text);
  });

  it('keeps nodes, fields and lines that it does not know', async () => {
    const text = `Gather Motion 3:1  (cost=0.00..9.00 rows=5 width=4)
  Slices: 2
  ->  Custom Scan (ChunkAppend) on metrics  (cost=0.00..8.00 rows=5 width=4)
        Chunks excluded during startup: 4
        a remark with no name
Optimizer: other`;
    const plan = await readPlan(text);
    assert.equal(printPlan(plan), text);
    assert.equal(printPlan(await readPlan(planToJson(plan))), text);
    assert.deepEqual(
      [plan.nodes[0].type, plan.nodes[1].fields['Chunks excluded during startup']],
      ['Gather Motion 3:1', 4],
    );
    assert.match(describeNode(plan, plan.nodes[0]), /does not know what a Gather Motion 3:1 node does/);
  });

  it('keeps a field called __proto__, and every digit of a query identifier', async () => {
    const plan = await readPlan(
      '{"Plan": {"Node Type": "Result", "__proto__": {"Alias": "x"}}, "Query Identifier": -5424821330993577306}',
    );
    assert.deepEqual(
      [Object.keys(plan.nodes[0].fields), plan.nodes[0].alias],
      [['Node Type', '__proto__'], null],
    );
    assert.equal(plan.fields['Query Identifier'], '-5424821330993577306');
    assert.match(planToJson(plan), /"Query Identifier": -5424821330993577306\n/);
  });

  it('reads a one-node plan that has lost its indentation', async () => {
    const plan = await readPlan(
      'Seq Scan on t (cost=0.00..9.00 rows=5 width=4)\nFilter: (a = 1)\nPlanning Time: 0.1 ms',
    );
    assert.deepEqual([plan.nodes[0].fields['Filter'], plan.fields], ['(a = 1)', { 'Planning Time': 0.1 }]);
  });
});
