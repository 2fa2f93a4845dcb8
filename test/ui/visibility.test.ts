import assert from 'node:assert/strict';
import { eventuallyHolds, useVsCode } from './support';

describe('sessions and row versions', () => {
  const code = useVsCode();
  const versions = () => code.panel.getByRole('listbox', { name: 'Row versions' });
  const labels = () => versions().locator('.visually-hidden').allTextContents();
  const shows = (text: string | RegExp) => code.panel.getByText(text).first().waitFor();
  const cursorLine = () =>
    code.inHost(
      (api) =>
        api.window.visibleTextEditors.find((editor) => editor.viewColumn === 1)!.selection.start.line + 1,
    );
  /** The number of the line that the editor marks as the current step. */
  const markedLine = () =>
    code.page
      .locator('.editor-group-container')
      .first()
      .evaluate((group) => {
        const top = group
          .querySelector('.view-overlays [class*="TextEditorDecorationType"]')
          ?.getBoundingClientRect().top;
        return [...group.querySelectorAll('.line-numbers')].find(
          (number) => number.getBoundingClientRect().top === top,
        )?.textContent;
      });

  it('gives each session its verdict and reasons, leads to the statement, and steps back', async () => {
    await code.openFile('visibility/stock-count.sql');
    await code.clickCodeLens('Row Versions', 'UPDATE stock');
    await shows('Who sees (0,1), and why');
    await code.panel.getByRole('button', { name: 'Go to the end' }).click();
    await eventuallyHolds(async () =>
      assert.deepEqual(await labels(), [
        '(0,1) id=1, item=lamp, count=50. main: visible. A: not visible, own update. B: visible',
        '(0,2) id=2, item=desk, count=12. main: visible. A: visible. B: visible',
        '(0,3) id=1, item=lamp, count=49. main: not visible, uncommitted. A: own write. B: not visible, uncommitted',
      ]),
    );
    await code.assertAccessible();
    await versions().press('End');
    await shows(/^Created by \d+ \(session A\), still in progress\.$/);
    await code.panel.getByRole('button', { name: 'line 8', exact: true }).click();
    await eventuallyHolds(async () => assert.equal(await cursorLine(), 8));
    for (const line of [10, 8, 7]) {
      await code.panel.getByRole('button', { name: 'Step back' }).click();
      await shows(`After line ${line}`);
    }
    await eventuallyHolds(async () =>
      assert.deepEqual([(await labels()).length, await markedLine()], [2, '7']),
    );
  });

  it('steps through a deadlock, with the editor and the Sessions tree following', async () => {
    await code.openFile('visibility/deadlock.sql');
    await code.clickCodeLens('Timeline', '-- Two transfers');
    await shows('deadlock detected');
    await code.panel.getByText('waits for B').click();
    await eventuallyHolds(async () => assert.equal(await markedLine(), '15'));
    await eventuallyHolds(async () =>
      assert.match((await code.treeItems('Sessions')).join(), /waiting for B/),
    );
    await code.assertAccessible();
    await code.panel.getByRole('listbox', { name: 'Steps' }).press('ArrowDown');
    await eventuallyHolds(async () => assert.equal(await markedLine(), '19'));
    await code.panel.getByRole('button', { name: 'accounts' }).click();
    await eventuallyHolds(async () =>
      assert.match((await labels()).join('\n'), /balance=75\. main: not visible, rolled back/),
    );
  });

  it('goes from a scan to what it discards, finds a value and tries VACUUM', async () => {
    await code.openFile('visibility/blocked-vacuum.sql');
    await code.clickCodeLens('Explain', 'count(*) AS remaining');
    await code.panel.getByText('Seq Scan').first().click();
    await code.panel
      .getByRole('button', { name: /row versions/i })
      .first()
      .click();
    await shows('It meets 4,500 versions: 3,500 visible, and 1,000 discarded');
    await code.panel.getByRole('textbox', { name: 'Find a value' }).fill('id = 1234');
    await code.press('Enter');
    await shows('1 match on 1 page.');
    await eventuallyHolds(async () =>
      assert.match(
        (await versions().getByRole('option', { selected: true }).textContent())!,
        /id=1234.*report: visible.*discarded by the scan/,
      ),
    );
    await shows('Held back by session report');
    await code.panel.getByRole('button', { name: 'Try it on a copy' }).click();
    await shows('What VACUUM VERBOSE said');
    await code.assertAccessible();
  });
});
