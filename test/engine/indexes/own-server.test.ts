import assert from 'node:assert/strict';
import { remoteServer } from '../../../engine/server/remote/remote-server';
import { ownServer } from '../../support/own-server';
import { openScript } from '../../support/script';

const TABLE = `
  CREATE TABLE t AS SELECT g % 5 AS a, g AS b, date '2020-01-01' + g AS day FROM generate_series(1, 5000) g;
  CREATE INDEX by_btree ON t (a, b);
  CREATE INDEX by_hash ON t USING hash (day);
  CREATE INDEX by_brin ON t USING brin (b) WITH (pages_per_range = 4);
  ANALYZE t;`;

describe("an index on a user's own server", () => {
  async function open(setUp: string) {
    const server = await ownServer();
    const database = await server.createDatabase(setUp);
    return openScript('SELECT 1;', { server: remoteServer(server.url({ database })) });
  }

  it('is searched as that version searches it', async () => {
    const file = await open(`CREATE EXTENSION pageinspect; ${TABLE}`);
    try {
      const search = (index: string, condition: string) =>
        file.ask('index.search', { moment: file.end, index, condition });
      for (const [index, condition] of [
        ['by_btree', 'a = 2 AND b = 77'],
        ['by_hash', `day = date '2020-01-01' + 77`],
        ['by_brin', 'b = 77'],
      ]) {
        const found = (await search(index, condition)).heap?.rows.filter(({ fate }) => fate === 'returned');
        assert.deepEqual(
          found?.map(({ tid }) => tid),
          ['(0,77)'],
          index,
        );
      }
      const address = { moment: file.end, index: 'by_btree' };
      // Before skip scan, a condition on the second column alone reads every leaf.
      const { levels } = await file.ask('index.health', address);
      const { pages } = await search('by_btree', 'b = 77 ORDER BY a, b');
      const rootAndLeaves = 1 + levels[1].pageCount!;
      if ((await (await ownServer()).major()) < 18) assert.equal(pages.length, rootAndLeaves);
      else assert.ok(pages.length < rootAndLeaves);
      assert.equal((await file.ask('index.changes', address)).kind, 'unknown');
    } finally {
      await file.close();
    }
  });

  it('names pageinspect where it is missing', async () => {
    const file = await open(TABLE);
    await assert
      .rejects(file.ask('index.overview', { moment: file.end, index: 'by_btree' }), /pageinspect/)
      .finally(file.close);
  });
});
