import type { Condition } from './bounds';
import type { Cursor } from './cursor';
import type { BtreePage, Entry } from './page';

export interface LeafResult {
  readonly matches: readonly Entry[];
  readonly next: 'sibling' | 'descend' | 'end';
  /** The entry or high key that settled where to go next, and the condition that it failed. */
  readonly decidedBy?: { readonly entry: Entry; readonly condition?: Condition };
  /** The scan stepped here on a guess, and left at once. */
  readonly wasPassedOver?: boolean;
}

/** A first leaf that holds more values of a skipped column than this suggests that its sibling is worth reading. */
const MANY_SKIPS = 3;

/**
 * Reads leaves as PostgreSQL 18 does. With IN lists or skipped columns, an entry beyond the present targets
 * moves them on. If they land beyond the leaf's last key, the scan descends again from the root; but once it
 * has read more than one leaf in a row, it first tries the sibling, and gives that up if it is no help.
 */
export class LeafReader {
  /** The scan went on to the sibling without knowing that it holds the targets. */
  private isGuessing = false;
  private mustCheckStartBound = false;
  private leaf = { isFirst: true, skips: 0, last: null as Entry | null };
  private outcome: Omit<LeafResult, 'matches'> = { next: 'sibling' };

  constructor(
    private readonly cursor: Cursor,
    private readonly backward: boolean,
  ) {}

  /** `entries` are those still to be read, in the scan's order. `isFirst`: a descent has just arrived here. */
  read(page: BtreePage, entries: readonly Entry[], isFirst: boolean): LeafResult {
    const { cursor } = this;
    const last = this.backward ? (page.left === null ? null : (page.entries[0] ?? null)) : page.highKey;
    const wasGuess = this.isGuessing && !isFirst;
    this.isGuessing = false;
    if (wasGuess && last && !this.holdsTargets(last)) {
      return { matches: [], next: 'descend', decidedBy: { entry: last }, wasPassedOver: true };
    }
    this.leaf = { isFirst, skips: 0, last };
    this.outcome = { next: 'sibling' };
    const siftsOnly = !isFirst && last !== null && this.isCheaperToSift(page);
    const matches: Entry[] = [];
    for (const entry of entries) {
      // Going backward there is no high key, so the last entry is looked at even if it is dead.
      if (entry.dead && !(this.backward && entry === page.entries[0])) continue;
      if (siftsOnly && entry === last) cursor.restart();
      const isSteered =
        siftsOnly && entry !== last ? cursor.meetsAll(entry, cursor.bounds.steering) : this.steer(entry);
      if (isSteered && !entry.dead && cursor.meetsAll(entry, cursor.bounds.sifting)) matches.push(entry);
      if (this.outcome.next !== 'sibling' || this.isGuessing) return { matches, ...this.outcome };
    }
    if (last && !this.backward) {
      if (siftsOnly) cursor.restart();
      this.steer(last);
    }
    return { matches, ...this.outcome };
  }

  /** Whether the entry meets the steering conditions, once the targets have caught up with it. */
  private steer(entry: Entry): boolean {
    const { cursor } = this;
    const verdict = cursor.check(entry);
    if (verdict.failed === null) return true;
    if (!verdict.halts) return false;
    if (!cursor.moves) return this.decide('end', entry, verdict.failed);
    const term = cursor.orders[cursor.bounds.steering[verdict.failed]!.column]!.termOf(entry)!;
    if ((cursor.targets[verdict.failed]?.compare(term) ?? 0) < 0) return false;
    return this.advance(entry, verdict.failed);
  }

