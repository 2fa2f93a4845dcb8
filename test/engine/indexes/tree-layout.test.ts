import assert from 'node:assert/strict';
import fc from 'fast-check';
import { fitTexts, layOutLevel, runAt } from '../../../webview/indexes/tree/layout';

describe("a level of the tree's picture", () => {
  it('accounts for every entry and sibling once, inside the picture and without overlap', () => {
    const count = fc.oneof(fc.nat(6), fc.nat(400));
    const sizes = fc.record({
      itemCount: count,
      focus: fc.nat(400),
      textLength: fc.nat(60),
      before: count,
      after: count,
    });
    const property = fc.property(sizes, fc.integer({ min: 300, max: 2000 }), (given, width) => {
      const focus = given.focus % Math.max(1, given.itemCount);
      const { card, cells, siblings } = layOutLevel({ ...given, focus }, width);
      const pages = [...siblings, { ...card, first: given.before, count: 1 }].sort(
        (a, b) => a.first - b.first,
      );
      for (const [runs, total] of [
        [cells, given.itemCount],
        [pages, given.before + 1 + given.after],
      ] as const) {
        let [next, edge] = [0, 0];
        for (const run of runs) {
          assert.equal(run.first, next);
          assert.ok(run.count > 0 && run.width > 0 && run.x >= edge - 0.01);
          [next, edge] = [next + run.count, run.x + run.width];
        }
        assert.equal(next, total);
        assert.ok(edge <= width);
      }
      assert.notEqual(runAt(cells, focus)?.isFold, true);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it('keeps the part of long keys in which they differ', () => {
    assert.deepEqual(fitTexts(['−∞', 'https://example.com/a/17', 'https://example.com/a/42'], 60), [
      '−∞',
      '…om/a/17',
      '…om/a/42',
    ]);
    assert.deepEqual(fitTexts(['apple crumble', 'banana split'], 60), ['apple c…', 'banana …']);
  });
});
