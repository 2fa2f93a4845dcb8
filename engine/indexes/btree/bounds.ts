import type { OperatorKey, RowKey, ScanKey } from '../search/scan';
import { type ColumnOrder, NULL_TERM, type Term } from './column-order';

/**
 * A scan's keys, boiled down as PostgreSQL does before it reads a page. All is in the scan's own direction:
 * a `start` bound says where matches begin, and a `stop` bound where they end.
 */
export interface Bounds {
  /** The keys that steer the scan, by column. Once an entry fails one of them, the scan moves on or ends. */
  readonly steering: readonly Condition[];
  /** Keys that only sift the entries read. */
  readonly sifting: readonly Condition[];
}

export type Condition = Equality | Skip | Limit | RowLimit;

interface OnColumn {
  readonly column: number;
  readonly text: string;
}

/** `=`, IS NULL or IN: the values in the scan's order, each once. */
export interface Equality extends OnColumn {
  readonly kind: 'equal';
  readonly values: readonly Term[];
}

/** Stands for "equal to each value in turn" on a column that has no equality, so that later columns can steer. */
export interface Skip extends OnColumn {
  readonly kind: 'skip';
  readonly start?: Limit;
  readonly stop?: Limit;
  readonly takesNull: boolean;
}

/** An inequality. IS NOT NULL is one too: strictly this side of NULL. */
export interface Limit extends OnColumn {
  readonly kind: 'limit';
  readonly side: Side;
  readonly value: Term;
  readonly strict: boolean;
}

export interface RowLimit extends OnColumn {
  readonly kind: 'row';
  readonly side: Side;
  readonly strict: boolean;
  readonly members: readonly Limit[];
  /** How many of the first members are on consecutive columns that run the same way. */
  readonly steeringMembers: number;
}

export type Side = 'start' | 'stop';

const EQUAL = 3;

/** Null if the keys contradict each other. `canSkip` is whether the server has skip scan. */
export async function boundsOf(
  keys: readonly ScanKey[],
  orders: readonly ColumnOrder[],
  canSkip: boolean,
): Promise<Bounds | null> {
  const steering: Condition[] = [];
  const sifting: Condition[] = [];
  const lastColumn = Math.max(-1, ...keys.map(({ column }) => column));
  const firstRowColumn = keys.find(({ kind }) => kind === 'row')?.column ?? Infinity;
  let steers = true;
  for (let column = 0; column <= lastColumn; column++) {
    const order = orders[column]!;
    const own = keys.filter((key) => key.column === column);
    const merged = await mergeColumn(own, order);
    const rows = own.flatMap((key) => (key.kind === 'row' ? rowLimitOf(key, orders) : []));
    if (!merged || rows.some(({ members }) => members[0]?.value.text === null)) return null;
    const { equality, start, stop } = merged;
    // A row comparison is never met by NULL, so it contradicts IS NULL and makes IS NOT NULL needless.
    if (rows.length > 0 && equality?.values[0]?.text === null) return null;
    const limits = [start, stop]
      .filter((limit) => limit !== undefined)
      .filter(({ value, side }) => value.text !== null || !rows.some((row) => row.side === side));
    if (!steers) {
      sifting.push(...(equality ? [equality] : limits), ...rows);
    } else if (equality) {
      steering.push(equality);
      sifting.push(...rows);
    } else if (canSkip && column < Math.min(lastColumn, firstRowColumn)) {
      const skip = await skipOf(column, order, start, stop);
      if (!skip) return null;
      steering.push(skip);
    } else {
      // One bound for each side steers. PostgreSQL cannot tell which of a row and a plain bound is tighter,
      // and takes `>` before `>=` and `<=` before `<`, in the index's order, then the one written first.
      const all = [...limits, ...rows].sort((a, b) => placeOf(a, own) - placeOf(b, own));
      const sides: Side[] =
        order.ascending === order.column.descending ? ['stop', 'start'] : ['start', 'stop'];
      const chosen = sides.flatMap((side, end) => {
        const onSide = all.filter((limit) => limit.side === side);
        return onSide.find(({ strict }) => strict === (end === 0)) ?? onSide[0] ?? [];
      });
      steering.push(...chosen);
      sifting.push(...all.filter((limit) => !chosen.includes(limit)));
      steers = false;
    }
  }
  return { steering, sifting };
}

/** The arguments that a column's entries are compared with. */
export function termsOn(column: number, { steering, sifting }: Bounds): Term[] {
  const termsOf = (condition: Condition | undefined): readonly Term[] => {
    if (condition?.kind === 'row') return condition.members.flatMap(termsOf);
    if (condition?.column !== column) return [];
    if (condition.kind === 'skip') return [condition.start, condition.stop].flatMap(termsOf);
    return condition.kind === 'equal' ? condition.values : [condition.value];
  };
  return [...steering, ...sifting].flatMap(termsOf);
}

