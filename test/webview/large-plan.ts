/** JSON EXPLAIN ANALYZE of a partition-wise join, with exactly `nodeCount` nodes. One late partition is slow. */
export function largePlanText(nodeCount: number): string {
  const joinCount = Math.floor((nodeCount - 1) / 4);
  const slow = Math.floor(joinCount * 0.7);
  const inputs = Array.from({ length: joinCount }, (_, part) => join(part, part === slow ? joinCount : 1));
  for (let part = 0; part < (nodeCount - 1) % 4; part++) inputs.push(scan(`extra_${part}`, 1));
  const root = node('Append', {}, 1, inputs);
  return JSON.stringify([{ Plan: root, 'Planning Time': 12, 'Execution Time': root['Actual Total Time'] }]);
}

function join(part: number, weight: number) {
  const hash = node('Hash', { 'Parent Relationship': 'Inner' }, 1, [scan(`items_${part}`, 1)]);
  const condition = `(orders_${part}.item_id = items_${part}.id)`;
  const fields = { 'Parent Relationship': 'Member', 'Join Type': 'Inner', 'Hash Cond': condition };
  return node('Hash Join', fields, 1, [scan(`orders_${part}`, weight * (1 + (part % 5))), hash]);
}

function scan(table: string, ownMs: number) {
  return node(
    'Seq Scan',
    { 'Parent Relationship': 'Outer', 'Relation Name': table, Alias: table },
    ownMs,
    [],
  );
}

interface Timed {
  'Actual Total Time': number;
}

function node(type: string, fields: object, ownMs: number, inputs: Timed[]) {
  const ms = inputs.reduce((sum, input) => sum + input['Actual Total Time'], ownMs);
  return {
    'Node Type': type,
    ...fields,
    'Startup Cost': 0,
    'Total Cost': ms * 40,
    'Plan Rows': ms * 1000,
    'Plan Width': 8,
    'Actual Startup Time': 0.01,
    'Actual Total Time': ms,
    'Actual Rows': ms * 900,
    'Actual Loops': 1,
    ...(inputs.length > 0 && { Plans: inputs }),
  };
}
