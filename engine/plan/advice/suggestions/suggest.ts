import { abbreviate, countOf } from '../../../format';
import type { RequestContext } from '../../../protocol/context';
import type { Plan } from '../../model';
import type { PlanOrigin } from '../../record';
import { trueCost } from '../outline';
import { forRepeatedRuns, planWith } from '../replan';
import { readScannedTables } from '../tables';
import { indexCandidates, readSurroundings, sqlOf, statisticsCandidates, type Candidate } from './candidates';
import { choose, LEAST_COST_SAVED, type FinishedTrial } from './choose';
import type { Suggestions } from './model';
import { measure, runTrial, type Trial } from './trial';

/** The suggestions, with the plans behind them. */
export interface Tried {
  readonly suggestions: Suggestions;
  readonly before: Plan;
  /** By the SQL of each trial. */
  readonly after: ReadonlyMap<string, Plan>;
}

const MOST_INDEX_TRIALS = 12;
const MOST_STATISTICS_TRIALS = 6;

/** Proposes changes for a plan's statement, tries each, and keeps those that help. */
export async function suggest(context: RequestContext, origin: PlanOrigin, shown: Plan): Promise<Tried> {
  const { moment, query } = origin;
  const { kind, label } = context.target(moment.scriptId);
  const { scans, around } = await context.look(moment, 'rows', async (look) => ({
    scans: await readScannedTables(look, query, shown),
    around: await look.inSession(query.session, 'plans', (sql) => readSurroundings(sql, kind === 'embedded')),
  }));
  const isCheap = (trueCost(shown) ?? 0) < LEAST_COST_SAVED;
  const indexes = isCheap ? [] : indexCandidates(shown, scans, around);
  const notes: string[] = [];
  if (indexes.length > MOST_INDEX_TRIALS) {
    notes.push(
      `Of ${indexes.length} possible indexes, the ${MOST_INDEX_TRIALS} for the slowest scans were tried.`,
    );
    indexes.length = MOST_INDEX_TRIALS;
  }

  if (kind === 'remote') {
    const untried = statisticsCandidates(shown, scans, around).filter(
      (candidate) => candidate.kind === 'analyze',
    );
    for (const candidate of untried) {
      notes.push(
        `An estimate is far off, and \`${sqlOf(candidate)}\` may mend it. It is never tried on your own server, where a rollback would not undo all of it.`,
      );
    }
    if (indexes.length === 0)
      return { suggestions: { suggestions: [], rejected: [], notes }, before: shown, after: new Map() };
    const tables = [...new Set(indexes.map(({ scans: [scan] }) => scan.table.root.name))].join(', ');
    await context.confirm(
      `Try ${countOf(indexes.length, 'index', 'indexes')} on ${label}? Each is built for real, timed by running the statement, and rolled back. Meanwhile writes to ${tables} have to wait.`,
    );
  }

  return forRepeatedRuns(context, origin, shown, async (lend) => {
    context.report?.('Timing the statement as it is');
    const before = await lend(async (look) => measure(look, query, await planWith(look, query, {})));
    if (before.time === null)
      notes.push('The statement cannot be run as it stands, so only costs are compared.');
    const statistics = around.mayAnalyze ? statisticsCandidates(before.plan, scans, around) : [];
    const candidates = [...indexes, ...statistics.slice(0, MOST_STATISTICS_TRIALS)];

    const trials: Trial[] = [];
    const attempt = async (candidate: Candidate, which: string): Promise<void> => {
      context.report?.(`Trying ${which}: ${abbreviate(sqlOf(candidate), 80)}`);
      trials.push(await lend((look) => runTrial(look, query, candidate)));
    };
    for (const [place, candidate] of candidates.entries())
      await attempt(candidate, `${place + 1} of ${candidates.length}`);
    const together = bestTogether(trials);
    if (together) await attempt(together, 'the best together');

    return {
      suggestions: { ...choose(trials, before), notes },
      before: before.plan,
      after: new Map(
        trials.flatMap((trial) => ('after' in trial ? [[sqlOf(trial.candidate), trial.after.plan]] : [])),
      ),
    };
  });
}

/** In a join, an index on each table may do far more than either alone. */
function bestTogether(trials: readonly Trial[]): Candidate | null {
  const best = new Map<number, FinishedTrial>();
  for (const trial of trials) {
    if (!('after' in trial) || trial.candidate.mends || !trial.usesNewIndexes) continue;
    const table = trial.candidate.scans[0].table.root.oid;
    if (trial.after.cost < 0.95 * (best.get(table)?.after.cost ?? trial.costBefore)) best.set(table, trial);
  }
  const [first, ...others] = [...best.values()].map(({ candidate }) => candidate);
  if (!first || others.length === 0) return null;
  const parts = [first, ...others];
  return {
    kind: 'several',
    statements: [...new Set(parts.flatMap(({ statements }) => statements))],
    scans: [first.scans[0], ...others.map(({ scans }) => scans[0])],
    reason: parts.map(({ reason }) => reason).join(' '),
  };
}
