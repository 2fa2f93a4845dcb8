/** Calls `act` at most once in `ms`, at the end of that time, with the latest value. */
export function throttled<Value = void>(ms: number, act: (value: Value) => void): (value: Value) => void {
  let latest: Value;
  let timer: NodeJS.Timeout | undefined;
  return (value) => {
    latest = value;
    timer ??= setTimeout(() => {
      timer = undefined;
      act(latest);
    }, ms);
  };
}
