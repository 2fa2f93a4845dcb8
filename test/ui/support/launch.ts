import { chmodSync, cpSync, mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { createProfile, serve } from '../../../scripts/code-server.mjs';
import { root } from '../../../scripts/npm.mjs';
import { sharedChromium } from './chromium';
import { Driver } from './driver';
import { patience } from './eventually';
import { sharedInstallation } from './installation';

export interface LaunchOptions {
  /** Turns Workspace Trust on, so that the window opens in Restricted Mode. */
  restricted?: boolean;
  /** User settings. */
  settings?: Record<string, unknown>;
  /** More variables for the extension host. */
  env?: Record<string, string>;
  /** Device pixels to a CSS pixel: 2 gives sharp screenshots. */
  scale?: number;
}

export interface Launched {
  page: Page;
  workspace: string;
  driver: Driver;
  close(): Promise<void>;
}

export const windowSize = { width: 1440, height: 900 };

export const themes = {
  dark: { id: 'Dark Modern', className: 'vs-dark' },
  light: { id: 'Light Modern', className: 'vs' },
  'high-contrast': { id: 'Default High Contrast', className: 'hc-black' },
  'high-contrast-light': { id: 'Default High Contrast Light', className: 'hc-light' },
};

const steadySettings = {
  'workbench.colorTheme': themes.dark.id,
  'workbench.reduceMotion': 'on',
  'workbench.tips.enabled': false,
  'workbench.enableExperiments': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'window.autoDetectHighContrast': false,
  'window.autoDetectColorScheme': false,
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'editor.cursorBlinking': 'solid',
  'editor.quickSuggestions': { other: 'off', comments: 'off', strings: 'off' },
  'editor.autoClosingBrackets': 'never',
  'editor.autoClosingQuotes': 'never',
  'files.autoSave': 'off',
  'files.hotExit': 'off',
  'extensions.ignoreRecommendations': true,
  'security.workspace.trust.startupPrompt': 'never',
};

/** Starts a code-server with a home and a copy of examples/ of its own, and opens its window. */
export async function launch(options: LaunchOptions): Promise<Launched> {
  const [installation, browser] = await Promise.all([sharedInstallation(), sharedChromium()]);
  const home = mkdtempSync(join(installation.folder, 'home-'));
  chmodSync(home, 0o711);
  const workspace = join(home, 'examples');
  mkdirSync(workspace);
  cpSync(join(root, 'examples'), workspace, { recursive: true });

  const driver = new Driver(join(home, 'driver.sock'));
  const settings = { ...steadySettings, ...options.settings };
  const profile = createProfile(home, { settings, extensions: installation.extensions });
  const server = await serve(profile, {
    args: [
      ...(options.restricted ? [] : ['--disable-workspace-trust']),
      ...['--vscode-option', `builtin-extensions-dir=${installation.builtinExtensions}`],
    ],
    env: { HOME: home, PLANSCOPE_TEST_DRIVER: driver.path, ...options.env },
  });

  const context = await browser.newContext({
    viewport: windowSize,
    deviceScaleFactor: options.scale ?? 1,
    locale: 'en-US',
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  context.setDefaultTimeout(patience);
  // tsx wraps named functions in __name(), also in those that a test sends to the page.
  await context.addInitScript('globalThis.__name = (named) => named');
  const page = await context.newPage();
  await page.goto(`${server.url}/?folder=${encodeURIComponent(workspace)}`, { waitUntil: 'commit' });
  const close = async () => {
    await context.close();
    server.stop();
    driver.close();
  };
  return { page, workspace, driver, close };
}
