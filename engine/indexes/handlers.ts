import type { Handlers } from '../protocol/context';
import type { IndexRequests } from './requests';

export const indexHandlers: Handlers<IndexRequests> = {};
