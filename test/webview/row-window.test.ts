import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  compression,
  contentHeight,
  offsetShowing,
  rowAfterKey,
  rowsAt,
} from '../../webview/parts/row-window';

describe('the window on a long list', () => {
  const spaces = fc.record({
    count: fc.integer({ min: 1, max: 200_000_000 }),
    rowHeight: fc.integer({ min: 16, max: 40 }),
    height: fc.integer({ min: 40, max: 2000 }),
  });

  it('reaches the last row with the scroll bar, below the height that browsers allow', () => {
    const property = fc.property(spaces, (space) => {
      assert.ok(contentHeight(space) < 17_000_000);
      const lowest = Math.max(0, contentHeight(space) - space.height);
      const { first, end } = rowsAt(space, lowest * compression(space));
      assert.equal(end, space.count);
      assert.ok(end - first < space.height / space.rowHeight + 15);
    });
    fc.assert(property, { seed: 1 });
  });

  it('brings any row wholly into view, and then leaves it be', () => {
    const property = fc.property(spaces, fc.nat(), fc.nat(), (space, from, to) => {
      const row = to % space.count;
      const offset = offsetShowing(space, from, row);
      assert.ok(offset <= row * space.rowHeight && (row + 1) * space.rowHeight <= offset + space.height);
      assert.equal(offsetShowing(space, offset, row), offset);
    });
    fc.assert(property, { seed: 2 });
  });

  it('moves by key and stops at the ends', () => {
    const after = (row: number, key: string) =>
      rowAfterKey({ count: 50, rowHeight: 20, height: 200 }, row, key);
    assert.deepEqual(
      [after(0, 'ArrowUp'), after(3, 'PageDown'), after(45, 'PageDown'), after(3, 'End'), after(3, 'x')],
      [0, 12, 49, 49, null],
    );
  });
});
