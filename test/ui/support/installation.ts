import { chmodSync, cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import {
  addExtension,
  createProfile,
  installCodeServer,
  installVsix,
  vscodeFolder,
} from '../../../scripts/code-server.mjs';
import { thisTarget } from '../../../scripts/postgres-files.mjs';
import { packageExtension, stageExtension } from '../../../scripts/vsix.mjs';

export interface Installation {
  /** A temporary folder that goes when this process ends. */
  folder: string;
  extensions: string;
  builtinExtensions: string;
}

/** The rest (Git, Emmet, the language servers) would only slow each start. */
const builtins = ['sql', 'json', 'log', 'theme-defaults', 'theme-seti', 'markdown-basics', 'xml', 'yaml'];

let shared: Promise<Installation> | undefined;

/** Planscope and the test driver, installed once for all the windows of this process. */
export function sharedInstallation(): Promise<Installation> {
  return (shared ??= install());
}

async function install(): Promise<Installation> {
  await installCodeServer();
  const folder = mkdtempSync(join(tmpdir(), 'planscope-ui-'));
  // Under root, PostgreSQL runs as another user, who must be able to pass through.
  chmodSync(folder, 0o711);
  process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

  const profile = createProfile(join(folder, 'installer'), {});
  const { extensions } = profile;
  if (process.env.PLANSCOPE_QUICK) {
    await stageExtension(thisTarget, join(extensions, 'planscope'));
    addExtension(extensions, 'planscope');
  } else {
    const vsix = process.env.PLANSCOPE_VSIX ?? (await packageExtension(thisTarget, folder));
    await installVsix(profile, resolve(vsix), { HOME: join(folder, 'installer') });
  }
  cpSync(join(__dirname, 'driver'), join(extensions, 'driver'), { recursive: true });
  addExtension(extensions, 'driver');

  const builtinExtensions = join(folder, 'builtin');
  mkdirSync(builtinExtensions);
  for (const name of builtins)
    symlinkSync(join(vscodeFolder, 'extensions', name), join(builtinExtensions, name));
  return { folder, extensions, builtinExtensions };
}
