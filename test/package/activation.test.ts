import assert from 'node:assert/strict';
import { build } from 'esbuild';

describe('activation', () => {
  it('runs no library, which leaves the driver and the parsers to the first command', async () => {
    const entry = 'extension/activate.ts';
    const options = { entryPoints: [entry], bundle: true, write: false, external: ['vscode', 'pg-native'] };
    const { inputs } = (await build({ ...options, platform: 'node', metafile: true })).metafile;
    const loaded = new Set([entry]);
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
