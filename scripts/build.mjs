// Bundles the extension, the CLI and the webview. Usage: build.mjs [output folder]
import { join, resolve } from 'node:path';
import { bundle } from './bundle.mjs';
import { writePackageLicences } from './licences.mjs';
import { root } from './npm.mjs';

const outdir = resolve(process.argv[2] ?? join(root, 'dist'));
writePackageLicences(outdir, await bundle(outdir, { sourcemap: true }));
