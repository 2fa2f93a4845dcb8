import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect } from 'preact/hooks';
import { useVirtualRows } from './use-virtual-rows';

interface VirtualListProps {
  /** Its name for screen readers. */
  label: string;
  count: number;
  rowHeight?: number;
  /** A row's content, laid out as a flex row. It must hold nothing focusable. */
  children: (index: number) => ComponentChildren;
  selected?: number | null;
  /** By a click or the arrow keys. */
  onSelect?: (index: number) => void;
  /** By a double click or Enter. */
  onActivate?: (index: number) => void;
  /** The rows being drawn, `end` excluded: the ones to fetch. */
  onRange?: (first: number, end: number) => void;
  class?: string;
}

/** A list of any length that draws only what is in view. Give it a height or `max-height`, or `class="fill"`. */
export function VirtualList(props: VirtualListProps): JSX.Element {
  const { label, count, rowHeight = 24, children, selected = null, onSelect, onActivate, onRange } = props;
  const rows = useVirtualRows(count, rowHeight, selected);
  const id = useId();
  useLayoutEffect(() => onRange?.(rows.first, rows.end), [rows.first, rows.end]);

  function keyPressed(event: KeyboardEvent): void {
    if (event.key === 'Enter' && selected !== null) onActivate?.(selected);
    const next = rows.afterKey(selected ?? -1, event.key);
    if (next === null || !onSelect) return;
    event.preventDefault();
    onSelect(next);
  }

  return (
    <div
      ref={rows.ref}
      class={`virtual ${props.class ?? ''}`}
      role={count > 0 ? 'listbox' : 'group'}
      aria-label={label}
      aria-activedescendant={
        selected !== null && rows.indexes.includes(selected) ? `${id}-${selected}` : undefined
      }
      tabIndex={0}
      onKeyDown={keyPressed}
    >
      <div class="virtual-body" style={rows.bodyStyle}>
        {rows.indexes.map((index) => (
          <div
            key={index}
            id={`${id}-${index}`}
            class="virtual-row list-row"
            style={rows.rowStyle(index)}
            role="option"
            aria-selected={index === selected}
            aria-posinset={index + 1}
            aria-setsize={count}
            onClick={() => onSelect?.(index)}
            onDblClick={() => onActivate?.(index)}
          >
            {children(index)}
          </div>
        ))}
      </div>
    </div>
  );
}
