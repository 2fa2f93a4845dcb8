// code-server is VS Code with a real Node extension host, and npm alone can install it.
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { installNode24, node24 } from './node-24.mjs';
import { installNested, npm, root, run } from './npm.mjs';

const nestedFolder = join(root, 'test', 'vscode');
const codeServerFolder = join(nestedFolder, 'node_modules', 'code-server');
export const vscodeFolder = join(codeServerFolder, 'lib', 'vscode');
const entry = join(codeServerFolder, 'out', 'node', 'entry.js');

export async function installCodeServer() {
  if (process.platform === 'win32') throw new Error('code-server does not run on Windows.');
  await installNode24();
  await installNested(nestedFolder, async () => {
    await npm(['ci', '--ignore-scripts', '--omit=dev', '--legacy-peer-deps'], { cwd: vscodeFolder });
    const bin = dirname(node24());
    const env = {
      ...process.env,
      PATH: bin + delimiter + process.env.PATH,
      npm_config_nodedir: dirname(bin),
      // conda-forge keeps libuv's headers beside Node's, not among them.
      CPLUS_INCLUDE_PATH: join(dirname(bin), 'include'),
    };
    const rebuild = ['rebuild', '@vscode/spdlog', '@vscode/native-watchdog', '--ignore-scripts=false'];
    await npm(rebuild, { cwd: vscodeFolder, env }).catch((error) =>
      console.error(
        `${error.message}\nOutput channels will stay empty: building them needs make, Python and a C++ compiler.`,
      ),
    );
  });
}

/** Writes a profile: all that one code-server keeps. Without a password, anyone on this machine may use it. */
export function createProfile(
  folder,
  { settings = {}, password = '', extensions = join(folder, 'extensions') },
) {
  const user = join(folder, 'data', 'User');
  const config = join(folder, 'config.yaml');
  mkdirSync(user, { recursive: true, mode: 0o700 });
  mkdirSync(extensions, { recursive: true });
  const settingsFile = join(user, 'settings.json');
  if (!existsSync(settingsFile))
    writeFileSync(settingsFile, JSON.stringify({ ...clearScreen, ...settings }, null, 2));
  writeFileSync(config, password ? `auth: password\npassword: "${password}"\n` : 'auth: none\n', {
    mode: 0o600,
  });
  const args = ['--config', config, '--user-data-dir', dirname(user), '--extensions-dir', extensions];
  return { extensions, args };
}

export async function installVsix(profile, file, env = {}) {
  await run(node24(), [entry, ...profile.args, '--install-extension', file, '--force'], {
    env: environment(env),
  });
}

/** Adds an extension that lies unpacked in the folder `extensions` to VS Code's list of those installed. */
export function addExtension(extensions, folderName) {
  const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));
  const path = join(extensions, folderName);
  const { publisher, name, version } = readJson(join(path, 'package.json'));
  const location = { $mid: 1, scheme: 'file', path };
  const added = {
    identifier: { id: `${publisher}.${name}` },
    version,
    location,
    relativeLocation: folderName,
  };
  const list = join(extensions, 'extensions.json');
  writeFileSync(list, JSON.stringify([...(existsSync(list) ? readJson(list) : []), added]));
}

/** Serves VS Code on loopback until `stop` is called or this process ends. */
export async function serve(profile, { port = 0, args, env = {} }) {
  const quiet = ['telemetry', 'update-check', 'getting-started-override', 'proxy'].map(
    (name) => `--disable-${name}`,
  );
  const child = spawn(
    node24(),
    [entry, ...profile.args, '--bind-addr', `127.0.0.1:${port}`, ...quiet, ...args],
    {
      env: environment(env),
      stdio: ['ignore', 'pipe', 'pipe'],
      // A process group of its own, so that the extension host ends with it.
      detached: true,
    },
  );
  const stop = () => {
    process.off('exit', stop);
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  };
  process.on('exit', stop);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    if (!process.listeners(signal).includes(exitOnSignal)) process.on(signal, exitOnSignal);
  }

  let log = '';
  const url = await new Promise((resolve, reject) => {
    const collect = (chunk) => {
      log += chunk;
      const found = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(log);
      if (found) resolve(found[1]);
    };
    child.stdout.on('data', collect);
    child.stderr.on('data', collect);
    child.on('error', reject);
    child.on('close', () => reject(new Error(`code-server did not start:\n${log}`)));
  });
  return { url, stop, ended: new Promise((resolve) => child.on('close', resolve)) };
}

const clearScreen = {
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'chat.disableAIFeatures': true,
};

function exitOnSignal() {
  process.exit(130);
}

function environment(extra) {
  // Inherited, these would replace our password or port, or hand the command to another editor.
  const foreign = /^(VSCODE_|CODE_SERVER_|PORT$|(HASHED_)?PASSWORD$|NODE_OPTIONS$)/;
  const inherited = Object.entries(process.env).filter(([name]) => !foreign.test(name));
  return { ...Object.fromEntries(inherited), EXTENSIONS_GALLERY: '{}', ...extra };
}
