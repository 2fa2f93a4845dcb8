import { execFile, execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from './folder';

const root = join(__dirname, '../..');
let built: string | undefined;

/** The command line, bundled from today's source once for each test process. */
export function cliPath(): string {
  if (built) return built;
  const folder = folderWith();
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const build = `import('./scripts/bundle.mjs').then((m) => m.bundle(process.argv[1], { names: ['cli', 'webview'] }))`;
  execFileSync(process.execPath, ['-e', build, folder], { cwd: root });
  return (built = join(folder, 'cli.js'));
}

export interface CliResult {
  code: number;
  stdout: string;
  stderr: string;
}

export function runCli(
  args: string[],
  options: { cwd?: string; env?: NodeJS.ProcessEnv; input?: string } = {},
) {
  const settings = { cwd: options.cwd, env: { ...process.env, ...options.env }, maxBuffer: 1 << 30 };
  return new Promise<CliResult>((resolve) => {
    const child = execFile(process.execPath, [cliPath(), ...args], settings, (error, stdout, stderr) =>
      resolve({ code: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
    );
    child.stdin?.on('error', () => {}).end(options.input);
  });
}
