import { quoteIdentifier } from '../../../quote';
import type { Sql } from '../../../server/server';
import type { Plan, PlanNode } from '../../model';
import type { Expression } from '../conditions/expression';
import { isOver, textsOf } from '../conditions/scans';
import { quote, sqlFor, type ScannedTable, type Table } from '../tables';
import { proposeIndexes, type IndexDesign, type Proposal } from './index-designs';
import type { SuggestionKind } from './model';
import { errorOf, worstEstimate, type EstimatePlace } from './estimates';
import { distinctKeys, termsOf, type Key } from './terms';

/** A change to try. */
export interface Candidate {
  readonly kind: SuggestionKind;
  /** Without semicolons. */
  readonly statements: readonly string[];
  /** The scans that it is for; more than one only where candidates were joined. */
  readonly scans: readonly [ScannedTable, ...ScannedTable[]];
  readonly reason: string;
  /** For statistics, the estimate that they should mend. */
  readonly mends?: EstimatePlace;
}

/** What the statements must fit in with. */
export interface Surroundings {
  /** How to qualify pg_trgm's operator classes; null if it is not installed. */
  readonly trigramPrefix: string | null;
  readonly statisticsNames: readonly string[];
  readonly mayAnalyze: boolean;
}

/** No index pays on a table of fewer pages. */
const LEAST_PAGES = 4;
const MISESTIMATE = 4;

export async function readSurroundings(sql: Sql, mayAnalyze: boolean): Promise<Surroundings> {
  const [row] = await sql.rows<Omit<Surroundings, 'mayAnalyze'>>(`
    SELECT ARRAY(SELECT stxname::text FROM pg_catalog.pg_statistic_ext) AS "statisticsNames", (
      SELECT CASE WHEN pg_opclass_is_visible(oid) THEN '' ELSE opcnamespace::regnamespace::text || '.' END
      FROM pg_catalog.pg_opclass WHERE opcname = 'gin_trgm_ops' LIMIT 1) AS "trigramPrefix"`);
  return { trigramPrefix: null, statisticsNames: [], ...row, mayAnalyze };
}

/** For the scans that take longest first. The partitions of a table share their candidates. */
export function indexCandidates(
  plan: Plan,
  scans: readonly ScannedTable[],
  around: Surroundings,
): Candidate[] {
  const weight = ({ node }: ScannedTable): number => node.totalMs ?? node.totalCost ?? 0;
  const candidates = scans
    .filter((scan) => scan.table.pages >= LEAST_PAGES)
    .sort((a, b) => weight(b) - weight(a))
    .flatMap((scan) => proposeIndexes(plan, scan).map((proposal) => indexCandidate(scan, proposal, around)));
  return withoutRepeats(candidates);
}

/** Statistics are proposed where a run showed an estimate to be far off. */
export function statisticsCandidates(
  run: Plan,
  scans: readonly ScannedTable[],
  around: Surroundings,
): Candidate[] {
  const candidates = scans.flatMap((scan) => {
    const filtered = filteredKeys(scan);
    const grouped = groupings(run, scan);
    const places: [EstimatePlace, readonly Expression[]][] = [
      [{ alias: scan.alias }, filtered],
      ...grouped.map(([node, keys]): [EstimatePlace, Expression[]] => [
        { groupKeys: textsOf(node, ['Group Key']) },
        keys,
      ]),
    ];
    return places
      .filter(([place]) => errorOf(worstEstimate(run, place)) >= MISESTIMATE)
      .flatMap(([mends, keys]): Candidate[] => {
        const { sqlName, root } = scan.table;
        const reason = `The planner's statistics for ${root.name} are missing or out of date.`;
        const fresh: Candidate = {
          kind: 'analyze',
          statements: [`ANALYZE ${root.sqlName}`],
          scans: [scan],
          reason,
          mends,
        };
        const [first, second] = keys;
        if (!first || (!second && first.kind === 'column')) return [fresh];
        const create = `CREATE STATISTICS ${statisticsName(scan, keys, around)} ON ${keys.map((key) => keyText(scan.table, key)).join(', ')} FROM ${sqlName}`;
        const why = second
          ? `The planner takes ${keys.map((key) => quote(scan.table, key)).join(' and ')} to be unrelated; these statistics record how they go together.`
          : `The planner has no statistics for ${quote(scan.table, first)}, and guesses.`;
        return [
          fresh,
          { ...fresh, kind: 'statistics', statements: [create, `ANALYZE ${sqlName}`], reason: why },
        ];
      });
  });
  return withoutRepeats(candidates);
}

export function sqlOf({ statements }: Candidate): string {
  return statements.map((statement) => `${statement};`).join('\n');
}

/** PostgreSQL allows eight. */
function filteredKeys(scan: ScannedTable): Expression[] {
  const own = scan.conditions.filter((condition) => isOver(scan, condition));
  const { equalities, ranges } = termsOf(scan, own);
  return distinctKeys([...equalities, ...ranges])
    .map((key) => key.expression)
    .slice(0, 8);
}

