const STEPS: Readonly<Record<string, number>> = {
  ArrowUp: -1,
  ArrowLeft: -1,
  ArrowDown: 1,
  ArrowRight: 1,
  PageUp: -10,
  PageDown: 10,
  Home: -Infinity,
  End: Infinity,
};

/** The key handler of a listbox whose selection follows the arrows. */
export function listKeys<Item>(
  items: readonly Item[],
  current: number,
  select: (item: Item) => void,
): (event: KeyboardEvent) => void {
  return (event) => {
    const step = STEPS[event.key];
    if (step === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const item = items[Math.max(0, Math.min(items.length - 1, current + step))];
    if (item !== undefined) select(item);
  };
}
