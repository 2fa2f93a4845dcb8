import { basename } from 'node:path';
import { ProblemError, toProblem } from '../errors';
import { prefetchTimeline, prefetchVisibility } from '../heap/export';
import { prefetchIndex } from '../indexes/export';
import { prefetchAdvice } from '../plan/advice/export';
import { prefetchCosts } from '../plan/costs/export';
import { prefetchComparison, prefetchPlan } from '../plan/export';
import type { Ask, RequestContext } from '../protocol/context';
import { askerFor } from '../protocol/handlers';
import type { EngineRequests } from '../protocol/protocol';
import type { View } from '../protocol/view';
import { prefetchChanges } from '../wal/export';
import { requestKey, type RecordedReply, type Recording } from './recording';
import { prefetchResults } from './result-pages';

/** Asks the engine what a view will ask, and keeps the replies. */
export async function recordView(view: View, context: RequestContext): Promise<Recording> {
  const ask = askerFor(context);
  const replies: Record<string, RecordedReply> = {};
  await prefetch(view, async (name, parameters) => {
    const key = requestKey(name, parameters);
    try {
      const result = await ask(name, parameters);
      replies[key] = { result };
      return result;
    } catch (error) {
      replies[key] = { problem: toProblem(error) };
      throw error;
    }
  });
  return { view, source: sourceOf(view, context), replies };
}

async function prefetch(view: View, ask: Ask<EngineRequests>): Promise<void> {
  switch (view.kind) {
    case 'plan':
      await prefetchPlan(view, ask);
      await prefetchCosts(view, ask).catch(leaveToPane);
      return prefetchAdvice(view, ask).catch(leaveToPane);
    case 'comparison':
      return prefetchComparison(view, ask);
    case 'results':
      return prefetchResults(view, ask);
    case 'index':
      return prefetchIndex(view, ask);
    case 'visibility':
      return prefetchVisibility(view, ask);
    case 'timeline':
      return prefetchTimeline(view, ask);
    case 'changes':
      return prefetchChanges(view, ask);
    case 'problem':
      return;
  }
}

/** A plan is worth exporting without one of its side panes, which then shows the recorded problem. */
function leaveToPane(error: unknown): void {
  if (!(error instanceof ProblemError) || error.problem.kind === 'cancelled') throw error;
}

function sourceOf(view: View, context: RequestContext): string | null {
  const origin = view.kind === 'plan' ? context.plan(view.planId).origin : null;
  return origin && `${basename(origin.file)} · line ${origin.line}`;
}
