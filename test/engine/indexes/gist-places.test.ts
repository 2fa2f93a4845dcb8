import assert from 'node:assert/strict';
import type { IndexOverview, PartitionedIndex } from '../../../engine/indexes/model';
import { remoteServer } from '../../../engine/server/remote/remote-server';
import { ownServer } from '../../support/own-server';
import { type OpenedScript, openScript } from '../../support/script';
import { each, holdsEntries, searchesLikePostgres, useIndexes } from './gist-proof';

const COLUMNS = `g AS id, ARRAY[g % 10, g] AS tags, point(g % 50, g / 50) AS p, 'name ' || g AS name,
  polygon(box(point(g, g), point(g + 2, g + 2))) AS outline, int4range(g, g + 2) AS r`;
const rows = (from: number, to: number) => `SELECT ${COLUMNS} FROM generate_series(${from}, ${to}) g`;

/** An index of each method, and a condition that ten of the rows 1 to 2,000 meet. */
const CASES = [
  ['by_gin', 'gin (tags) WITH (fastupdate = off)', "tags && '{101,102,103,104,105,106,107,108,109,110}'"],
  ['by_gist', 'gist (p)', "p <@ box '(1,1),(5,2)'"],
  ['by_radix', 'spgist (name)', "name ~>=~ 'name 1230' AND name ~<~ 'name 124'"],
  ['by_outline', 'spgist (outline)', "outline <@ polygon(box '(100,100),(111,111)')"],
];
const INDEXES = CASES.map(([name, using]) => `CREATE INDEX ${name} ON t USING ${using};`).join('\n');

describe('GIN, GiST and SP-GiST, wherever the index is', function () {
  this.timeout(300_000);
  let file: OpenedScript;
  afterEach(() => file.close());

  async function assertSearchable(index: string, condition: string) {
    const address = { moment: file.end, index };
    const { rootBlock } = (await file.ask('index.overview', address)) as IndexOverview;
    assert.ok((await file.ask('index.page', { ...address, block: rootBlock })).items.length > 0);
    const { tidCount, heap, details } = await file.ask('index.search', { ...address, condition });
    assert.deepEqual([index, tidCount, heap?.counts.returned, details !== null], [index, 10, 10, true]);
  }

  it('on a temp table, in an open transaction', async () => {
    file = openScript(`BEGIN; CREATE TEMP TABLE t AS ${rows(1, 2000)}; ${INDEXES}`);
    for (const [index, , condition] of CASES) await assertSearchable(index, condition);
  });

  it('on a partition', async () => {
    file =
      openScript(`CREATE TABLE model AS ${rows(1, 2000)}; CREATE TABLE t (LIKE model) PARTITION BY RANGE (id);
      CREATE TABLE part PARTITION OF t DEFAULT; INSERT INTO t TABLE model; ${INDEXES}`);
    for (const [index, , condition] of CASES) {
      const { partitions } = (await file.ask('index.overview', {
        moment: file.end,
        index,
      })) as PartitionedIndex;
      await assertSearchable(partitions[0].index, condition);
    }
  });

  it("on a user's own server, where a search that must be watched is refused", async () => {
    const server = await ownServer();
    const database =
      await server.createDatabase(`CREATE EXTENSION pageinspect; CREATE TABLE t AS ${rows(1, 2000)};
      ${INDEXES} CREATE INDEX by_range ON t USING spgist (r)`);
    file = openScript('SELECT 1;', { server: remoteServer(server.url({ database })) });
    for (const [index, , condition] of CASES) await assertSearchable(index, condition);
    await assert.rejects(
      file.ask('index.search', { moment: file.end, index: 'by_range', condition: 'r @> 7' }),
      /does not model the operator class range_ops, so the pages that it reads are unknown/,
    );
  });

  it('under a plan node', async () => {
    const queries = CASES.map(([, , condition]) => `SELECT id FROM t WHERE ${condition};`);
    file = openScript(
      `CREATE TABLE t AS ${rows(1, 2000)}; ${INDEXES} SET enable_seqscan = off; ${queries.join('\n')}`,
    );
    for (const [index, , condition] of CASES) {
      const { id, plan } = await file.explain(condition);
      const node = { planId: id, nodeId: plan.nodes.findIndex((each) => each.index === index) };
      assert.equal(
        (await file.ask('index.search', { moment: file.at(condition), index, node })).tidCount,
        10,
      );
    }
  });

  it('just after its root has split', async () => {
    file = openScript(`CREATE TABLE t AS ${rows(1, 20)}; ${INDEXES} INSERT INTO t ${rows(21, 2000)};`);
    for (const [index] of CASES) {
      const { rootBlock } = (await file.ask('index.overview', { moment: file.end, index })) as IndexOverview;
      const { split, added } = await file.ask('index.changes', { moment: file.end, index });
      assert.deepEqual(split, [rootBlock]);
      assert.ok(added.length > 1);
    }
  });
});

describe('btree_gin and btree_gist', function () {
  this.timeout(300_000);
  const values = {
    int2: 'g',
    int8: 'g * 5000000000',
    float4: 'g / 3.0',
    float8: 'g / 3.0',
    numeric: 'g / 7.0',
    text: 'md5(g::text)',
    date: "date '2020-01-01' + g",
    time: "time '00:00' + g * interval '1 minute'",
    timestamp: "timestamp '2020-01-01' + g * interval '1 hour'",
    timestamptz: "timestamp '2020-01-01' + g * interval '1 hour'",
    uuid: 'md5(g::text)',
    bool: 'g % 2',
    mood: "(ARRAY['sad'::mood, 'calm', 'glad'])[g % 3 + 1]",
  };
  const inIndex = useIndexes(`CREATE EXTENSION btree_gin; CREATE EXTENSION btree_gist;
    CREATE TYPE mood AS ENUM ('sad', 'calm', 'glad');
    ${Object.entries(values)
      .flatMap(([type, value]) =>
        ['gin', 'gist'].map(
          (
            method,
          ) => `CREATE TABLE ${method}_${type} AS SELECT (${value})::${type} AS k FROM generate_series(1, 900) g;
      CREATE INDEX ${method}_${type}_k ON ${method}_${type} USING ${method} (k);`,
        ),
      )
      .join('\n')}`);

  for (const [type, value] of Object.entries(values)) {
    it(type, async () => {
      const searches = searchesLikePostgres(
        null,
        each('k', '= >', `(${value.replace(/\bg\b/, '601')})::${type}`),
      );
      await inIndex(`gist_${type}_k`, holdsEntries(`SELECT ctid, k FROM gist_${type}`));
      await inIndex(`gist_${type}_k`, searches);
      await inIndex(`gin_${type}_k`, searches);
    });
  }
});
