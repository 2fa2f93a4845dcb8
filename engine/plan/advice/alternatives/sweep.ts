import { throwIfCancelled, unavailableError } from '../../../errors';
import { countOf } from '../../../format';
import { quoteLiteral } from '../../../quote';
import type { Sql } from '../../../server/server';
import type { Look } from '../../../workbench/workbench';
import type { PlannedQuery } from '../../record';
import { asOperand, constantValue } from '../conditions/expression';
import { formatShare } from '../figures';
import { trueCost } from '../outline';
import { planWith } from '../replan';
import { sqlFor } from '../tables';
import { SCAN_METHODS, type Crossover, type ScanMethod, type Sweep, type SweepPoint } from './model';
import type { SweepTarget } from './sweep-targets';

/** Constants come from a sample of about this many pages, however large the table. */
const SAMPLE_PAGES = 2000;
const CANDIDATE_VALUES = 600;
const FIRST_POINTS = 24;
/** A chart of an equality is worth drawing if its commonest value is this many times as common as its rarest. */
const LEAST_SPREAD = 30;

const NO_WORKERS = { max_parallel_workers_per_gather: '0' };

const METHODS: Readonly<
  Record<ScanMethod, { types: readonly string[]; off: readonly string[]; name: string }>
> = {
  sequential: { types: ['Seq Scan'], off: ['indexscan', 'bitmapscan'], name: 'sequential scan' },
  index: { types: ['Index Scan', 'Index Only Scan'], off: ['seqscan', 'bitmapscan'], name: 'index scan' },
  bitmap: { types: ['Bitmap Heap Scan'], off: ['seqscan', 'indexscan'], name: 'bitmap scan' },
};

/** Plans one scan alone, by each method, with values from its table in place of the constant. */
export async function sweepSelectivity(look: Look, query: PlannedQuery, target: SweepTarget): Promise<Sweep> {
  const { table, relation } = target.scan;
  const whole = await planWith(
    look,
    { ...query, parameters: undefined, sql: `SELECT FROM ONLY ${table.sqlName}` },
    NO_WORKERS,
  );
  const tableRows = whole.nodes[0]?.estimatedRows ?? 1;
  const chart = async (operator: string): Promise<SweepPoint[]> => {
    const values = await look.inSession(query.session, 'reads', (sql) => sampleValues(sql, target, operator));
    return refine(values, (value) => plot(operator, quoteLiteral(value), value));
  };
  const plot = async (operator: string, literal: string, value: string): Promise<SweepPoint> => {
    throwIfCancelled(look.signal);
    const conditions = [
      `${asOperand(target.subject)} ${operator} ${literal}`,
      ...target.otherConditions.map((other) => asOperand(other)),
    ];
    const sql = `SELECT ${target.outputs.join(', ')} FROM ONLY ${table.sqlName} WHERE ${conditions.join(' AND ')}`;
    const { rows, costs } = await costEachMethod(look, { ...query, parameters: undefined, sql });
    const cheapest = SCAN_METHODS.reduce((a, b) => ((costs[b] ?? Infinity) < (costs[a] ?? Infinity) ? b : a));
    return { value, rows, selectivity: Math.min(1, Math.max(1, rows) / tableRows), costs, cheapest };
  };

  let operator = target.operator;
  let points = await chart(operator);
  const isNarrow = (points.at(-1)?.rows ?? 0) < LEAST_SPREAD * (points[0]?.rows ?? 1);
  if (operator === '=' && isNarrow && crossoversOf(points).length === 0)
    points = await chart((operator = '<='));
  const subject = sqlFor(table, target.subject);
  if (points.length < 2) {
    throw unavailableError(
      `The planner expects the same number of rows whichever constant ${subject} is compared with, so there is nothing to chart.`,
      'It may have no statistics for it. Run ANALYZE on the table.',
    );
  }

  const crossovers = crossoversOf(points);
  const others = target.otherConditions.map((other) =>
    other.kind === 'or' ? `(${sqlFor(table, other)})` : sqlFor(table, other),
  );
  return {
    condition: [`${subject} ${operator} ?`, ...others].join(' AND '),
    table: relation,
    tableRows,
    points,
    own: await plot(
      target.operator,
      asOperand(target.value),
      constantValue(target.value) ?? target.value.bare,
    ),
    crossovers,
    sentence: describe(points, crossovers),
    note:
      operator === target.operator
        ? null
        : `The values of ${subject} are too alike in frequency to chart, so a range stands in for the equality.`,
  };
}

