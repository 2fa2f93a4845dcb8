import { MAIN_SESSION } from '../script/script';
import type { Outcome } from '../workbench/outcome';
import type { RecordedRun, Recorder, SessionStatus } from '../workbench/workbench';
import {
  keepsOneSnapshot,
  OPEN_END,
  type History,
  type Isolation,
  type RecordedStatement,
  type TransactionBlock,
  type XidRange,
} from './history';
import {
  readActivity,
  readCommandCounter,
  showIsolation,
  withSubtransactions,
  type Activity,
} from './probes';
import { asTakenBy, formatSnapshot, parseSnapshot, type Snapshot, type XidSpan } from './snapshot';
import {
  beginsBlock,
  chainsBlock,
  controlsTransaction,
  copiesRows,
  writesRows,
  importsSnapshot,
  isolationNamedIn,
  needsSnapshot,
} from './statement-kinds';
import { attributeXids } from './xid-takers';

/**
 * Notes what cannot be found out later: who took each transaction id, and what each snapshot held.
 * Between statements every session is idle or waiting, so the snapshot that the observer gets is the
 * one that the next statement will take, and no session has to be asked for its own.
 */
export function createHistoryRecorder({ watchAll = false } = {}): Recorder {
  return new HistoryRecorder(watchAll);
}

/**
 * Watching a statement costs a round trip, which a dump of thousands would feel. So past the first few,
 * plain statements of a lone session go unwatched in stretches, whose ids are shared out when someone asks.
 * A new stretch starts where writing rows starts or stops, as long as that is rare enough to cost nothing.
 */
const WATCHED_AT_FIRST = 50;
const FREE_STRETCHES = 100;
const STATEMENTS_PER_FURTHER_STRETCH = 50;

/** A statement that has been sent and has not finished. */
interface Underway {
  readonly statement: RecordedStatement;
  readonly isolation: Isolation | undefined;
  /** What its block's snapshot is, if this statement turns out to be the one that takes it. */
  readonly candidate: Snapshot | undefined;
}

class HistoryRecorder implements Recorder {
  recording: History = { statements: [], blocks: [], xids: [] };
  private activity: Activity = { snapshot: '', nextXid: 0, backends: new Map() };
  private readonly underway = new Map<number, Underway>();
  /** Each session's open block, by its place in the recording. */
  private readonly openBlocks = new Map<string, number>();

  private stretch:
    { readonly range: XidRange; readonly writes: boolean; readonly copies: boolean } | undefined;
  private stretchCount = 0;

  constructor(private readonly watchAll: boolean) {}

  async start(run: RecordedRun, saved: unknown): Promise<void> {
    this.recording = saved ? structuredClone(saved as History) : { statements: [], blocks: [], xids: [] };
    this.underway.clear();
    this.openBlocks.clear();
    this.stretchCount = 0;
    await this.catchUp(run);
  }

  async before(outcome: Outcome, run: RecordedRun): Promise<void> {
    if (this.isPlain(outcome, run)) return this.joinStretch(outcome, run);
    if (this.stretch) await this.catchUp(run);
    const { id, session, text } = outcome;
    const status = run.sessions.find(({ name }) => name === session);
    const block = this.blockOf(session);
    const statement: RecordedStatement = block ? { id, block: this.openBlocks.get(session) } : { id };
    const usable = status?.state !== 'failed';
    const unsettled = block !== undefined && block.snapshotBy === undefined;
    const isolation =
      usable && (unsettled || beginsBlock(text)) ? await showIsolation(run, session) : undefined;
    if (block && isolation) block.isolation = isolation;
    if (usable && block?.xid !== undefined) statement.firstCommand = await readCommandCounter(run, session);

    const ownXid = status && this.activity.backends.get(status.pid)?.xid;
    const now = parseSnapshot(this.activity.snapshot);
    let candidate: Snapshot | undefined;
    if (usable && needsSnapshot(text)) {
      if (!block || !keepsOneSnapshot(block.isolation))
        statement.snapshot = formatSnapshot(asTakenBy(now, ownXid));
      else if (unsettled) candidate = asTakenBy(await withSubtransactions(run.observer, now), ownXid);
    }
    this.recording.statements.push(statement);
    this.underway.set(id, { statement, isolation, candidate });
  }

  async after(changed: readonly Outcome[], run: RecordedRun): Promise<void> {
    if (this.stretch) {
      const last = changed.at(-1);
      if (last) this.stretch.range.lastStatement = last.id;
      if (last?.state !== 'done') await this.catchUp(run);
      // An error may have freed the block's snapshot.
      for (const status of last?.state === 'done' ? [] : run.sessions) this.noteFreedSnapshot(status);
      return;
    }
    const previous = this.activity;
    this.activity = await readBusy(run);
    this.recording.xids.push(...(await attributeXids(previous, this.activity, changed, run)));
    for (const outcome of changed) {
      const underway = this.underway.get(outcome.id);
      const status = run.sessions.find(({ name }) => name === outcome.session);
      if (!underway || !status) continue;
      this.noteSnapshotAndXid(outcome, underway, status);
      if (outcome.state === 'waiting') continue;
      await this.noteUnforeseenSnapshot(outcome, underway, run);
      this.noteBlockChange(outcome, underway, status);
      this.underway.delete(outcome.id);
      const { statements } = this.recording;
      if (statements.at(-1) !== underway.statement) underway.statement.finishedDuring = statements.length - 1;
    }
  }

