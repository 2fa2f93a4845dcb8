import type { Handlers } from '../protocol/context';
import type { HeapRequests } from './requests';
import { describeSessions } from './sessions';

export const heapHandlers: Handlers<HeapRequests> = {
  'sessions.list': ({ moment }, context) => context.look(moment, 'exact', describeSessions),
};