  private advance(entry: Entry, trigger: number): boolean {
    const { isAtEntry, isBeyond } = this.moveTargetsTo(entry, trigger);
    if (isBeyond && !this.stepTargets()) return this.decide('end', entry, trigger);
    if (this.movedSkip) this.leaf.skips++;
    if (isAtEntry) {
      const verdict = this.cursor.check(entry, trigger + 1);
      if (verdict.failed === null && !this.isGuessing) return true;
      if (verdict.failed !== null && verdict.halts) return this.advance(entry, verdict.failed) && false;
    }
    if (this.targetsLieFurtherOn(entry, isAtEntry)) {
      if (this.leaf.isFirst && this.leaf.skips <= MANY_SKIPS)
        return this.decide('descend', this.leaf.last ?? entry);
      this.isGuessing = true;
    }
    this.mustCheckStartBound = this.hasStartBound();
    return false;
  }

  private movedSkip = false;

  private moveTargetsTo(entry: Entry, trigger: number): { isAtEntry: boolean; isBeyond: boolean } {
    const { bounds, targets, orders } = this.cursor;
    let [isAtEntry, isBeyond] = [true, false];
    this.movedSkip = false;
    for (let place = trigger; place < targets.length; place++) {
      const target = targets[place];
      const term = orders[bounds.steering[place]!.column]!.termOf(entry, { counted: true });
      if (!term) this.isGuessing = true;
      if (place === trigger && !target?.moves) [isAtEntry, isBeyond] = [false, true];
      else if (!target) continue;
      else if (isBeyond) target.moveTo('end');
      else if (!isAtEntry || !term) target.moveTo('start');
      else {
        const sign = target.seek(term, { backward: this.backward, isTrigger: place === trigger });
        [isAtEntry, isBeyond] = [sign === 0, sign > 0];
        this.movedSkip ||= target.condition.kind === 'skip';
      }
    }
    return { isAtEntry, isBeyond };
  }

  /** Like an odometer: the last column steps, and one that runs out starts again and carries. */
  private stepTargets(): boolean {
    for (const target of this.cursor.targets.toReversed()) {
      if (!target?.moves) continue;
      this.movedSkip ||= target.condition.kind === 'skip';
      if (target.step()) return true;
      target.moveTo('start');
    }
    return false;
  }

  private targetsLieFurtherOn(entry: Entry, isAtEntry: boolean): boolean {
    const { last } = this.leaf;
    if (!last) return false;
    if (!isAtEntry) {
      const isBefore = entry === last || this.cursor.isBefore(last);
      if (isBefore === true) return true;
      this.isGuessing = isBefore === 'unknown';
    }
    return !this.isGuessing && this.hasStartBound() && this.isShortOfStartBound(last);
  }

  private holdsTargets(last: Entry): boolean {
    return (
      this.cursor.isBefore(last) === false && !(this.mustCheckStartBound && this.isShortOfStartBound(last))
    );
  }

  private hasStartBound(): boolean {
    return this.cursor.bounds.steering.some((condition) => 'side' in condition && condition.side === 'start');
  }

  private isShortOfStartBound(last: Entry): boolean {
    const verdict = this.cursor.check(last, 0, 'start');
    return verdict.failed !== null && verdict.halts && !this.cursor.targets[verdict.failed];
  }

  /**
   * In a skip scan, or where a whole leaf has one value of an IN list, PostgreSQL tests a later leaf's entries
   * without moving the targets, and sets them afresh from its last key.
   */
  private isCheaperToSift({ entries }: BtreePage): boolean {
    const { targets, orders } = this.cursor;
    const [first, last] = [entries[0], entries.at(-1)];
    if (!first || !last || first === last) return false;
    if (targets.some((target) => target?.condition.kind === 'skip')) return true;
    for (const target of targets) {
      if (!target) return false;
      const order = orders[target.condition.column]!;
      const isConstant = order.termOf(first)?.text === order.termOf(last)?.text;
      if (!isConstant || !this.cursor.meetsAll(first, [target.condition])) return false;
      if (target.moves) return true;
    }
    return false;
  }

  private decide(next: LeafResult['next'], entry: Entry, failed?: number): false {
    const condition = failed === undefined ? undefined : this.cursor.bounds.steering[failed];
    this.outcome = { next, decidedBy: { entry, condition } };
    return false;
  }
}
