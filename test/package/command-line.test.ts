import assert from 'node:assert/strict';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { npm, root, run, runCommandFile } from '../../scripts/npm.mjs';

describe('the command line, installed outside the checkout', function () {
  this.timeout(420_000);
  let folder: string;
  let source: string;

  // A repository of its own holds the working tree as it is now, and keeps npm's build out of the checkout.
  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'planscope-install-'));
    // Under root, PostgreSQL runs as another user, who must be able to reach the cache.
    chmodSync(folder, 0o711);
    source = join(folder, 'source');
    const listing = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
      cwd: root,
    });
    for (const file of listing.split('\0').filter((name: string) => name && existsSync(join(root, name)))) {
      cpSync(join(root, file), join(source, file));
    }
    const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false'];
    const git = (...args: string[]) =>
      run('git', [...settings.flatMap((s) => ['-c', s]), ...args], { cwd: source });
    await git('init');
    await git('add', '.');
    await git('commit', '-m', 'Source');
  });
  after(() => rmSync(folder, { recursive: true, force: true }));

  it('works from npm pack, with install scripts skipped', async () => {
    symlinkSync(join(root, 'node_modules'), join(source, 'node_modules'), 'junction');
    await npm(['pack', '--pack-destination', folder], { cwd: source });
    const archive = readdirSync(folder).find((name) => name.endsWith('.tgz'))!;
    await installAndUse('from pâck', [join(folder, archive), '--ignore-scripts']);
  });

  it('works from a git URL', async () => {
    await installAndUse('from git', [`git+${pathToFileURL(source)}`]);
  });

  it('works from a git URL, installed globally', async () => {
    await installAndUse('global', [
      `git+${pathToFileURL(source)}`,
      '--global',
      '--prefix',
      join(folder, 'global'),
    ]);
  });

  async function installAndUse(name: string, args: string[]) {
    const cwd = join(folder, name);
    const globalPlaces = process.platform === 'win32' ? ['node_modules', '.'] : ['lib/node_modules', 'bin'];
    const [modules, bin] = args.includes('--global') ? globalPlaces : ['node_modules', 'node_modules/.bin'];
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'package.json'), '{}');
    await npm(['install', '--prefer-offline', ...args], { cwd });
    const installed = readdirSync(join(cwd, modules, 'planscope'));
    assert.deepEqual(
      installed.filter((entry) => ['engine', 'extension', 'test'].includes(entry)),
      [],
    );

    writeFileSync(join(cwd, 'parts.sql'), 'CREATE TABLE parts (id int);\nSELECT * FROM parts;\n');
    // An empty cache, or the binaries that an earlier run left there would hide a package without any.
    const env = { ...process.env, PLANSCOPE_CACHE_DIR: join(cwd, 'cache') };
    const planscope = (...all: string[]) => runCommandFile(join(cwd, bin, 'planscope'), all, { cwd, env });
    const { plan } = JSON.parse(await planscope('explain', 'parts.sql', '--json'));
    assert.deepEqual([plan.type, plan.relation], ['Seq Scan', 'parts']);
    await planscope('explain', 'parts.sql', '--html', 'plan.html');
    assert.match(readFileSync(join(cwd, 'plan.html'), 'utf8'), /Seq Scan/);
  }
});
