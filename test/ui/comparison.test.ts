import assert from 'node:assert/strict';
import { INDEX_SCAN, SEQ_SCAN } from '../engine/plan/made-up-plans';
import { eventuallyHolds, useVsCode } from './support';

const underLimit = (scan: string, ms: string) =>
  `Limit  (cost=0.00..9.00 rows=1 width=26) (actual time=0.050..${ms} rows=1 loops=1)\n  ${/Buffers.*/.exec(scan)}\n  ->  ${scan.replaceAll('\n  ', '\n        ')}`;

describe('comparing plans', () => {
  const code = useVsCode();

  it('sets a plan beside one from a file, and works by keyboard', async () => {
    await code.writeFile('fast.plan', underLimit(INDEX_SCAN, '0.051'));
    await code.openFile('slow.plan', underLimit(SEQ_SCAN, '20.001'));
    await code.execute('planscope.openPlanFromSelection');
    await code.panel.getByRole('button', { name: 'Compare with another plan' }).click();
    await code.pick('A Plan in a File');
    await code.pick('fast.plan');

    const heading = (name: string) => code.panel.getByRole('heading', { name });
    const rows = code.panel.getByRole('listbox', { name: 'Nodes of both plans' });
    await heading('The second plan is 210 times faster').waitFor();
    await heading('Seq Scan on users became Index Scan using users_username_idx on users.').waitFor();
    assert.match(
      await rows.getByRole('option', { selected: true }).innerText(),
      /Seq Scan.*20\.0 ms.*Index Scan.*0\.050 ms.*400× less/s,
    );
    await code.assertAccessible();

    await rows.press('ArrowUp');
    await heading('Limit is in both plans.').waitFor();
    await code.panel.getByRole('checkbox', { name: 'Only changes' }).press('Space');
    await eventuallyHolds(async () => assert.equal(await rows.getByRole('option').count(), 1));

    await code.panel.getByRole('button', { name: 'Swap the two plans' }).press('Enter');
    await heading('The second plan is 210 times slower').waitFor();
    await code.panel.getByTitle('Open this plan: fast.plan').press('Enter');
    await code.panel.getByRole('treeitem').filter({ hasText: 'Index Scan' }).waitFor();
  });
});
