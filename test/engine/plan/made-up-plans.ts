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
