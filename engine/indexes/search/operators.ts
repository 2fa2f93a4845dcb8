import type { IndexColumn, OpenIndex } from '../method';
import type { Operator } from './scan';

export interface FamilyOperator extends Operator {
  /** For ORDER BY, as `<->` is. */
  readonly isOrdering: boolean;
  /** The name of the operator that means the same with its operands swapped. */
  readonly commutator: string | null;
  /** `typname` of the right type if that is polymorphic, such as `anyrange`. */
  readonly pseudoType: string | null;
}

/** The operators that the index can apply to a column. */
export function operatorsOf(index: OpenIndex, column: IndexColumn): Promise<FamilyOperator[]> {
  return index.sql.rows<FamilyOperator>(
    `SELECT o.oprname::text AS name, pg_catalog.format('OPERATOR(%I.%s)', n.nspname, o.oprname) AS sql,
            a.amopstrategy::int AS strategy, a.amoplefttype AS "leftTypeOid", a.amoprighttype AS "rightTypeOid",
            a.amoppurpose = 'o' AS "isOrdering",
            (SELECT oprname::text FROM pg_catalog.pg_operator WHERE oid = o.oprcom) AS commutator,
            (SELECT typname::text FROM pg_catalog.pg_type WHERE oid = a.amoprighttype AND typtype = 'p') AS "pseudoType"
     FROM pg_catalog.pg_amop a
     JOIN pg_catalog.pg_operator o ON o.oid = a.amopopr
     JOIN pg_catalog.pg_namespace n ON n.oid = o.oprnamespace
     WHERE a.amopfamily = $1
       AND (a.amoplefttype = $2 OR a.amoplefttype = 'pg_catalog.anyarray'::regtype)
     ORDER BY a.amopstrategy, a.amoplefttype <> $2`,
    [column.familyOid, column.inputTypeOid],
  );
}

const PSEUDO_TYPES: Readonly<Record<string, string>> = {
  range_out: 'anyrange',
  multirange_out: 'anymultirange',
  array_out: 'anyarray',
  enum_out: 'anyenum',
  record_out: 'record',
};

/** Among operators of one name, the one for an argument's type. */
export function operatorFor(
  candidates: readonly FamilyOperator[],
  argument: { readonly oid: number; readonly output: string },
): FamilyOperator | undefined {
  return (
    candidates.find(({ rightTypeOid }) => rightTypeOid === argument.oid) ??
    candidates.find(
      ({ pseudoType }) => pseudoType !== null && pseudoType === PSEUDO_TYPES[argument.output],
    ) ??
    candidates.find(({ pseudoType }) => pseudoType === 'anyelement')
  );
}
