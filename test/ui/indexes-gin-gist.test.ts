import assert from 'node:assert/strict';
import { eventuallyHolds, useVsCode } from './support';

const FILE = `CREATE TABLE notes AS SELECT jsonb_build_object('a', g % 4, 'b', g / 4 % 5, 'text', '<b>' || g % 2 || '</b>') AS doc
  FROM generate_series(1, 4000) g;
CREATE INDEX notes_doc ON notes USING gin (doc);
INSERT INTO notes SELECT '{"a": 1}' FROM generate_series(1, 300);
VACUUM notes;
CREATE EXTENSION pg_trgm;
CREATE TABLE spots AS SELECT point(g % 100, g / 100) AS p, int4range(g, g + 9) AS r, 'item/' || g AS name
  FROM generate_series(0, 3999) g;
CREATE TABLE shuffled AS SELECT p FROM spots ORDER BY md5(name);
CREATE INDEX spots_p ON shuffled USING gist (p) WITH (fillfactor = 10, buffering = on);
CREATE INDEX spots_r ON spots USING gist (r);
CREATE INDEX spots_trigrams ON spots USING gist (name gist_trgm_ops);
CREATE INDEX spots_quad ON spots USING spgist ((p + point(0, 0)));
CREATE INDEX spots_radix ON spots USING spgist (name);
`;

describe('the pictures of GIN, GiST and SP-GiST', () => {
  const code = useVsCode({ keepState: true });
  const shown = (text: string | RegExp) => code.panel.getByText(text).first().waitFor();
  const click = (name: string) => code.panel.getByRole('button', { name, exact: true }).first().click();
  const choose = (name: string) => code.panel.locator('.picture-views label', { hasText: name }).click();

  async function open(index: string) {
    await code.clickCodeLens('Show Index', `CREATE INDEX ${index}`);
    await code.panel.getByRole('heading', { name: index }).waitFor();
  }

  async function searchFor(condition: string) {
    const field = code.panel.getByRole('search').locator('input');
    await field.fill(condition);
    await field.press('Enter');
  }

  /** A layer of the map is one path, with a closed part for each box. */
  async function boxCount(layer: string) {
    const paths = code.panel.locator(`.zoom-canvas .${layer}`);
    const outlines = await paths.evaluateAll((all) => all.map((path) => path.getAttribute('d')).join(''));
    return outlines.split('z').length - 1;
  }

  before(() => code.openFile('methods.sql', FILE));

  it('GIN: keys as text, the pending list filling and draining, and a search to its recheck', async () => {
    const pending = code.panel.getByRole('region', { name: 'Pending list' });
    await open('notes_doc');
    await pending.getByText('Empty').waitFor();
    await code.panel.locator('.gin-keys').getByText('posting tree at page').first().waitFor();
    await code.panel.locator('.gin-keys .gin-steps', { hasText: '(0,1)+3+1+1+1+2+4' }).waitFor();
    await click('Step forward');
    await pending.getByText('300 rows on 2 pages').waitFor();

    await searchFor(`doc @> '{"a": 1, "text": "<b>1</b>"}' OR doc @> '{"b": 3}'`);

    await code.panel.getByRole('group', { name: 'OR', exact: true }).getByText('<b>1</b>').waitFor();
    // jsonb_ops cannot tell whether the 1 belongs to a or to b.
    await searchFor(`doc @> '{"a": 1}'`);
    await code.panel
      .getByRole('region', { name: 'Recheck' })
      .getByText('removed 600 false positives')
      .waitFor();
    assert.deepEqual(await code.panel.locator('.gin-count').allTextContents(), ['4,300', '1,900', '1,900']);
    await code.assertAccessible();

    await click('Step forward');
    await pending.getByText('Empty').waitFor();
  });

  it('GiST: a map that fetches its rows on zooming in, and shows a search', async () => {
    await open('spots_p');
    const map = code.panel.getByRole('group', { name: 'Map of bounding boxes' });
    await shown('Zoom in for the rows');
    for (let turn = 0; turn < 7; turn++) await map.press('+');
    await eventuallyHolds(async () => assert.ok((await boxCount('map-rows')) > 0));

    await searchFor("p <@ box '(10,10),(14,13)'");
    await shown(/then found 20 of \d+ rows/);
    await eventuallyHolds(async () => assert.equal(await boxCount('map-matches'), 20));
    assert.ok((await boxCount('map-entered')) > 1 && (await boxCount('map-pruned')) > 1);
    await code.assertAccessible();
    await click('Next step');
    await eventuallyHolds(async () => assert.equal(await boxCount('map-matches'), 0));

    await choose('Functions');
    await code.panel.getByRole('row', { name: /picksplit gist_box_picksplit/ }).waitFor();
    await choose('Tree');
    await code.panel.locator('.ix-card[data-block="0"]').waitFor();
  });

  it('GiST: ranges on a line, and signatures', async () => {
    await open('spots_r');
    await searchFor('r @> 2000');
    await code.panel.getByRole('img', { name: 'Ranges on a line' }).locator('.followed').first().click();
    await shown(/rows, \d found/);

    await open('spots_trigrams');
    await searchFor("name LIKE '%1234%'");
    await code.panel.getByRole('img', { name: 'Signatures of 95 bits' }).getByText('query').waitFor();
    await code.assertAccessible();
  });

  it('SP-GiST: the cells of a quad-tree, and the way down a radix tree', async () => {
    await open('spots_quad');
    await eventuallyHolds(async () => assert.equal(await boxCount('map-rows'), 4000));
    await searchFor('ORDER BY p + point(0, 0) <-> point(50, 20) LIMIT 5');
    await eventuallyHolds(async () => assert.equal(await boxCount('map-matches'), 5));

    await open('spots_radix');
    await searchFor("name ^@ 'item/23'");
    await shown('prefix “item/”');
    await code.panel.getByRole('button', { name: '2, entered' }).waitFor();
    await code.panel.locator('.partition-rows li', { hasText: 'item/23' }).first().waitFor();
    await code.assertAccessible();
    await code.panel.getByRole('button', { name: '7, pruned' }).first().press('Enter');
    await code.panel.locator('.partition-rows li', { hasText: 'item/7' }).first().waitFor();
  });
});
