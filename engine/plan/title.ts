import { textField } from './fields';
import type { PlanFields, PlanNode } from './model';
import { printName } from './text/names';

export const AGGREGATE_TITLES: Readonly<Record<string, string>> = {
  Plain: 'Aggregate',
  Sorted: 'GroupAggregate',
  Hashed: 'HashAggregate',
  Mixed: 'MixedAggregate',
};

/** The field that names what a node of this type reads, where that is not "Relation Name". */
export const TARGET_FIELDS: ReadonlyMap<string, string> = new Map([
  ['Function Scan', 'Function Name'],
  ['Table Function Scan', 'Table Function Name'],
  ['CTE Scan', 'CTE Name'],
  ['WorkTable Scan', 'CTE Name'],
  ['Named Tuplestore Scan', 'Tuplestore Name'],
]);

/** The name that text EXPLAIN gives a node, without its target. */
export function titleOf(fields: PlanFields): string {
  const parallel = fields['Parallel Aware'] === true ? 'Parallel ' : '';
  const async = fields['Async Capable'] === true ? 'Async ' : '';
  const backward = fields['Scan Direction'] === 'Backward' ? ' Backward' : '';
  return `${parallel}${async}${methodOf(fields)}${backward}`;
}

/** Title and target, as in text EXPLAIN: `Index Scan using users_pkey on users u`. */
export function labelOf({ title, fields }: Pick<PlanNode, 'title' | 'fields'>): string {
  return `${title}${targetOf(fields)}`;
}

/** ` using index on schema.table alias`, or those parts of it that a node has. */
export function targetOf(fields: PlanFields): string {
  const index = textField(fields, 'Index Name');
  const schema = textField(fields, 'Schema');
  const alias = textField(fields, 'Alias');
  const object = targetNameOf(fields);
  const names = [
    object !== null && `${schema === null ? '' : `${printName(schema)}.`}${printName(object)}`,
    alias !== null && alias !== object && printName(alias),
  ].filter(Boolean);
  const on = names.length > 0 ? ` on ${names.join(' ')}` : '';
  if (index === null) return on;
  return ` ${fields['Node Type'] === 'Bitmap Index Scan' ? 'on' : 'using'} ${printName(index)}${on}`;
}

/** The table, function or CTE that a node reads or writes. */
export function targetNameOf(fields: PlanFields): string | null {
  return textField(fields, TARGET_FIELDS.get(textField(fields, 'Node Type') ?? '') ?? 'Relation Name');
}

function methodOf(fields: PlanFields): string {
  const type = textField(fields, 'Node Type') ?? 'Unknown';
  const operation = textField(fields, 'Operation');
  const join = textField(fields, 'Join Type') ?? 'Inner';
  switch (type) {
    case 'ModifyTable':
      return operation ?? type;
    case 'Foreign Scan':
      return operation === null || operation === 'Select' ? type : `Foreign ${operation}`;
    case 'Custom Scan': {
      const provider = textField(fields, 'Custom Plan Provider');
      return provider === null ? type : `${type} (${provider})`;
    }
    case 'Aggregate': {
      const mode = textField(fields, 'Partial Mode') ?? 'Simple';
      const name = Object.entries(AGGREGATE_TITLES).find(
        ([strategy]) => strategy === fields['Strategy'],
      )?.[1];
      return `${mode === 'Simple' ? '' : `${mode} `}${name ?? type}`;
    }
    case 'SetOp':
      return `${fields['Strategy'] === 'Hashed' ? 'Hash' : ''}SetOp ${textField(fields, 'Command') ?? ''}`.trim();
    case 'Nested Loop':
    case 'Hash Join':
    case 'Merge Join':
      return join === 'Inner' ? type : `${type.replace(' Join', '')} ${join} Join`;
    default:
      return type;
  }
}
