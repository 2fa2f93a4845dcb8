import { existsSync, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { fallbackFolder } from '../../../scripts/node-24.mjs';
import { installNested, run } from '../../../scripts/npm.mjs';

let shared: Promise<Browser> | undefined;

/** The one Chromium of this process, which reaches nothing but loopback. */
export function sharedChromium(): Promise<Browser> {
  shared ??= findChromium().then((executablePath) =>
    chromium.launch({
      executablePath,
      args: [
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
        '--disable-gpu',
        '--disable-lcd-text',
      ],
      // Playwright hides them, but they take room from the views that we judge.
      ignoreDefaultArgs: ['--hide-scrollbars'],
    }),
  );
  return shared;
}

export async function closeChromium() {
  const browser = shared;
  shared = undefined;
  await (await browser)?.close();
}

async function findChromium(): Promise<string> {
  const folders = (process.env.PATH ?? '').split(delimiter);
  // The headless shell comes first: the full browser stalls for seconds before a window's first webview.
  const onPath = ['chromium-headless-shell', 'chromium', 'google-chrome', 'chromium-browser']
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
  return process.env.PLANSCOPE_CHROMIUM ?? onPath ?? unpackChromium();
}

async function unpackChromium(): Promise<string> {
  await installNested(fallbackFolder);
  // The package unpacks into TMPDIR and trusts what it finds there, so that must be a folder of our own.
  const env = { ...process.env, TMPDIR: join(fallbackFolder, 'node_modules', '.chromium') };
  mkdirSync(env.TMPDIR, { recursive: true });
  const script = `import chromium from '@sparticuz/chromium'; console.log(await chromium.executablePath());`;
  return (
    await run(process.execPath, ['--input-type=module', '-e', script], { cwd: fallbackFolder, env })
  ).trim();
}
