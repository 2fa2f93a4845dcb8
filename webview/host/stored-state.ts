import { useCallback, useState } from 'preact/hooks';
import { host } from './channel';

/** Keys often name a plan or an index, so the oldest are dropped. */
const MOST_ENTRIES = 200;

const entries = new Map(host.getState() as [string, unknown][] | undefined);

/** Like `useState`, but the value (plain JSON) outlives the page being hidden, left or reloaded. */
export function useStoredState<Value>(key: string, initial: Value): [Value, (value: Value) => void] {
  const [, redraw] = useState({});
  const set = useCallback(
    (value: Value) => {
      store(key, value);
      redraw({});
    },
    [key],
  );
  return [readStored(key, initial), set];
}

function readStored<Value>(key: string, initial: Value): Value {
  return entries.has(key) ? (entries.get(key) as Value) : initial;
}

export function store(key: string, value: unknown): void {
  entries.delete(key);
  entries.set(key, value);
  host.setState([...entries].slice(-MOST_ENTRIES));
}
