// code-server needs Node 24, and the project runs on Node 20.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { hasMicromamba, installFromCondaForge } from './conda-forge.mjs';
import { installNested, root } from './npm.mjs';

export const fallbackFolder = join(root, 'test', 'vscode', 'fallback');
const condaFolder = join(root, 'node_modules', '.cache', 'node-24');
const npmFolder = join(fallbackFolder, 'node_modules', `node-${process.platform}-${process.arch}`);

/** Takes the running Node if it will do, else conda-forge's, and a copy from npm as the last resort. */
export async function installNode24() {
  if (locate()) return;
  if (hasMicromamba()) {
    try {
      return await installFromCondaForge('nodejs=24', condaFolder);
    } catch (error) {
      rmSync(condaFolder, { recursive: true, force: true });
      console.error(`Node 24 will come from npm, because ${error.message}`);
    }
  }
  await installNested(fallbackFolder);
}

export function node24() {
  const found = locate();
  if (found) return found;
  throw new Error('code-server needs Node 24. Run the command again with it, or install micromamba.');
}

function locate() {
  if (process.versions.node.startsWith('24.')) return process.execPath;
  return [condaFolder, npmFolder].map((folder) => join(folder, 'bin', 'node')).find(existsSync);
}