function groupings(run: Plan, scan: ScannedTable): [PlanNode, Expression[]][] {
  return run.nodes.flatMap((node): [PlanNode, Expression[]][] => {
    const texts = textsOf(node, ['Group Key']);
    const keys = scan.orderings.find(
      (order) =>
        order.length === texts.length &&
        order.every(({ expression }, n) => texts[n]?.includes(expression.text)),
    );
    return keys && keys.length <= 8 ? [[node, keys.map((key) => key.expression)]] : [];
  });
}

function statisticsName(
  { relation }: ScannedTable,
  keys: readonly Expression[],
  around: Surroundings,
): string {
  const words = [relation, ...keys.flatMap(({ columns }) => columns.map(({ name }) => name))];
  const stem = words
    .join('_')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '_')
    .slice(0, 50);
  let name = `${stem}_stats`;
  for (let number = 1; around.statisticsNames.includes(name); number++) name = `${stem}_stats${number}`;
  return /^\d/.test(name) ? quoteIdentifier(name) : name;
}

function indexCandidate(scan: ScannedTable, { designs, purpose }: Proposal, around: Surroundings): Candidate {
  const { table } = scan;
  const keys = designs.flatMap((design) => design.keys);
  const needsExtension = keys.some(isTrigram) && around.trigramPrefix === null;
  // An expression has no statistics until ANALYZE sees an index on it.
  const needsAnalyze = around.mayAnalyze && keys.some(({ expression }) => expression.kind !== 'column');
  const indexes = [...new Set(designs.map((design) => createIndex(table, design, around)))];
  const named = distinctKeys(keys)
    .map(({ expression }) => quote(table, expression))
    .join(', ');
  const predicate = designs[0]?.predicate?.map((part) => quote(table, part)).join(' and ');
  const reasons: Record<Proposal['purpose'], string> = {
    filter: predicate
      ? `Holds only the rows where ${predicate}, so it is small, and serves only queries that say so too.`
      : `Finds the rows by ${named}, without reading and discarding the others.`,
    order: `Gives the rows in order of ${named}, so that they need no sorting.`,
    join: `Lets the join look up its rows of ${scan.table.root.name} by ${named}.`,
    or: `An OR can use indexes only when each of its sides has one; this adds ${named}.`,
    cover: `Holds every column that the query reads, so the table itself is not visited.`,
  };
  return {
    kind: indexes.length > 1 ? 'several' : kindOf(designs[0]),
    statements: [
      ...(needsExtension ? ['CREATE EXTENSION IF NOT EXISTS pg_trgm'] : []),
      ...indexes,
      ...(needsAnalyze ? [`ANALYZE ${table.root.sqlName}`] : []),
    ],
    scans: [scan],
    reason: reasons[purpose],
  };
}

/** Unnamed, so that PostgreSQL picks a name that is free. */
function createIndex(
  table: Table,
  { method, keys, included, predicate }: IndexDesign,
  around: Surroundings,
): string {
  const columns = keys.map((key) => {
    const { expression, operatorClass, descending = false, nullsFirst = descending } = key;
    return [
      keyText(table, expression),
      operatorClass && (isTrigram(key) ? (around.trigramPrefix ?? '') : '') + operatorClass,
      descending && 'DESC',
      nullsFirst !== descending && `NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`,
    ];
  });
  return [
    `CREATE INDEX ON ${table.root.sqlName}`,
    method !== 'btree' && `USING ${method}`,
    `(${columns.map((words) => words.filter(Boolean).join(' ')).join(', ')})`,
    included && `INCLUDE (${included.join(', ')})`,
    predicate && `WHERE ${predicate.map((part) => sqlFor(table, part)).join(' AND ')}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function keyText(table: Table, key: Expression): string {
  return key.kind === 'column' || key.kind === 'call' ? sqlFor(table, key) : `(${sqlFor(table, key)})`;
}

function isTrigram({ operatorClass }: Key): boolean {
  return operatorClass?.endsWith('_trgm_ops') ?? false;
}

function kindOf(design: IndexDesign | undefined): SuggestionKind {
  const { method = 'btree', keys = [], included, predicate } = design ?? {};
  if (keys.some(isTrigram)) return 'trigram';
  if (method !== 'btree') return method;
  if (included) return 'covering';
  if (predicate) return 'partial';
  if (keys.some(({ expression }) => expression.kind !== 'column')) return 'expression';
  return keys.length > 1 ? 'multicolumn' : 'btree';
}

function withoutRepeats(candidates: readonly Candidate[]): Candidate[] {
  const firsts = new Map<string, Candidate>();
  for (const candidate of candidates)
    if (!firsts.has(sqlOf(candidate))) firsts.set(sqlOf(candidate), candidate);
  return [...firsts.values()];
}
