// Bundles the extension, the CLI and the webview. Usage: build.mjs [output folder]
import { chmodSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';

const root = resolve(import.meta.dirname, '..');
const outdir = resolve(process.argv[2] ?? join(root, 'dist'));
const common = { absWorkingDir: root, outdir, bundle: true, minify: true, sourcemap: true, logLevel: 'warning' };

await Promise.all([
  build({
    ...common,
    entryPoints: { extension: 'extension/activate.ts', cli: 'engine/cli/main.ts' },
    platform: 'node',
    target: 'node20',
    external: ['vscode', 'pg-native'],
  }),
  build({
    ...common,
    entryPoints: { webview: 'webview/main.tsx' },
    target: 'es2022',
    // Inlined, so that an exported page is one file.
    loader: { '.ttf': 'dataurl' },
  }),
]);
chmodSync(join(outdir, 'cli.js'), 0o755);
