import { closeChromium } from './chromium';
import type { LaunchOptions } from './launch';
import { VsCode } from './vscode';

export { sharedChromium } from './chromium';
export { eventually, eventuallyHolds } from './eventually';
export type { VsCode };

/** Long enough to install code-server on a fresh clone. */
const startTimeout = 600_000;
const shared = new VsCode();

/**
 * Call it inside `describe`. It gives the window that all tests of the run share, and resets it after each test,
 * or with `keepState` after the last one.
 */
export function useVsCode({ keepState = false } = {}): VsCode {
  before('start VS Code', async function () {
    this.timeout(startTimeout);
    if (!shared.isOpen) await shared.start();
  });
  photographFailures(shared);
  (keepState ? after : afterEach)('reset VS Code', async () => {
    if (shared.isOpen) await shared.reset();
  });
  return shared;
}

/** Call it inside `describe`. It gives that block a window of its own, which costs a start. */
export function useSeparateVsCode(options: LaunchOptions): VsCode {
  const code = new VsCode();
  before('start a separate VS Code', function () {
    this.timeout(startTimeout);
    return code.start(options);
  });
  photographFailures(code);
  after('close the separate VS Code', () => code.close());
  return code;
}

/** For scripts outside mocha: starts a window, runs `use` and closes everything. */
export async function withVsCode(use: (code: VsCode) => Promise<void>, options: LaunchOptions = {}) {
  const code = new VsCode();
  try {
    await code.start(options);
    await use(code);
  } catch (error) {
    await photograph(code, `script ${process.pid}`);
    throw error;
  } finally {
    await code.close();
    await closeChromium();
  }
}

function photographFailures(code: VsCode) {
  afterEach('photograph a failure', async function () {
    if (this.currentTest?.state === 'failed') await photograph(code, this.currentTest.fullTitle());
  });
}

async function photograph(code: VsCode, title: string) {
  if (!code.isOpen) return;
  const name = `failed-${title.replace(/\W+/g, '-').slice(0, 120)}`;
  console.error(`Screenshot: ${await code.screenshot(name).catch(String)}`);
}

// This module loads outside any `describe`, so the hook runs once, after the whole run.
if (typeof after === 'function') {
  after('close VS Code', async () => {
    await shared.close();
    await closeChromium();
  });
}
