import type { Ask } from '../../protocol/context';
import type { EngineRequests } from '../../protocol/protocol';
import type * as views from '../../protocol/view';

export async function prefetchCosts(_view: views.PlanView, _ask: Ask<EngineRequests>): Promise<void> {}
