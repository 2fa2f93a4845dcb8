import assert from 'node:assert/strict';
import { build } from 'esbuild';
import { bundles } from '../../scripts/bundle.mjs';

describe('activation', () => {
  it('runs no library, which leaves the driver and the parsers to the first command', async () => {
    const { metafile } = await build({ ...bundles.extension, bundle: true, write: false, metafile: true });
    const { inputs } = metafile;
    const loaded = new Set([bundles.extension.entryPoints.extension]);
    for (const file of loaded) {
      for (const { path, kind, external } of inputs[file].imports)
        if (!external && kind !== 'dynamic-import') loaded.add(path);
    }
    assert.ok(loaded.has('extension/editor/code-lenses.ts'));
    assert.ok(Object.keys(inputs).some((file) => file.includes('node_modules/pgsql-ast-parser/')));
    assert.deepEqual(
      [...loaded].filter((file) => file.includes('node_modules/')),
      [],
    );
  });
});
