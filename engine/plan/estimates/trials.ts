import type { ColumnStatistics } from '../../catalog/column-statistics';
import type { Sql } from '../../server/server';
import { rewrite } from '../costs/expressions/expression';
import type { Clause } from './clauses';

/** How the values in a column's statistics fare against a clause. PostgreSQL does the comparing. */
export interface Trial {
  readonly commonMatches: readonly boolean[];
  readonly boundMatches: readonly boolean[];
  /** For each of the clause's values, how many histogram bounds lie below it. */
  readonly boundsBelow: readonly number[];
}

/** Only as many values of a long list are placed on the histogram. */
const MOST_MARKS = 12;

export async function tryClause(
  sql: Sql,
  clause: Clause,
  type: string,
  statistics: ColumnStatistics,
): Promise<Trial> {
  const test = rewrite(clause.condition, (part) =>
    part === clause.subject ? `(listed.value::${type})` : undefined,
  );
  const matches = (parameter: string): string =>
    `ARRAY(SELECT (${test}) IS TRUE FROM unnest(${parameter}::text[]) WITH ORDINALITY listed (value, place) ORDER BY place)`;
  const placed = /^(=|<>|[<>]=?)$/.test(clause.operator) ? (clause.values ?? []).slice(0, MOST_MARKS) : [];
  // A value may be of a wider type than the column, as 2.5 is beside an integer.
  const constant = clause.condition.operands.find((operand) => operand.kind === 'constant');
  const valueType =
    constant?.type?.replace(clause.list ? /\[\]$/ : /$/, '') ?? (type === 'boolean' ? type : 'numeric');
  const below =
    placed.length === 0 || statistics.histogram.length === 0
      ? '0'
      : `(SELECT count(*) FROM unnest($2::text[]) bound WHERE bound::${type} < wanted::${valueType})`;
  const [trial] = await sql.rows<Trial>(
    `SELECT to_json(${matches('$1')}) AS "commonMatches", to_json(${matches('$2')}) AS "boundMatches",
            to_json(ARRAY(SELECT ${below} FROM unnest($3::text[]) wanted)) AS "boundsBelow"`,
    [statistics.commonValues, statistics.histogram, placed],
  );
  return trial ?? { commonMatches: [], boundMatches: [], boundsBelow: [] };
}
