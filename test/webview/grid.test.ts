import assert from 'node:assert/strict';
import { widenedFor, widthOf } from '../../webview/results/grid/column-widths';
import { cellAfterKey } from '../../webview/results/grid/selection';

describe('the results grid', () => {
  it('moves by key as a spreadsheet does', () => {
    const after = (key: string, far = false) => {
      const cell = cellAfterKey(key, far, { row: 5, column: 2 }, { row: 99, column: 7 }, 20);
      return cell && [cell.row, cell.column];
    };
    assert.deepEqual(
      [
        after('ArrowRight'),
        after('ArrowDown', true),
        after('PageUp'),
        after('End'),
        after('End', true),
        after('c'),
      ],
      [[5, 3], [99, 2], [0, 2], [5, 7], [99, 7], null],
    );
  });

  it('widens columns to their values, up to a limit, and never narrows them', () => {
    const widths = widenedFor(
      [500, 0, 0],
      [
        ['a', 'x'.repeat(9000), '東京都千代田'],
        [null, null, 'ab'],
      ],
    );
    assert.deepEqual(widths, [500, widthOf('x'.repeat(40)), widthOf('x'.repeat(12))]);
  });
});
