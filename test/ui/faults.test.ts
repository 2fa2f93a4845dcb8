import assert from 'node:assert/strict';
import { isRunning } from '../../engine/server/embedded/scratch';
import { eventually, useSeparateVsCode, useVsCode, type VsCode } from './support';

const SLEEP = `DO $$ BEGIN RAISE NOTICE 'asleep in %', pg_backend_pid(); PERFORM pg_sleep(600); END $$;\nSELECT 'awake' AS state;\n`;

/** Starts a statement that never ends, and gives its server process. */
async function fallAsleep(code: VsCode, name: string) {
  await code.openFile(name, SLEEP);
  await code.clickCodeLens('Run', 'DO $$');
  return Number(
    /asleep in (\d+)/.exec(
      await code.panel
        .getByText(/asleep in \d+/)
        .first()
        .innerText(),
    )![1],
  );
}

describe('faults in the editor', () => {
  const code = useVsCode();

  it('survives an edit while a statement runs, a cancel and a reloaded webview', async () => {
    await fallAsleep(code, 'edited.sql');
    await code.editor.select(SLEEP.split('\n')[0]);
    await code.press('Delete');
    await code.panel.getByText('File edited since').waitFor();
    await code.notification('Running line 1').getByRole('button', { name: 'Cancel' }).click();
    await code.panel.getByRole('heading', { name: 'Cancelled' }).waitFor();
    await code.runCommand('Planscope: Run File');
    await code.panel.getByRole('gridcell', { name: 'awake' }).waitFor();
    await (await code.panelFrame()).evaluate(() => document.getElementById('root')!.remove());
    await code.execute('workbench.action.webview.reloadWebviewAction');
    await code.panel.getByRole('gridcell', { name: 'awake' }).waitFor();
  });

  it('stops the server of a file that is closed while it runs', async () => {
    const pid = await fallAsleep(code, 'closed.sql');
    await code.editor.moveTo('DO');
    await code.execute('workbench.action.closeActiveEditor');
    await eventually(async () => !isRunning(pid));
  });

  it('leaves no server when the extension host is killed, and works after a reload', async () => {
    const pid = await fallAsleep(code, 'killed.sql');
    process.kill(await code.inHost(() => process.pid), 'SIGKILL');
    await eventually(async () => !isRunning(pid));
    await code.reload();
    await code.openFile('after.sql', "SELECT 'again';\n");
    await code.clickCodeLens('Run', 'SELECT');
    await code.panel.getByRole('gridcell', { name: 'again' }).waitFor();
  }).timeout(120_000);
});

describe('an untrusted workspace', () => {
  const code = useSeparateVsCode({ restricted: true });

  it('runs no SQL, but opens a saved plan', async () => {
    await code.openFile('query.sql', 'SELECT 1;\n');
    for (const command of ['runFile', 'explain']) {
      await code.execute(`planscope.${command}`);
      await code.notification('No SQL runs in Restricted Mode').waitFor();
      await code.execute('notifications.clearAll');
    }
    assert.equal(await code.page.locator('.codelens-decoration a').count(), 0);
    await code.openFile('saved.txt', 'Seq Scan on parts  (cost=0.00..35.50 rows=2550 width=4)\n');
    await code.execute('planscope.openPlanFromSelection');
    await code.panel.getByText('0.00..35.50').first().waitFor();
  });
});
