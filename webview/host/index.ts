export { isExported, onMessage } from './channel';
export { openView, request, tell } from './request';
export { useRequest, type RequestState } from './use-request';
export { useStoredState } from './stored-state';