export function isWithin(order: ColumnOrder, term: Term, { side, value, strict }: Limit): boolean {
  const sign = order.compare(term, value) * (side === 'start' ? 1 : -1);
  return term.text !== null && (strict ? sign > 0 : sign >= 0);
}

interface Merged {
  readonly equality?: Equality;
  readonly start?: Limit;
  readonly stop?: Limit;
}

/** Keeps the tightest bound on each side, and only those equal values that meet every other key. */
async function mergeColumn(keys: readonly ScanKey[], order: ColumnOrder): Promise<Merged | null> {
  await order.learn(keys.flatMap(argumentsOf));
  const compare = order.compare.bind(order);
  const limits: Limit[] = [];
  let equality: Equality | undefined;
  for (const key of keys) {
    if (key.kind === 'row') continue;
    const { column, text } = key;
    if (key.kind === 'is-not-null') {
      limits.push({
        kind: 'limit',
        column,
        text,
        side: order.nullsComeFirst ? 'start' : 'stop',
        value: NULL_TERM,
        strict: true,
      });
      continue;
    }
    const values = 'operator' in key ? argumentsOf(key).sort(compare) : [NULL_TERM];
    if (values.length === 0) return null;
    if ('operator' in key && key.operator.strategy !== EQUAL) {
      // `< ANY (…)` is met by whatever meets its loosest element.
      const limit = limitOf(key, values[0]!, order);
      limits.push(limit.side === 'start' ? limit : { ...limit, value: values.at(-1)! });
      continue;
    }
    const earlier = equality?.values;
    const kept = values.filter(
      (value, place) =>
        (place === 0 || compare(value, values[place - 1]!) !== 0) &&
        (!earlier || earlier.some((other) => compare(value, other) === 0)),
    );
    equality = { kind: 'equal', column, text, values: kept };
  }
  if (equality) {
    const values = equality.values.filter((value) => limits.every((limit) => isWithin(order, value, limit)));
    return values.length === 0 ? null : { equality: { ...equality, values } };
  }
  const tightest = (side: Side): Limit | undefined =>
    limits
      .filter((limit) => limit.side === side)
      .sort(
        (a, b) =>
          compare(a.value, b.value) * (side === 'start' ? -1 : 1) || Number(b.strict) - Number(a.strict),
      )[0];
  return { start: tightest('start'), stop: tightest('stop') };
}

function argumentsOf(key: ScanKey): Term[] {
  if (!('operator' in key)) return [];
  const texts = key.kind === 'any' ? key.elements : [key.argument];
  return texts.filter((text) => text !== null).map((text) => ({ text, typeSql: key.argumentTypeSql }));
}

function limitOf(
  { column, text, operator }: Omit<OperatorKey, 'kind' | 'argument'>,
  value: Term,
  order: ColumnOrder,
): Limit {
  const isLowerBound = operator.strategy > EQUAL;
  const strict = Math.abs(operator.strategy - EQUAL) === 2;
  return {
    kind: 'limit',
    column,
    text,
    side: isLowerBound === order.ascending ? 'start' : 'stop',
    value,
    strict,
  };
}

function rowLimitOf({ column, text, members: keys }: RowKey, orders: readonly ColumnOrder[]): RowLimit {
  const members = keys.map((key) => limitOf(key, argumentsOf(key)[0] ?? NULL_TERM, orders[key.column]!));
  const { side, strict } = members[0]!;
  const odd = members.findIndex((member, place) => member.column !== column + place || member.side !== side);
  return {
    kind: 'row',
    column,
    text,
    side,
    strict,
    members,
    steeringMembers: odd < 0 ? members.length : odd,
  };
}

/** Null if no value lies within the bounds. Where values can be counted, `> 5` becomes `>= 6`. */
async function skipOf(column: number, order: ColumnOrder, start?: Limit, stop?: Limit): Promise<Skip | null> {
  const inclusive = async (limit: Limit | undefined, step: number): Promise<Limit | undefined | null> => {
    if (limit?.value.text === null) return undefined;
    if (!limit?.strict) return limit;
    const value = order.after(await order.counted(limit.value), step);
    return value === undefined ? limit : value && { ...limit, value, strict: false };
  };
  const [first, last] = [await inclusive(start, 1), await inclusive(stop, -1)];
  if (first === null || last === null) return null;
  const text = [start?.text, stop?.text].filter(Boolean).join(' AND ');
  return { kind: 'skip', column, text, start: first, stop: last, takesNull: !start && !stop };
}

function placeOf(condition: Condition, keys: readonly ScanKey[]): number {
  return keys.findIndex(({ text }) => text === condition.text);
}
