import assert from 'node:assert/strict';
import { eventuallyHolds, useVsCode } from './support';

describe('advice on a plan', () => {
  const code = useVsCode();
  const section = (name: string) => code.panel.getByRole('region', { name });
  const openTab = (name: RegExp) => code.panel.getByRole('tab', { name }).click();

  it('says why an index was not used, and inserts the one that helps', async () => {
    await code.openFile('why/unused-index.sql');
    await code.clickCodeLens('Explain Analyze', 'WHERE lower(email)');
    await openTab(/Advice/);
    await section('Findings').getByText('Filter discards most rows').waitFor();
    await section('Why an index was not used').getByText('Function on the column').waitFor();
    await section('What would help').getByText('Expression index').waitFor();
    await code.assertAccessible();

    await section('What would help').getByRole('button', { name: 'Insert into file' }).click();
    await eventuallyHolds(async () =>
      assert.match(
        await code.editor.text(),
        /CREATE INDEX ON customers \(lower\(email\)\);\nANALYZE customers;\n(\n|--.*\n)*SELECT \* FROM customers WHERE lower/,
      ),
    );
    await code.clickCodeLens('Explain', 'WHERE lower(email)');
    await code.panel.getByText('customers_lower_idx').first().waitFor();
  });

  it('shows names as text, and stops a trial on Cancel', async () => {
    await code.openFile(
      'stalls.sql',
      `CREATE TABLE t AS SELECT generate_series(1, 9000) AS id;
CREATE INDEX "<img src=x>" ON t (id);
CREATE FUNCTION stalls(int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN
  IF current_query() LIKE 'CREATE INDEX%' THEN PERFORM pg_sleep(600); END IF; RETURN $1; END $$;
SELECT * FROM t WHERE stalls(id) = 7;\n`,
    );
    await code.clickCodeLens('Explain', 'SELECT * FROM t');
    await openTab(/Advice/);
    await section('Why an index was not used').getByText('<img src=x>').waitFor();
    await section('What would help')
      .getByText(/Trying 1 of/)
      .waitFor();
    await section('What would help').getByText('Cancel').click();
    await openTab(/Alternatives/);
    await section('The plans that lost').getByText('Chosen', { exact: true }).waitFor();
  });

  it('runs the plans that lost, charts their costs, and plans again as a slider moves', async () => {
    await code.openFile('why/alternatives.sql');
    await code.clickCodeLens('Explain', 'WHERE level < 300');
    await openTab(/Alternatives/);
    const lost = section('The plans that lost');
    await lost.getByRole('button', { name: 'Run them' }).click();
    await lost.getByText(/planner's choice/).waitFor();
    assert.equal(await lost.getByText('Time', { exact: true }).count(), 3);

    const chart = section('With another constant').getByRole('slider');
    assert.match(await chart.getAttribute('aria-valuetext'), /With 300: .*Bitmap is cheapest/);
    await chart.press('End');
    assert.match(await chart.getAttribute('aria-valuetext'), /100%; Sequential is cheapest/);

    const settings = section('With other settings');
    await settings.getByRole('slider', { name: 'random_page_cost' }).press('End');
    await settings.getByText('The planner picks another plan').waitFor();
    await settings.getByText('Seq Scan on readings').waitFor();
    await code.assertAccessible();

    await settings.getByText('Open plan').click();
    await code.panel.getByRole('treeitem', { name: /Seq Scan/ }).waitFor();
  });
});
