import type { Ask } from '../protocol/context';
import type { EngineRequests } from '../protocol/protocol';
import type * as views from '../protocol/view';

export async function prefetchIndex(_view: views.IndexView, _ask: Ask<EngineRequests>): Promise<void> {}
