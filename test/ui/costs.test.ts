import assert from 'node:assert/strict';
import { eventuallyHolds, useVsCode } from './support';

describe('the Cost and Rows tabs', () => {
  const code = useVsCode();
  const openTab = (name: string) => code.panel.getByRole('tab', { name }).click();
  const textOf = async (selector: string) =>
    (await code.panel.locator(selector).textContent())?.replace(/\s+/g, ' ');

  it('works out a cost as a bar and as arithmetic', async () => {
    await code.openFile('why/costs.sql');
    await code.clickCodeLens('Explain', 'SELECT user_id, email');
    await openTab('Cost');
    assert.equal(
      await textOf('.cost-sum'),
      '1870 pages × seq_page_cost 1 + 200,000 rows × cpu_tuple_cost 0.01 + 200,000 × cpu_operator_cost 0.0025 = 4370',
    );
    const widths = await code.panel
      .locator('.cost-slice')
      .evaluateAll((slices) => slices.map((slice) => slice.clientWidth));
    const whole = widths.reduce((a, b) => a + b);
    assert.equal(widths.length, 3);
    for (const [at, value] of [1870, 2000, 500].entries())
      assert.ok(Math.abs(widths[at]! / whole - value / 4370) < 0.01);
    await code.assertAccessible();
  });

  it('shows what is unexplained, and leads to an input by keyboard', async () => {
    await code.openFile(
      'unexplained.sql',
      `CREATE TABLE t AS SELECT g AS id FROM generate_series(1, 1000) g;
ANALYZE t;
SELECT id FROM t a WHERE id = 1 OR EXISTS (SELECT FROM t b WHERE b.id = a.id + 1);
`,
    );
    await code.clickCodeLens('Explain', 'SELECT id FROM t a');
    await openTab('Cost');
    await code.panel.getByText('partly unexplained').waitFor();
    assert.match((await textOf('.cost-sum'))!, /\+ unexplained [\d,.]+ = /);
    await code.assertAccessible();
    await code.panel.getByRole('button', { name: 'SubPlan 2, once' }).press('Enter');
    await eventuallyHolds(async () =>
      assert.match((await textOf('.cost-pane .costs-heading'))!, /^Seq Scan t b.*adds up/),
    );
  });

  it('draws the statistics with the condition marked', async () => {
    await code.openFile('why/estimates.sql');
    await code.clickCodeLens('Explain Analyze', 'kilograms BETWEEN');
    await openTab('Rows');
    assert.match((await textOf('.estimate-sum'))!, /^30,000 rows × [\d.]+% × [\d.]+% = \d+ rows$/);
    assert.deepEqual(await code.panel.locator('.histogram-values code').allTextContents(), ['6', '10']);
    assert.deepEqual(await code.panel.locator('.common-values .matches code').allTextContents(), [
      'in transit',
    ]);
    assert.match(
      (await code.panel.locator('.column-gauges').last().textContent())!,
      /Nulls0%Distinct values5Correlation0\.\d+/,
    );
    await code.assertAccessible();
  });

  it('says that statistics are stale, offers ANALYZE, and keeps values as text', async () => {
    await code.openFile(
      'stale.sql',
      `CREATE TABLE t AS SELECT '<b>x</b></script>' AS tag FROM generate_series(1, 200);
ANALYZE t;
UPDATE t SET tag = 'new';
SELECT * FROM t WHERE tag = 'new';
`,
    );
    await code.clickCodeLens('Explain', 'SELECT * FROM t');
    await openTab('Rows');
    await code.panel.getByText('The statistics of t are stale: 200 rows have changed').waitFor();
    assert.deepEqual(await code.panel.locator('.common-values code').allTextContents(), [
      '<b>x</b></script>',
      'new',
    ]);
    await code.panel.getByRole('button', { name: 'Insert ANALYZE' }).click();
    await eventuallyHolds(async () =>
      assert.match(await code.editor.text(), /ANALYZE "public"\."t";\s+SELECT \* FROM t/),
    );
  });
});
