import assert from 'node:assert/strict';
import { useVsCode } from './support';

const FILE = `CREATE TABLE items (id int, name text);
CREATE INDEX items_id ON items (id);
INSERT INTO items SELECT g, '<b>item</b> ' || g FROM generate_series(1, 400) g;
INSERT INTO items SELECT g, '<b>item</b> ' || g FROM generate_series(401, 5000) g;
CREATE INDEX items_hash ON items USING hash (name);
CREATE INDEX items_brin ON items USING brin (id) WITH (pages_per_range = 2);
ANALYZE items;
SELECT * FROM items WHERE id = 2500;
`;

describe('the index view', () => {
  const code = useVsCode({ keepState: true });
  const shown = (text: string | RegExp) => code.panel.getByText(text).first().waitFor();
  const click = (name: string) => code.panel.getByRole('button', { name, exact: true }).first().click();

  async function searchFor(condition: string) {
    const field = code.panel.getByRole('search').locator('input');
    await field.fill(condition);
    await field.press('Enter');
  }

  before(() => code.openFile('indexes.sql', FILE));

  it('shows a B-tree grow, statement by statement', async () => {
    await code.clickCodeLens('Show Index', 'CREATE INDEX items_id');
    await shown('This index is empty');
    await click('Step forward');
    await code.panel.locator('.ix-card[data-block="1"] .ix-tag.is-new').waitFor();
    await click('Step forward');
    await click('1 split');
    await code.panel.locator('.ix-card[data-block="1"] .ix-tag.is-split').waitFor();

    await code.panel.getByRole('group', { name: "The tree's pages" }).press('ArrowRight');
    await code.panel.locator('.ix-card.is-selected[data-block="2"]').waitFor();
    await code.assertAccessible();
  });

  it('leads from a plan node through the search to the row version', async () => {
    await code.clickCodeLens('Explain', 'WHERE id = 2500');
    await code.panel.getByText('Index Scan').first().click();
    await code.panel.getByText('Show index search').click();
    await shown('Read 2 of 16 pages');
    await code.panel.locator('.ix-cell.is-hit', { hasText: '2500' }).waitFor();

    await click('Next step');
    await code.panel.locator('.ix-sentence', { hasText: 'falls between the pivots 2197 and 2563' }).waitFor();
    assert.equal(await code.panel.locator('.ix-card.is-read').count(), 1);
    await click('Next step');
    await click('Next step');
    await shown('<b>item</b> 2500');
    await code.assertAccessible();
    await code.panel.getByTitle('Show this row version').click();
    await code.panel.locator('[data-view="visibility"]').waitFor();
  });

  it("shows the bucket that a value falls in, and says what a hash index can't do", async () => {
    await code.clickCodeLens('Show Index', 'CREATE INDEX items_hash');
    await shown('The last statement built this index.');
    await searchFor(`name > 'a'`);
    await shown(/It can search name with =/);
    await searchFor(`name = '<b>item</b> 7'`);
    await shown(/Read 1 of \d+ pages to find 1 row/);
    await code.panel.locator('.ix-bucket.is-probed .ix-hash-page.is-read').waitFor();
    await code.assertAccessible();
  });

  it('shows which ranges a BRIN search reads, and the health', async () => {
    await code.clickCodeLens('Show Index', 'CREATE INDEX items_brin');
    await code.panel.locator('.ix-range').first().waitFor();
    await searchFor('id BETWEEN 1000 AND 1300');
    await shown(/the recheck removes 327 false positives, which leaves 301 rows/);
    assert.equal(await code.panel.locator('.ix-range.is-read').count(), 2);
    await code.panel.getByRole('tab', { name: 'Health' }).click();
    await shown('Not summarised');
    await code.assertAccessible();
  });
});
