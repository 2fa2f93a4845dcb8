import {
  type Bounds,
  type Condition,
  isWithin,
  type Limit,
  type RowLimit,
  type Side,
  termsOn,
} from './bounds';
import { type ColumnOrder, NULL_TERM, type Term } from './column-order';
import type { Entry } from './page';
import { meets, Target } from './target';

/** The key that a descent looks for: the first entry at it or, if `strict`, past it. */
export interface SearchKey {
  readonly terms: readonly Term[];
  readonly strict: boolean;
}

/** `halts`: no entry further on can meet the steering condition at `failed` with the present targets. */
export type Verdict = { readonly failed: null } | { readonly failed: number; readonly halts: boolean };

/** Where a scan stands among its keys: its bounds, with a target for each equality and skipped column. */
export class Cursor {
  /** In step with `bounds.steering`; undefined for an inequality. */
  readonly targets: readonly (Target | undefined)[];
  /** Whether there are IN lists or skipped columns, so that one descent may not be enough. */
  readonly moves: boolean;

  constructor(
    readonly bounds: Bounds,
    readonly orders: readonly ColumnOrder[],
  ) {
    this.targets = bounds.steering.map((condition) =>
      condition.kind === 'equal' || condition.kind === 'skip'
        ? new Target(condition, orders[condition.column]!)
        : undefined,
    );
    this.moves = this.targets.some((target) => target?.moves);
  }

  /** Has PostgreSQL sort these entries' values among all that they will be compared with. */
  async learn(entries: readonly Entry[]): Promise<void> {
    for (const [column, order] of this.orders.entries()) {
      const target = this.targets.find((each) => each?.condition.column === column);
      const isSkipped = target?.condition.kind === 'skip';
      const wanted = [...termsOn(column, this.bounds), ...(isSkipped ? [target.value] : [])];
      if (wanted.length === 0) continue;
      const terms = [
        ...wanted,
        ...entries.flatMap((entry) => order.termOf(entry, { counted: isSkipped }) ?? []),
      ];
      const following = isSkipped ? [order.first(), ...terms.map((term) => order.after(term))] : [];
      await order.learn([...terms, ...following.flatMap((term) => term ?? [])]);
    }
  }

  restart(): void {
    for (const target of this.targets) target?.moveTo('start');
  }

  /** As many leading columns as have a value to start from. With none, the scan starts at the index's end. */
  searchKey(): SearchKey {
    const terms: Term[] = [];
    for (const [column, order] of this.orders.entries()) {
      const target = this.targets.find((each) => each?.condition.column === column);
      if (target?.state === 'past') return { terms: [...terms, target.value], strict: true };
      if (target?.state === 'at') {
        terms.push(target.value);
        continue;
      }
      const skip = target?.condition.kind === 'skip' ? target.condition : undefined;
      const start = skip ? skip.start : this.limitOn(column, 'start');
      if (start?.kind === 'row') return rowSearchKey(terms, start);
      if (start && (start.strict || !skip)) return { terms: [...terms, start.value], strict: start.strict };
      if (start) {
        terms.push(start.value);
        continue;
      }
      // Any bound at all rules out NULLs, so a scan that would meet them first starts just past them.
      const excludesNull = skip ? !skip.takesNull : this.limitOn(column, 'stop') !== undefined;
      if (excludesNull && order.nullsComeFirst) return { terms: [...terms, NULL_TERM], strict: true };
      break;
    }
    return { terms, strict: false };
  }

  /**
   * Tests the steering conditions from `from` on, with the present targets. A column that a pivot lacks
   * passes. With `heading` as `start`, `halts` is what a scan in the other direction would find.
   */
  check(entry: Entry, from = 0, heading: Side = 'stop'): Verdict {
    for (let place = from; place < this.bounds.steering.length; place++) {
      const condition = this.bounds.steering[place]!;
      const order = this.orders[condition.column]!;
      const term = order.termOf(entry);
      const target = this.targets[place];
      if (!term) continue;
      if (condition.kind === 'row') {
        const failure = this.failureOfRow(condition, entry, heading);
        if (failure) return { failed: place, ...failure };
        continue;
      }
      if (target && target.state !== 'at') return { failed: place, halts: true };
      if (target ? order.compare(term, target.value) === 0 : meets(condition, order, term)) continue;
      const wantsValue = (target?.value ?? (condition as Limit).value).text !== null;
      if (term.text === null && wantsValue) return { failed: place, halts: nullsAhead(order, heading) };
      return { failed: place, halts: condition.kind !== 'limit' || condition.side === heading };
    }
    return { failed: null };
  }

  /** Whether an entry meets these conditions, wherever the targets stand. */
  meetsAll(entry: Entry, conditions: readonly Condition[]): boolean {
    return conditions.every((condition) => {
      if (condition.kind === 'row') return !this.failureOfRow(condition, entry, 'stop');
      const order = this.orders[condition.column]!;
      const term = order.termOf(entry);
      return !term || meets(condition, order, term);
    });
  }

  /** Whether the scan meets an entry before it gets to the targets; `unknown` if a pivot lacks what would tell. */
  isBefore(entry: Entry): boolean | 'unknown' {
    for (const [place, { column }] of this.bounds.steering.entries()) {
      const term = this.orders[column]!.termOf(entry);
      if (!term) return 'unknown';
      const sign = this.targets[place]?.compare(term) ?? 0;
      if (sign !== 0) return sign < 0;
    }
    return false;
  }

  private limitOn(column: number, side: Side): Limit | RowLimit | undefined {
    return this.bounds.steering.find(
      (condition): condition is Limit | RowLimit =>
        condition.column === column && 'side' in condition && condition.side === side,
    );
  }

  private failureOfRow(row: RowLimit, entry: Entry, heading: Side): { halts: boolean } | null {
    for (const [place, member] of row.members.entries()) {
      const order = this.orders[member.column]!;
      const term = order.termOf(entry);
      const steers = (upTo: number): boolean => upTo < row.steeringMembers && row.side === heading;
      if (member.value.text === null) return { halts: steers(place - 1) };
      if (!term) return null;
      if (term.text === null) return { halts: nullsAhead(order, heading) && (place === 0 || steers(place)) };
      if (order.compare(term, member.value) === 0 && place < row.members.length - 1) continue;
      return isWithin(order, term, member) ? null : { halts: steers(place) };
    }
    return null;
  }
}

function nullsAhead(order: ColumnOrder, heading: Side): boolean {
  return order.nullsComeFirst === (heading === 'start');
}

function rowSearchKey(before: readonly Term[], { members, steeringMembers, strict }: RowLimit): SearchKey {
  const firstNull = members.findIndex(({ value }) => value.text === null);
  const endsAtNull = firstNull >= 0 && firstNull <= steeringMembers;
  const used = members.slice(0, endsAtNull ? firstNull : steeringMembers);
  return {
    terms: [...before, ...used.map(({ value }) => value)],
    strict: endsAtNull || (strict && used.length === members.length),
  };
}