function crossoversOf(points: readonly SweepPoint[]): Crossover[] {
  return points.flatMap((after, place) => {
    const before = points[place - 1];
    return before && before.cheapest !== after.cheapest ? [{ before, after }] : [];
  });
}

async function costEachMethod(look: Look, query: PlannedQuery): Promise<Pick<SweepPoint, 'rows' | 'costs'>> {
  const costs: Record<ScanMethod, number | null> = { sequential: null, index: null, bitmap: null };
  let rows = 0;
  for (const method of SCAN_METHODS) {
    const { types, off } = METHODS[method];
    const switches = ['seqscan', 'indexscan', 'bitmapscan'].map((name) => [
      `enable_${name}`,
      off.includes(name) ? 'off' : 'on',
    ]);
    const plan = await planWith(look, query, { ...NO_WORKERS, ...Object.fromEntries(switches) });
    if (plan.nodes.some((node) => types.includes(node.type))) costs[method] = trueCost(plan);
    rows = plan.nodes[0]?.estimatedRows ?? 0;
  }
  return { rows, costs };
}

/** Values of the subject, from the one that matches fewest rows to the one that matches most. */
async function sampleValues(
  sql: Sql,
  { scan: { table }, subject }: SweepTarget,
  operator: string,
): Promise<string[]> {
  const percent = Math.min(100, (100 * SAMPLE_PAGES) / Math.max(1, table.pages));
  const sample = `(SELECT ${subject.bare} AS v FROM ONLY ${table.sqlName} TABLESAMPLE SYSTEM (${percent}) REPEATABLE (1)) sample WHERE v IS NOT NULL`;
  // Evenly spaced on the chart's logarithmic axis.
  const shares = Array.from(
    { length: CANDIDATE_VALUES },
    (_, n) => Math.max(table.rows, table.pages * 50, 10) ** (n / (CANDIDATE_VALUES - 1) - 1),
  );
  const rows =
    operator === '='
      ? await sql.text(
          `SELECT DISTINCT ON (round(ln(count(*)) * 20)) v::text FROM ${sample} GROUP BY sample.v
           ORDER BY round(ln(count(*)) * 20), sample.v`,
        )
      : await sql.text(
          `SELECT unnest(percentile_disc($1::float8[]) WITHIN GROUP (ORDER BY v ${operator.startsWith('>') ? 'DESC' : ''}))::text FROM ${sample}`,
          [shares],
        );
  return [...new Set(rows.flatMap(([value]) => value ?? []))];
}

/** Plots a few values, then halves each gap in which the cheapest method changes. */
async function refine(
  values: readonly string[],
  plot: (value: string) => Promise<SweepPoint>,
): Promise<SweepPoint[]> {
  const points = new Map<number, SweepPoint>();
  const at = async (place: number): Promise<SweepPoint> => {
    const point = points.get(place) ?? (await plot(values[place] ?? ''));
    points.set(place, point);
    return point;
  };
  const narrow = async (low: number, high: number): Promise<void> => {
    const [first, last] = [await at(low), await at(high)];
    const isWide = last.rows > 2 * first.rows;
    if (high - low < 2 || (first.cheapest === last.cheapest && !isWide)) return;
    const middle = (low + high) >> 1;
    await narrow(low, middle);
    await narrow(middle, high);
  };
  const step = Math.ceil(values.length / FIRST_POINTS);
  for (let low = 0; low < values.length; low += step)
    await narrow(low, Math.min(low + step, values.length - 1));

  const byRows = new Map([...points.values()].map((point) => [point.rows, point]));
  return [...byRows.values()]
    .filter(({ costs }) => costs.sequential !== null)
    .sort((a, b) => a.rows - b.rows);
}

function describe(points: readonly SweepPoint[], crossovers: readonly Crossover[]): string {
  if (points.every(({ costs }) => costs.index === null && costs.bitmap === null)) {
    return 'No index serves this condition, so the table is read whole however few rows match.';
  }
  const last = METHODS[points.at(-1)?.cheapest ?? 'sequential'].name;
  if (crossovers.length === 0) return `The ${last} is cheapest for every value tried.`;
  const stretches = crossovers.map(({ before }, place) => {
    const rows = countOf(before.rows, 'row');
    return `${METHODS[before.cheapest].name}${place === 0 ? ' is cheapest' : ''} up to ${rows} (${formatShare(before.selectivity)})`;
  });
  return `The ${stretches.join(', the ')}, and the ${last} beyond that.`;
}
