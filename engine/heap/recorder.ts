import type { Outcome } from '../workbench/outcome';
import type { RecordedRun, Recorder, SessionStatus } from '../workbench/workbench';
import {
  keepsOneSnapshot,
  type History,
  type Isolation,
  type RecordedStatement,
  type TransactionBlock,
} from './history';
import { readActivity, withSubtransactions, type Activity } from './probes';
import { asTakenBy, formatSnapshot, parseSnapshot, type Snapshot } from './snapshot';
import { beginsBlock, chainsBlock, isolationNamedIn, needsSnapshot } from './statement-kinds';
import { attributeXids } from './xid-takers';

/**
 * Notes what cannot be found out later: who took each transaction id, and what each snapshot held.
 * Between statements every session is idle or waiting, so the snapshot that the observer gets is the
 * one that the next statement will take, and no session has to be asked for its own.
 */
export function createHistoryRecorder(): Recorder {
  return new HistoryRecorder();
}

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

  async start(run: RecordedRun, saved: unknown): Promise<void> {
    this.recording = saved ? structuredClone(saved as History) : { statements: [], blocks: [], xids: [] };
    this.underway.clear();
    this.openBlocks.clear();
    this.activity = await readActivity(run.observer, []);
  }

  async before({ id, session, text }: Outcome, run: RecordedRun): Promise<void> {
    const status = run.sessions.find(({ name }) => name === session);
    const block = this.blockOf(session);
    const statement: RecordedStatement = block ? { id, block: this.openBlocks.get(session) } : { id };
    const usable = status?.state !== 'failed';
    const unsettled = block !== undefined && block.snapshotBy === undefined;
    const isolation =
      usable && (unsettled || beginsBlock(text)) ? await showIsolation(run, session) : undefined;
    if (block && isolation) block.isolation = isolation;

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
    const previous = this.activity;
    const busy = run.sessions.filter(({ state }) => state !== 'idle').map(({ pid }) => pid);
    this.activity = await readActivity(run.observer, busy);
    this.recording.xids.push(...(await attributeXids(previous, this.activity, changed, run)));
    for (const outcome of changed) {
      const underway = this.underway.get(outcome.id);
      const status = run.sessions.find(({ name }) => name === outcome.session);
      if (!underway || !status) continue;
      this.noteSnapshotAndXid(outcome, underway, status);
      if (outcome.state === 'waiting') continue;
      this.noteBlockChange(outcome, underway, status);
      this.underway.delete(outcome.id);
      const { statements } = this.recording;
      if (statements.at(-1) !== underway.statement) underway.statement.finishedDuring = statements.length - 1;
    }
  }

  private noteSnapshotAndXid(
    outcome: Outcome,
    { statement, candidate }: Underway,
    status: SessionStatus,
  ): void {
    const block = this.blockOf(outcome.session);
    const backend = this.activity.backends.get(status.pid);
    if (!block || !backend) return;
    if (backend.xid !== null) block.xid ??= backend.xid;
    if (block.snapshot) {
      if (backend.xmin === null) block.snapshotFreed = true;
    } else if (candidate && backend.xmin !== null) {
      // A statement that fails before it is analysed takes no snapshot, and then holds no xmin.
      block.snapshot = candidate;
      statement.snapshot = formatSnapshot(candidate);
    }
    if (statement.snapshot && outcome.error?.code !== '42601') block.snapshotBy ??= outcome.id;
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

/** Asked just before a statement, so that `pg_stat_activity` never shows our query as the session's last. */
async function showIsolation(run: RecordedRun, session: string): Promise<Isolation> {
  const rows = await run.sessionSql(session).text('SHOW transaction_isolation');
  return rows[0]![0] as Isolation;
}
