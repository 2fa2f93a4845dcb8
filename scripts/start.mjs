// Builds, and opens VS Code on examples/ with the extension. Usage: npm start [-- --browser] [--port N]
import { randomBytes } from 'node:crypto';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { parseArgs } from 'node:util';
import { addExtension, createProfile, installCodeServer, serve } from './code-server.mjs';
import { installProject, root, run, runCommandFile } from './npm.mjs';
import { thisTarget } from './postgres-files.mjs';

const { values } = parseArgs({
  options: { browser: { type: 'boolean' }, port: { type: 'string', default: '0' } },
});
const examples = join(root, 'examples');

try {
  await installProject();
  await (!values.browser && hasDesktopEditor() ? openDesktop() : openInBrowser());
} catch (error) {
  console.error(error.message);
  process.exit(1);
}

function hasDesktopEditor() {
  const name = process.platform === 'win32' ? 'code.cmd' : 'code';
  const hasScreen = process.platform !== 'linux' || process.env.DISPLAY || process.env.WAYLAND_DISPLAY;
  // In a remote terminal, `code` is a relay that cannot load an extension from a folder.
  const isDesktop = (folder) => existsSync(join(folder, name)) && !folder.endsWith('remote-cli');
  return hasScreen && (process.env.PATH ?? '').split(delimiter).some(isDesktop);
}

async function openDesktop() {
  await run(process.execPath, [join(root, 'scripts', 'build.mjs')]);
  await runCommandFile('code', ['--new-window', `--extensionDevelopmentPath=${root}`, examples], {
    stdio: 'inherit',
  });
  console.log('VS Code is opening on examples/. Open a SQL file and click Explain above a statement.');
}

async function openInBrowser() {
  await installCodeServer();
  const folder = mkdtempSync(join(tmpdir(), 'planscope-start-'));
  const password = randomBytes(12).toString('base64url');
  const profile = createProfile(folder, { password });
  try {
    const { stageExtension } = await import('./vsix.mjs');
    await stageExtension(thisTarget, join(profile.extensions, 'planscope'));
    addExtension(profile.extensions, 'planscope');
    const { url, ended } = await serve(profile, {
      port: values.port,
      args: ['--disable-workspace-trust', examples],
    });
    const { port } = new URL(url);
    console.log(`
VS Code is running with Planscope. Open it in a browser:

  ${url}/?folder=${encodeURIComponent(examples).replaceAll('%2F', '/')}
  Password: ${password}

Then open a SQL file and click Explain above a statement. Ctrl+C stops the server.
From another machine, first run: ssh -L ${port}:127.0.0.1:${port} THIS_HOST`);
    void ended.then(() => {
      console.error('code-server has ended.');
      process.exitCode = 1;
    });
  } finally {
    // Added last, so that it runs after the server is stopped.
    process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  }
}
