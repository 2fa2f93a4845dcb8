import type { Sql } from '../server/server';

/** One overload of a function or operator. Costs are in units of `cpu_operator_cost`. */
export interface FunctionCost {
  readonly name: string;
  readonly kind: 'function' | 'operator' | 'aggregate' | 'window';
  /** Null without arguments. */
  readonly firstArgumentType: string | null;
  readonly cost: number;
  readonly volatile: boolean;
  readonly aggregate: AggregateCost | null;
}

/** The costs of an aggregate's steps; 0 for a step that it lacks. */
export interface AggregateCost {
  /** Aggregates with the same arguments and the same `state` share one transition step. */
  readonly state: string;
  readonly transition: number;
  readonly final: number;
  readonly combine: number;
  readonly serialize: number;
  readonly deserialize: number;
  /** What the planner allows for each group's state, beyond the hash entry. */
  readonly stateBytes: number;
}

export function readFunctionCosts(sql: Sql, names: readonly string[]): Promise<FunctionCost[]> {
  return sql.rows<FunctionCost>(QUERY, [names]);
}

const costOf = (column: string): string => `coalesce((SELECT procost FROM pg_proc WHERE oid = ${column}), 0)`;

const QUERY = `
  SELECT p.proname AS name, format_type(p.proargtypes[0], NULL) AS "firstArgumentType", p.procost::float8 AS cost,
         p.provolatile = 'v' AS volatile,
         CASE p.prokind WHEN 'a' THEN 'aggregate' WHEN 'w' THEN 'window' ELSE 'function' END AS kind,
         (SELECT json_build_object(
                   'state', concat(aggtransfn::oid, ' ', agginitval, CASE aggfinalmodify WHEN 'w' THEN p.oid END),
                   'transition', ${costOf('aggtransfn')}, 'final', ${costOf('aggfinalfn')},
                   'combine', ${costOf('aggcombinefn')}, 'serialize', ${costOf('aggserialfn')},
                   'deserialize', ${costOf('aggdeserialfn')},
                   'stateBytes', CASE
                     WHEN t.typname = 'internal' THEN coalesce(nullif(aggtransspace, 0), 8192)
                     WHEN t.typbyval THEN 0
                     ELSE 16 + coalesce(nullif(aggtransspace, 0), nullif(t.typlen, -1), 32) END)
          FROM pg_aggregate JOIN pg_type t ON t.oid = aggtranstype WHERE aggfnoid = p.oid) AS aggregate
  FROM pg_proc p WHERE p.proname = ANY ($1::name[])
  UNION ALL
  SELECT oprname, format_type(nullif(oprleft, 0), NULL), ${costOf('oprcode')},
         EXISTS (SELECT FROM pg_proc WHERE oid = oprcode AND provolatile = 'v'), 'operator', NULL
  FROM pg_operator WHERE oprname = ANY ($1::name[])`;
