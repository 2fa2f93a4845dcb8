import type { ComponentChildren, JSX } from 'preact';
import { useId, useMemo, useState } from 'preact/hooks';
import { Icon } from '../controls';
import { useVirtualRows } from './use-virtual-rows';

export interface Column<Row> {
  /** Unique in its table. */
  readonly title: string;
  /** In pixels. With `grow`, the least width. */
  readonly width: number;
  readonly grow?: boolean;
  /** Aligns to the right, and sorts the largest first. */
  readonly numeric?: boolean;
  cell(row: Row): ComponentChildren;
  /** Makes the column sortable. Nulls come last. */
  sortBy?(row: Row): number | string | null;
}

interface TableProps<Row> {
  /** Its name for screen readers. */
  label: string;
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  rowHeight?: number;
  isSelected?: (row: Row) => boolean;
  /** By a click or the arrow keys. */
  onSelect?: (row: Row) => void;
  /** By a double click or Enter. */
  onActivate?: (row: Row) => void;
  rowClass?: (row: Row) => string;
  class?: string;
}

interface Sort {
  readonly title: string;
  readonly descending: boolean;
}

const HEAD_HEIGHT = 26;

/** A sortable table that draws only the rows in view. Give it a height or `max-height`, or `class="fill"`. */
export function Table<Row>(props: TableProps<Row>): JSX.Element {
  const { label, columns, rowHeight = 24, isSelected, onSelect, onActivate, rowClass } = props;
  const [sort, setSort] = useState<Sort | null>(null);
  const rows = useMemo(() => sorted(props.rows, columns, sort), [props.rows, sort]);
  const selected = isSelected ? rows.findIndex(isSelected) : -1;
  const virtual = useVirtualRows(rows.length, rowHeight, selected, HEAD_HEIGHT);
  const id = useId();
  const layout = {
    '--columns': columns
      .map(({ width, grow }) => (grow ? `minmax(${width}px, 1fr)` : `${width}px`))
      .join(' '),
    '--least-width': `${columns.reduce((sum, column) => sum + column.width, 0)}px`,
  };

  function keyPressed(event: KeyboardEvent): void {
    if (event.target !== event.currentTarget) return;
    if (event.key === 'Enter' && selected >= 0) onActivate?.(rows[selected]!);
    const next = virtual.afterKey(selected, event.key);
    if (next === null || !onSelect) return;
    event.preventDefault();
    onSelect(rows[next]!);
  }

  return (
    <div
      ref={virtual.ref}
      class={`virtual table ${props.class ?? ''}`}
      style={layout}
      role="grid"
      aria-label={label}
      aria-rowcount={rows.length + 1}
      aria-activedescendant={virtual.indexes.includes(selected) ? `${id}-${selected}` : undefined}
      tabIndex={0}
      onKeyDown={keyPressed}
    >
      <div class="table-head table-row" role="row" aria-rowindex={1}>
        {columns.map((column) => (
          <Heading key={column.title} column={column} sort={sort} onSort={setSort} />
        ))}
      </div>
      <div class="virtual-body" style={virtual.bodyStyle} role="presentation">
        {virtual.indexes.map((index) => {
          const row = rows[index]!;
          return (
            <div
              key={index}
              id={`${id}-${index}`}
              class={`virtual-row table-row ${rowClass?.(row) ?? ''}`}
              style={virtual.rowStyle(index)}
              role="row"
              aria-rowindex={index + 2}
              aria-selected={onSelect && index === selected}
              onClick={() => onSelect?.(row)}
              onDblClick={() => onActivate?.(row)}
            >
              {columns.map((column) => {
                const content = column.cell(row);
                const title = typeof content === 'string' ? content : undefined;
                return (
                  <div key={column.title} class={cellClass(column)} role="gridcell" title={title}>
                    {content}
                  </div>
                );
              })}
            </div>
          );
        })}
      </div>
    </div>
  );
}

function Heading<Row>(props: {
  column: Column<Row>;
  sort: Sort | null;
  onSort: (sort: Sort | null) => void;
}): JSX.Element {
  const { title, numeric = false, sortBy } = props.column;
  const descending = props.sort?.title === title ? props.sort.descending : null;
  // Clicks go round: the natural direction, the other one, then the order given.
  const next =
    descending === !numeric ? null : { title, descending: descending === null ? numeric : !numeric };
  const direction = descending === null ? undefined : descending ? 'descending' : 'ascending';
  return (
    <div class={cellClass(props.column)} role="columnheader" aria-sort={direction}>
      {sortBy ? (
        <button type="button" onClick={() => props.onSort(next)}>
          {direction && <Icon name={descending ? 'arrow-down' : 'arrow-up'} />}
          {title}
        </button>
      ) : (
        title
      )}
    </div>
  );
}

function cellClass({ numeric }: { numeric?: boolean }): string {
  return numeric ? 'table-cell numeric' : 'table-cell';
}

function sorted<Row>(
  rows: readonly Row[],
  columns: readonly Column<Row>[],
  sort: Sort | null,
): readonly Row[] {
  const sortBy = columns.find((column) => column.title === sort?.title)?.sortBy;
  if (!sortBy) return rows;
  const sign = sort?.descending ? -1 : 1;
  return rows
    .map((row) => ({ row, key: sortBy(row) }))
    .sort(({ key: a }, { key: b }) => (a === b ? 0 : a === null ? 1 : b === null ? -1 : a < b ? -sign : sign))
    .map(({ row }) => row);
}
