// Imports only Node's own modules, because it runs before anything is installed.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = dirname(dirname(fileURLToPath(import.meta.url)));

/** Installs the project's own dependencies on a fresh clone. */
export async function installProject() {
  if (existsSync(join(root, 'node_modules', '.package-lock.json'))) return;
  console.error("Installing the project's packages.");
  // Our caller builds what it needs, and may itself be running inside `npm install --global`.
  await npm(['ci', '--include=dev', '--ignore-scripts', '--global=false'], { cwd: root });
}

/** Installs a nested package, once for each state of its lockfile. `finish` does any further steps. */
export async function installNested(folder, finish = async () => {}) {
  const stampFile = join(folder, 'node_modules', '.installed');
  const stamp = createHash('sha256')
    .update(readFileSync(join(folder, 'package-lock.json')))
    .digest('hex');
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;
  console.error(`Installing the packages of ${folder}. This happens once.`);
  await npm(['ci', '--ignore-scripts'], { cwd: folder });
  await finish();
  writeFileSync(stampFile, stamp);
}

/** Runs npm and gives its standard output. */
export function npm(args, options = {}) {
  return runCommandFile('npm', [...args, '--no-audit', '--no-fund', '--loglevel=error'], options);
}

/** As `run`, for a command that on Windows is a batch file, which only a shell can start. */
export function runCommandFile(command, args, options = {}) {
  if (process.platform !== 'win32') return run(command, args, options);
  return run(
    [command.includes(' ') ? `"${command}"` : command, ...args.map((arg) => `"${arg}"`)].join(' '),
    [],
    { ...options, shell: true },
  );
}

/** Runs a program and gives its standard output; a failure carries all that it printed. */
export function run(command, args, options = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
    let output = '';
    let errors = '';
    child.stdout?.on('data', (chunk) => (output += chunk));
    child.stderr?.on('data', (chunk) => (errors += chunk));
    child.on('error', reject);
    child.on('close', (code) => {
      if (code === 0) resolve(output);
      else reject(new Error(`${[command, ...args].join(' ')} failed:\n${output}${errors}`));
    });
  });
}

/** Runs a TypeScript file in the foreground, and ends this process with its exit code. */
export function runTypeScript(file, args = []) {
  const child = spawn(process.execPath, ['--import', 'tsx', file, ...args], {
    cwd: root,
    stdio: 'inherit',
  });
  child.on('close', (code) => process.exit(code ?? 1));
}
