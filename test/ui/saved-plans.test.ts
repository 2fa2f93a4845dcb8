import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { SEQ_SCAN, timed } from '../engine/plan/made-up-plans';
import { runCli } from '../support/cli';
import { folderWith } from '../support/folder';
import { eventuallyHolds, sharedChromium, useVsCode } from './support';

const HOSTILE = `</script><!--<img src=x onerror="window.ran=1">'"&amp;`;
const hostilePlan = (type: string) =>
  JSON.stringify([
    {
      Plan: timed(
        'Sort',
        9,
        { 'Sort Key': [HOSTILE] },
        timed(type, 8, {
          'Relation Name': HOSTILE,
          Filter: HOSTILE,
          'Rows Removed by Filter': 5000,
          [HOSTILE]: HOSTILE,
        }),
      ),
      'Query Text': HOSTILE,
      'Execution Time': 10,
    },
  ]);

describe('a plan from elsewhere', () => {
  const code = useVsCode();
  const scan = () => code.panel.getByRole('treeitem').filter({ hasText: 'Seq Scan' });

  it('opens from the clipboard with its finding, and is saved as PostgreSQL’s JSON', async () => {
    const pasted = ` QUERY PLAN\n------------\n${SEQ_SCAN.replace(/^/gm, ' ')}\n(6 rows)\n`;
    await code.inHost((vscode, text) => vscode.env.clipboard.writeText(text), pasted);
    await code.runCommand('Planscope: Open Plan from Clipboard');
    await scan().filter({ hasText: '0.00..4370.00' }).waitFor();
    await code.panel.getByText('Filter discards most rows').first().waitFor();

    const file = join(code.workspace, 'query.plan.json');
    await code.panel.getByRole('button', { name: 'Save plan' }).click();
    await code.pick('JSON');
    await eventuallyHolds(async () =>
      assert.equal(await code.quickInput.locator('.quick-input-box input').inputValue(), file),
    );
    await code.press('Enter');
    await eventuallyHolds(() =>
      assert.equal(JSON.parse(readFileSync(file, 'utf8'))[0].Plan['Total Cost'], 4370),
    );
    await code.assertAccessible();
  });

  it('opens from a selection, and says that it is cut off', async () => {
    const cut = SEQ_SCAN.slice(0, SEQ_SCAN.indexOf('::text'));
    await code.openFile('notes.txt', `From the ticket:\n${cut}`);
    await code.execute('editor.action.selectAll');
    await code.runCommand('Planscope: Open Plan from Selection');
    await scan().waitFor();
    await code.panel.getByText('The plan is cut off.').waitFor();
  });
});

describe('an exported page', () => {
  let cwd: string;
  before(() => {
    cwd = folderWith({
      '<b>a&.json': hostilePlan('Seq Scan'),
      'b.json': hostilePlan(HOSTILE),
      'query.sql': 'CREATE TABLE parts AS SELECT 1 AS id;\nANALYZE parts;\nSELECT * FROM parts;',
    });
  });

  /** Opens what the command wrote, with no network, and fails on any request, script error or injected element. */
  async function withExport(args: string[], use: (page: Page) => Promise<void>) {
    const { code, stderr } = await runCli(args, { cwd });
    assert.deepEqual([code, stderr], [0, '']);
    const context = await (await sharedChromium()).newContext({ offline: true });
    try {
      const page = await context.newPage();
      const url = pathToFileURL(join(cwd, args.at(-1)!)).href;
      const faults: string[] = [];
      page.on(
        'request',
        (request) => request.url() === url || request.url().startsWith('data:') || faults.push(request.url()),
      );
      page.on('pageerror', (error) => faults.push(error.message));
      page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
      await page.goto(url);
      await use(page);
      assert.deepEqual(
        [faults, await page.evaluate('window.ran'), await page.locator('img').count()],
        [[], undefined, 0],
      );
    } finally {
      await context.close();
    }
  }

  it('is interactive offline, and keeps names as text in each of its forms', () =>
    withExport(['plan', '<b>a&.json', '--html', 'plan.html'], async (page) => {
      assert.equal(await page.title(), '<b>a&.json · Planscope');
      await page.getByRole('treeitem').filter({ hasText: HOSTILE }).filter({ hasText: 'Seq Scan' }).click();
      await page.getByText(`Reads the rows of ${HOSTILE} one after another`).waitFor();
      for (const form of ['Icicle', 'Table', 'Text']) {
        await page.getByRole('radio', { name: form }).click();
        await page.getByText(HOSTILE).first().waitFor();
        assert.equal(await page.locator('img').count(), 0);
      }
      await page.getByText(`Filter: ${HOSTILE}`).waitFor();
    }));

  it('holds the costs of a plan that had a database', () =>
    withExport(['explain', 'query.sql', '--html', 'explained.html'], async (page) => {
      await page.getByRole('tab', { name: 'Cost' }).click();
      await page.getByText('seq_page_cost').first().waitFor();
    }));

  it('shows a comparison', () =>
    withExport(['diff', '<b>a&.json', 'b.json', '--html', 'diff.html'], async (page) => {
      await page.getByRole('heading', { name: `became ${HOSTILE} on` }).waitFor();
      await page.getByRole('option').first().click();
      await page.getByRole('heading', { name: 'Sort is in both plans.' }).waitFor();
    }));

  it('is drawn from an SVG file, where names stay text too', () =>
    withExport(['plan', 'b.json', '--svg', 'plan.svg'], async (page) => {
      assert.ok((await page.locator('g > title').allTextContents())[1].startsWith(`${HOSTILE} ${HOSTILE}`));
    }));
});