  /** Whether all that the statement can do to the history is take transaction ids. */
  private isPlain({ id, session, text }: Outcome, run: RecordedRun): boolean {
    if (this.watchAll || id < WATCHED_AT_FIRST || session !== MAIN_SESSION || this.underway.size > 0)
      return false;
    if (controlsTransaction(text) || /^\\c(onnect)?\b/.test(text) || run.sessions.length > 1) return false;
    const block = this.blockOf(session);
    return !block || (block.xid !== undefined && block.snapshotBy !== undefined);
  }

  private async joinStretch({ id, session, text }: Outcome, run: RecordedRun): Promise<void> {
    const [writes, copies] = [writesRows(text), copiesRows(text)];
    if (this.stretch) {
      const affordable = this.stretchCount < FREE_STRETCHES + id / STATEMENTS_PER_FURTHER_STRETCH;
      const alike = writes === this.stretch.writes && !copies && !this.stretch.copies;
      if (alike || !affordable) return;
      await this.catchUp(run);
    }
    const top = this.blockOf(session)?.xid;
    if (top !== undefined && run.sessions[0]?.state === 'in transaction') {
      const firstCommand = await readCommandCounter(run, session);
      this.recording.statements.push({ id, block: this.openBlocks.get(session), firstCommand });
    }
    const range = { from: this.activity.nextXid, to: OPEN_END, statement: id, lastStatement: id, top };
    this.recording.xids.push(range);
    this.stretch = { range, writes, copies };
    this.stretchCount++;
  }

  /** Looks at the cluster again, and ends any stretch there. */
  private async catchUp(run: RecordedRun): Promise<void> {
    this.activity = await readBusy(run);
    this.stretch = undefined;
    const last = this.recording.xids.at(-1);
    if (last?.to === OPEN_END) last.to = this.activity.nextXid;
    if (last && last.to <= last.from) this.recording.xids.pop();
  }

  private noteFreedSnapshot({ name, pid }: SessionStatus): void {
    const block = this.blockOf(name);
    if (block?.snapshot && this.activity.backends.get(pid)?.xmin === null) block.snapshotFreed = true;
  }

  private noteSnapshotAndXid(
    outcome: Outcome,
    { statement, candidate }: Underway,
    status: SessionStatus,
  ): void {
    const block = this.blockOf(outcome.session);
    const backend = this.activity.backends.get(status.pid);
    // Once it has the table's lock, it takes a newer snapshot for its execution.
    if (backend?.waitsForTable) delete statement.snapshot;
    if (!block || !backend) return;
    if (backend.xid !== null) block.xid ??= backend.xid;
    this.noteFreedSnapshot(status);
    if (!block.snapshot && candidate && backend.xmin !== null) {
      // A statement that fails before it is analysed takes no snapshot, and then holds no xmin.
      block.snapshot = candidate;
      statement.snapshot = formatSnapshot(candidate);
    }
    if (statement.snapshot && outcome.error?.code !== '42601') block.snapshotBy ??= outcome.id;
  }

  /** An imported snapshot, and the one that a DEFERRABLE transaction settles on, are not the observer's. */
  private async noteUnforeseenSnapshot(
    outcome: Outcome,
    { statement, candidate }: Underway,
    run: RecordedRun,
  ): Promise<void> {
    const block = this.blockOf(outcome.session);
    const deferred = candidate && block?.isolation === 'serializable' && outcome.waitedFor.length > 0;
    if (!block || outcome.state !== 'done' || !(deferred || importsSnapshot(outcome.text))) return;
    const rows = await run.sessionSql(outcome.session).text('SELECT pg_catalog.pg_current_snapshot()');
    const snapshot = parseSnapshot(rows[0]![0]!);
    const subxip = this.recording.xids
      .filter(({ top }) => top !== undefined && snapshot.xip.includes(top))
      .map(({ from, to, top }): XidSpan => [Math.max(from, top! + 1), Math.min(to, snapshot.xmax) - 1])
      .filter(([first, last]) => first <= last);
    Object.assign(block, { snapshot: { ...snapshot, subxip }, snapshotBy: outcome.id });
    statement.snapshot = formatSnapshot(snapshot);
  }

  private noteBlockChange(outcome: Outcome, { statement, isolation }: Underway, status: SessionStatus): void {
    const { id, session, text, state, command } = outcome;
    const block = this.blockOf(session);
    const chained = state === 'done' && chainsBlock(text);
    if (block && (status.state === 'idle' || chained)) {
      block.end =
        command === 'COMMIT' ? 'committed' : command === 'PREPARE TRANSACTION' ? 'prepared' : 'aborted';
      block.endedBy = id;
      this.openBlocks.delete(session);
    }
    if (status.state !== 'idle' && !this.openBlocks.has(session)) {
      const begun = { session, begunBy: id, isolation: isolation ?? block?.isolation ?? 'read committed' };
      this.openBlocks.set(session, this.recording.blocks.push(begun) - 1);
      statement.block ??= this.openBlocks.get(session);
    }
    const open = this.blockOf(session);
    if (open && state === 'done') open.isolation = isolationNamedIn(text) ?? open.isolation;
  }

  private blockOf(session: string): TransactionBlock | undefined {
    return this.recording.blocks[this.openBlocks.get(session) ?? -1];
  }
}

function readBusy({ observer, sessions }: RecordedRun): Promise<Activity> {
  return readActivity(
    observer,
    sessions.filter(({ state }) => state !== 'idle').map(({ pid }) => pid),
  );
}
