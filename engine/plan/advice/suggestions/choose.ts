import { formatCost, formatCount } from '../../../format';
import { outlineOf, shapeOf } from '../outline';
import { formatTiming } from '../figures';
import { sqlOf } from './candidates';
import { errorOf, worstEstimate } from './estimates';
import type { Rejection, Suggestion } from './model';
import type { Measurement, Trial, TrialResult } from './trial';

export type FinishedTrial = Trial & TrialResult;

/** An index slows every write, so it has to save this share of the cost, and this much in all. */
const LEAST_SHARE_SAVED = 0.2;
export const LEAST_COST_SAVED = 20;
/** Statistics have to shrink the error of an estimate by this factor. */
const LEAST_MENDING = 3;

/** Sorts trials, given simplest first, into those to offer, best first, and those to turn down. */
export function choose(
  trials: readonly Trial[],
  before: Measurement,
): { suggestions: Suggestion[]; rejected: Rejection[] } {
  const rejected: Rejection[] = [];
  const reject = ({ candidate }: Trial, reason: string): void =>
    void rejected.push({ sql: sqlOf(candidate), reason });
  const helpful: FinishedTrial[] = [];
  for (const trial of trials) {
    if ('refusal' in trial) {
      reject(trial, `PostgreSQL refused it: ${trial.refusal}.`);
      continue;
    }
    const fault = trial.candidate.mends ? faultOfStatistics(trial, before) : faultOfIndex(trial, before);
    if (fault === null) helpful.push(trial);
    else reject(trial, fault);
  }

  const offered = helpful.filter((trial) => {
    const better = helpful.find((other) => other !== trial && outdoes(other, trial, helpful, before));
    const costs = `cost ${formatCost(trial.costBefore)} → ${formatCost(trial.after.cost)}`;
    if (better) reject(trial, `It helps (${costs}), but another change does as well or better.`);
    return !better;
  });
  // With wrong statistics every other figure is in doubt, so they come first.
  const rank = (trial: FinishedTrial): number =>
    trial.candidate.kind === 'analyze' ? 0 : trial.candidate.mends ? 2 : 1;
  offered.sort((a, b) => rank(a) - rank(b) || a.after.cost - b.after.cost);
  return { suggestions: offered.map((trial) => toSuggestion(trial, before)), rejected };
}

function faultOfIndex(
  { usesNewIndexes, costBefore, after }: FinishedTrial,
  before: Measurement,
): string | null {
  if (!usesNewIndexes) return 'The planner did not use it.';
  const share = 1 - after.cost / costBefore;
  const costs = `cost ${formatCost(costBefore)} → ${formatCost(after.cost)}`;
  if (share < LEAST_SHARE_SAVED || costBefore - after.cost < LEAST_COST_SAVED)
    return `It saves too little: ${costs}.`;
  // The smaller the saving on paper, the more it has to show on the clock.
  return isSlower(after, before, share < 0.5 ? 1 : 1.5)
    ? `It is cheaper on paper (${costs}) but ran no faster: ${formatTiming(before.time)} → ${formatTiming(after.time)}.`
    : null;
}

function faultOfStatistics(trial: FinishedTrial, before: Measurement): string | null {
  const estimate = estimateOf(trial, before);
  if (!estimate) return 'The new plan does not show whether the estimate improved.';
  if (errorOf(estimate.after) * LEAST_MENDING <= errorOf(estimate.before)) return null;
  const { estimatedRows, actualRows } = estimate.after;
  return `The estimate stayed far off: ${formatCount(estimatedRows)} rows expected, ${formatCount(actualRows)} found.`;
}

function isSlower({ time: after }: Measurement, { time: before }: Measurement, factor: number): boolean {
  return after !== null && before !== null && !before.wasStopped && after.ms > before.ms * factor + 0.1;
}

/** Of changes for one scan, a more elaborate one must earn its place by cost or by size. */
function outdoes(
  other: FinishedTrial,
  trial: FinishedTrial,
  order: readonly Trial[],
  before: Measurement,
): boolean {
  const isSimpler = order.indexOf(other) < order.indexOf(trial);
  const [mine, theirs] = [trial.candidate, other.candidate];
  if (mine.scans.length > 1 || theirs.scans.length > 1) {
    return mine.scans.length > 1 && !theirs.mends && !isClearlyCheaper(trial, other);
  }
  if (mine.scans[0].table.root.oid !== theirs.scans[0].table.root.oid || !mine.mends !== !theirs.mends)
    return false;
  if (mine.mends) {
    const error = (one: FinishedTrial): number => errorOf(estimateOf(one, before)?.after ?? null);
    return isSimpler && mine.mends === theirs.mends && error(other) < 2 * error(trial);
  }
  if (mine.scans[0].table === theirs.scans[0].table && mine.scans[0] !== theirs.scans[0]) return false;

  const saving = (one: FinishedTrial): number => one.costBefore - one.after.cost;
  const isMuchSmaller = (a: FinishedTrial, b: FinishedTrial): boolean =>
    (a.sizeBytes ?? 0) < (b.sizeBytes ?? 0) / 2;
  if (isMuchSmaller(trial, other) && saving(trial) > 0.8 * saving(other)) return false;
  return isClearlyCheaper(other, trial) || (isSimpler && !isClearlyCheaper(trial, other));
}

function isClearlyCheaper({ after: a }: FinishedTrial, { after: b }: FinishedTrial): boolean {
  return a.cost < b.cost * (1 - LEAST_SHARE_SAVED) && b.cost - a.cost > LEAST_COST_SAVED / 2;
}

function estimateOf(
  { candidate: { mends }, after }: FinishedTrial,
  before: Measurement,
): Suggestion['estimate'] {
  const [old, mended] = mends ? [worstEstimate(before.plan, mends), worstEstimate(after.plan, mends)] : [];
  return old && mended ? { before: old, after: mended } : null;
}

function toSuggestion(trial: FinishedTrial, before: Measurement): Suggestion {
  const { candidate, costBefore, after, sizeBytes } = trial;
  return {
    kind: candidate.kind,
    sql: sqlOf(candidate),
    nodeId: candidate.scans[0].node.id,
    reason: candidate.reason,
    costBefore,
    costAfter: after.cost,
    timeBefore: before.time,
    timeAfter: after.time,
    sizeBytes,
    estimate: estimateOf(trial, before),
    newMethods:
      shapeOf(after.plan) === shapeOf(before.plan) ? '' : outlineOf(after.plan, before.plan).summary,
  };
}
