import type { Ask } from '../protocol/context';
import type { EngineRequests } from '../protocol/protocol';
import type * as views from '../protocol/view';

export async function prefetchVisibility(
  _view: views.VisibilityView,
  _ask: Ask<EngineRequests>,
): Promise<void> {}

export async function prefetchTimeline(_view: views.TimelineView, _ask: Ask<EngineRequests>): Promise<void> {}
