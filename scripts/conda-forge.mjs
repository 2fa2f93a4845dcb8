// Programs that development needs and Debian lacks. The product itself uses none of them.
import { spawnSync } from 'node:child_process';
import { run } from './npm.mjs';

export function hasMicromamba() {
  return spawnSync('micromamba', ['--version']).status === 0;
}

/** Installs a package, such as `nodejs=24`, into a new folder. Its programs are then in that folder's `bin`. */
export async function installFromCondaForge(spec, folder) {
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  await run('micromamba', ['create', '--yes', '--quiet', '--prefix', folder, ...channel, spec]);
}
