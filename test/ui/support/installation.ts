import {
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import {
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
    writeFileSync(join(extensions, 'extensions.json'), '[]');
    await stageExtension(thisTarget, join(extensions, 'planscope'));
    register(extensions, join(extensions, 'planscope'));
  } else {
    const vsix = process.env.PLANSCOPE_VSIX ?? (await packageExtension(thisTarget, folder));
    await installVsix(profile, resolve(vsix), { HOME: join(folder, 'installer') });
  }
  cpSync(join(__dirname, 'driver'), join(extensions, 'driver'), { recursive: true });
  register(extensions, join(extensions, 'driver'));

  const builtinExtensions = join(folder, 'builtin');
  mkdirSync(builtinExtensions);
  for (const name of builtins)
    symlinkSync(join(vscodeFolder, 'extensions', name), join(builtinExtensions, name));
  return { folder, extensions, builtinExtensions };
}

/** Adds an unpacked extension to VS Code's list of those installed. */
function register(extensions: string, path: string) {
  const readJson = (file: string) => JSON.parse(readFileSync(file, 'utf8'));
  const { publisher, name, version } = readJson(join(path, 'package.json'));
  const list = join(extensions, 'extensions.json');
  const location = { $mid: 1, scheme: 'file', path };
  const entry = {
    identifier: { id: `${publisher}.${name}` },
    version,
    location,
    relativeLocation: basename(path),
  };
  writeFileSync(list, JSON.stringify([...readJson(list), entry]));
}
