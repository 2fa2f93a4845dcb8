import assert from 'node:assert/strict';
import { eventuallyHolds, useVsCode } from './support';

describe('the changes view', function () {
  this.timeout(300_000);
  const code = useVsCode();
  const row = (text: string) => code.panel.locator('.flow-row', { hasText: text });
  const details = () => code.panel.getByRole('region', { name: 'The selected statement' });

  it('leads from each statement through its WAL to what the commit sends', async () => {
    await code.openFile('changes/change-capture.sql');
    await code.clickCodeLens('Changes', '-- Change capture');
    await code.panel.getByRole('heading', { name: '3 changes sent' }).waitFor();
    assert.match(
      await row('UPDATEorders').innerText(),
      /COMMIT[^]*INSERT[^]*status=new[^]*UPDATE[^]*status=paid/,
    );
    assert.match(await row('DELETE FROM').innerText(), /rolled back/);
    assert.match(
      await code.panel.getByRole('region', { name: 'Replication slots' }).innerText(),
      /warehouse[^]*lag \d+ bytes/,
    );
    await code.assertAccessible();

    await code.panel.getByRole('listbox', { name: /^Statements/ }).focus();
    await code.press('ArrowUp');
    await details().getByText('Publication shop leaves out').waitFor();
    await details()
      .getByRole('option', { name: /Heap INSERT.*audit/ })
      .waitFor();

    await code.panel.getByRole('combobox').click();
    await code.panel.getByRole('option', { name: 'All tables, unfiltered' }).click();
    await code.panel.getByRole('heading', { name: '4 changes sent' }).waitFor();
    await details().getByText('4111', { exact: true }).waitFor();

    await row('UPDATE orders SET').click();
    await details().getByText('1 WAL record', { exact: true }).click();
    await details().getByRole('button', { name: 'page 0 of orders' }).click();
    await code.panel.locator('main[data-view=visibility]').getByText('paid').first().waitFor();
  });

  it('pages through a load, and keeps markup as text', async () => {
    const load = "INSERT INTO t SELECT '<b>row</b> ' || g FROM generate_series(1, 5000) g;";
    await code.openFile('load.sql', `CREATE TABLE t (v text);\n${'SELECT 1;\n'.repeat(110)}${load}\n`);
    await code.execute('planscope.showChanges');
    await row('and 4,996 more').waitFor();
    await details().getByRole('listbox', { name: 'Changes' }).focus();
    await code.press('End');
    await details().getByText('<b>row</b> 5000', { exact: true }).waitFor();
    assert.ok((await details().getByRole('option').count()) < 100);

    await code.panel.getByRole('button', { name: 'Earlier statements' }).click();
    await eventuallyHolds(async () => assert.match(await row('CREATE TABLE').innerText(), /DDL is not sent/));
  });
});
