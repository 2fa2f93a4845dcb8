import { type Condition, type Equality, isWithin, type Skip } from './bounds';
import { type ColumnOrder, NULL_TERM, type Term } from './column-order';

/**
 * The value that an equality or a skipped column is looking for at present. A skipped column may also stand
 * at the `start` or the `end` of its values, or just `past` one whose successor cannot be named.
 */
export class Target {
  state: 'at' | 'past' | 'start' | 'end' = 'at';
  value: Term = NULL_TERM;
  private place = 0;

  constructor(
    readonly condition: Equality | Skip,
    private readonly order: ColumnOrder,
  ) {
    this.moveTo('start');
  }

  /** Whether it has more than one value to go through. */
  get moves(): boolean {
    return this.condition.kind === 'skip' || this.condition.values.length > 1;
  }

  moveTo(end: 'start' | 'end'): void {
    const { condition } = this;
    if (condition.kind === 'equal') return this.setPlace(end === 'start' ? 0 : condition.values.length - 1);
    const isNullHere = condition.takesNull && this.order.nullsComeFirst === (end === 'start');
    this.state = isNullHere ? 'at' : end;
    this.value = NULL_TERM;
  }

  /** Goes on to the next value. False if there is none. */
  step(): boolean {
    const { condition, order } = this;
    if (condition.kind === 'equal') {
      if (this.place === condition.values.length - 1) return false;
      this.setPlace(this.place + 1);
      return true;
    }
    const isNull = this.value.text === null;
    if (this.state === 'end' || (isNull && !order.nullsComeFirst)) return false;
    const next = isNull ? order.first() : order.after(this.value);
    if (next === undefined) this.state = 'past';
    else if (next === null && (!condition.takesNull || order.nullsComeFirst)) return false;
    else if (next && condition.stop && !isWithin(order, next, condition.stop)) return false;
    else this.value = next ?? NULL_TERM;
    return true;
  }

  /**
   * Moves to an entry's value, or as near to it as it can. Returns how the entry compares with the new
   * target: positive if the entry is beyond it, so that the target must step on.
   */
  seek(term: Term, { backward, isTrigger }: { backward: boolean; isTrigger: boolean }): number {
    const { condition, order } = this;
    if (condition.kind === 'skip') {
      const side = sideOfRange(condition, order, term);
      if (side !== 0) this.moveTo(side < 0 ? 'start' : 'end');
      else [this.state, this.value] = ['at', term];
      return side;
    }
    const { values } = condition;
    let place = Math.min(placeAmong(values, order, term), values.length - 1);
    // PostgreSQL's binary search rounds towards the index's end, whichever way the scan runs.
    const isNextInLine = isTrigger && place === this.place + 1;
    if (backward && !isNextInLine && place > 0 && order.compare(term, values[place]!) < 0) place--;
    this.setPlace(place);
    return order.compare(term, this.value);
  }

  /** Negative if the scan meets the term before it gets to this target. */
  compare(term: Term): number {
    if (this.state === 'at' || this.state === 'past') {
      return this.order.compare(term, this.value) || (this.state === 'past' ? -1 : 0);
    }
    // Inside the range, an entry is no longer before a target that has yet to find its first value.
    return sideOfRange(this.condition as Skip, this.order, term) || 1;
  }

  private setPlace(place: number): void {
    this.place = place;
    this.value = (this.condition as Equality).values[place]!;
  }
}

/** Whether an entry's value meets a condition on one column, wherever the targets stand. */
export function meets(
  condition: Exclude<Condition, { kind: 'row' }>,
  order: ColumnOrder,
  term: Term,
): boolean {
  if (condition.kind === 'limit') return isWithin(order, term, condition);
  if (condition.kind === 'skip') return sideOfRange(condition, order, term) === 0;
  const value = condition.values[placeAmong(condition.values, order, term)];
  return value !== undefined && order.compare(term, value) === 0;
}

function sideOfRange({ start, stop, takesNull }: Skip, order: ColumnOrder, term: Term): number {
  if (takesNull) return 0;
  if (term.text === null) return order.nullsComeFirst ? -1 : 1;
  if (start && !isWithin(order, term, start)) return -1;
  return stop && !isWithin(order, term, stop) ? 1 : 0;
}

/** The place of the first value that is not before the term. */
function placeAmong(values: readonly Term[], order: ColumnOrder, term: Term): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (order.compare(values[middle]!, term) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
