import type { Moment } from '../script/script';
import type { SessionDescription } from './sessions';

export interface HeapRequests {
  'sessions.list'(parameters: { moment: Moment }): SessionDescription[];
}
