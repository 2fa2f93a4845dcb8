import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { GistMap } from '../../../engine/indexes/gist/model';
import type { Descent, SpgistSearch } from '../../../engine/indexes/spgist/model';
import { showBytes } from '../../../engine/indexes/spgist/radix-tree';
import {
  allPages,
  assertSameRows,
  box,
  BOX_OPERATORS,
  combined,
  compared,
  each,
  holdsEntries,
  nearest,
  point,
  search,
  searchesLikePostgres,
  select,
  survivesDamage,
  triangle,
  useIndexes,
  watches,
} from './gist-proof';

const POINT_OPERATORS = '<< >> <<| |>> <^ >^ ~=';
const TEXT_OPERATORS = '= < <= > >= ~<~ ~<=~ ~>~ ~>=~ ^@';
const url = fc
  .tuple(
    fc.constantFrom('', 'http://', 'https://é/', 'https://ê/', 'same'),
    fc.stringMatching(/^[0-9a-f]{0,3}$/),
  )
  .map((parts) => `'${parts.join('')}'`);

describe('SP-GiST', function () {
  this.timeout(600_000);
  const inIndex = useIndexes(`
    CREATE TABLE quads AS SELECT g AS id, nullif(g % 5, 0) AS extra,
      CASE WHEN g % 9 = 0 THEN NULL WHEN g % 9 = 1 THEN point(7, 7) ELSE point(random(0, 1000), random(0, 1000)) END AS p
      FROM generate_series(1, 6000) g;
    CREATE INDEX quads_p ON quads USING spgist (p) INCLUDE (id, extra);
    CREATE TABLE halves AS TABLE quads;
    CREATE INDEX halves_p ON halves USING spgist (p kd_point_ops);
    CREATE TABLE boxes AS SELECT box(p, p + CASE WHEN id % 9 = 1 THEN point(1, 1) ELSE point(random(0, 30), random(0, 30)) END) AS b FROM quads;
    CREATE INDEX boxes_b ON boxes USING spgist (b);
    CREATE TABLE polygons AS SELECT polygon(5, circle(p, random(1, 20))) AS s FROM quads LIMIT 2000;
    CREATE INDEX polygons_s ON polygons USING spgist (s);
    CREATE TABLE urls AS SELECT CASE WHEN id % 6 = 0 THEN 'same' WHEN id = 1 THEN repeat('long', 3000)
      ELSE (ARRAY['', 'http://', 'https://é/', 'https://ê/'])[random(1, 4)] || left(md5(id::text), id % 12) END AS url FROM quads;
    CREATE INDEX urls_url ON urls USING spgist (url);
    CREATE TABLE collated AS SELECT url::varchar COLLATE "en-x-icu" FROM urls LIMIT 1500;
    CREATE INDEX collated_url ON collated USING spgist (url);
    CREATE TABLE ranges AS SELECT int4range(id, id + random(0, 40)) AS r FROM quads LIMIT 2000;
    CREATE INDEX ranges_r ON ranges USING spgist (r);
    CREATE TABLE hosts AS SELECT CASE WHEN id % 4 = 0 THEN inet '::1:0' ELSE inet '10.0.0.0' END + id * 37 AS address FROM quads LIMIT 2000;
    CREATE INDEX hosts_address ON hosts USING spgist (address);
    CREATE TABLE churned (id int, p point);
    CREATE INDEX churned_p ON churned USING spgist (p);
    INSERT INTO churned SELECT id, p FROM quads;
    DELETE FROM churned WHERE p[0] < 600;
    VACUUM churned;
    INSERT INTO churned SELECT id, p FROM quads WHERE p[0] > 400;
    CREATE TABLE few (url text);
    CREATE INDEX few_url ON few USING spgist (url);
    INSERT INTO few VALUES ('a'), (''), (NULL), ('</script>''"');
    CREATE TABLE nothing (p point);
    CREATE INDEX nothing_p ON nothing USING spgist (p);
    ANALYZE;
  `);

  describe('leaf entries equal the table', () => {
    const entries = {
      quads_p: 'SELECT ctid, p, id, extra FROM quads',
      halves_p: 'SELECT ctid, p FROM halves',
      boxes_b: 'SELECT ctid, b FROM boxes',
      polygons_s: 'SELECT ctid, box(s) FROM polygons',
      urls_url: 'SELECT ctid, url FROM urls',
      ranges_r: 'SELECT ctid, r FROM ranges',
      hosts_address: 'SELECT ctid, address FROM hosts',
      churned_p: 'SELECT ctid, p FROM churned',
      few_url: 'SELECT ctid, url FROM few',
    };
    for (const [name, query] of Object.entries(entries)) it(name, () => inIndex(name, holdsEntries(query)));

    it('a radix tree spells its values out of its own tuples', () =>
      inIndex('urls_url', async (index, method) => {
        const values = new Map((await select(index, 'SELECT ctid, url FROM urls')) as string[][]);
        for (const start of ['http://a', 'https://é/3', 'same', 'f']) {
          const { descent } = (await search(`url ^@ '${start}'`)(index, method)).details as SpgistSearch;
          assert.deepEqual(
            await method.detail!(index, { route: descent.forks.map(({ taken }) => taken) }),
            descent,
          );
          assertSameRows(
            descent.chain!.rows.map(({ inherited, stored }) => inherited + stored),
            descent.chain!.rows.map(({ tid }) => values.get(tid)),
          );
        }
      }));
  });

  describe('searches read the pages and find the TIDs that PostgreSQL does', () => {
    const points = combined(compared('p', POINT_OPERATORS, point), compared('p', '<@', box));
    const examples = [
      ...each('p', POINT_OPERATORS, 'point(7, 7)'),
      'p IS NULL',
      'p IS NOT NULL',
      "p <@ box '(0,0),(500,500)' LIMIT 40",
    ];
    const allNearest = [
      'ORDER BY p <-> point(1, 1) LIMIT 5700',
      'p >> point(300, 0) ORDER BY p <-> point(7, 7) LIMIT 9',
    ];
    it('quad-tree', () => inIndex('quads_p', searchesLikePostgres(points, examples)));
    it('k-d tree', () => inIndex('halves_p', searchesLikePostgres(points, examples)));
    it('boxes', () =>
      inIndex(
        'boxes_b',
        searchesLikePostgres(
          combined(compared('b', BOX_OPERATORS, box)),
          each('b', BOX_OPERATORS, "box '(100,880),(110,890)'"),
        ),
      ));
    it('polygons', () => inIndex('polygons_s', searchesLikePostgres(compared('s', BOX_OPERATORS, triangle))));
    it('radix tree', () =>
      inIndex(
        'urls_url',
        searchesLikePostgres(combined(compared('url', TEXT_OPERATORS, url)), [
          ...each('url', TEXT_OPERATORS, "'http://a'"),
          "url LIKE 'https://é/1%'",
          "url = repeat('long', 3000)",
          "url IN ('same', 'a')",
        ]),
      ));
    it('radix tree under an ICU collation', () =>
      inIndex(
        'collated_url',
        searchesLikePostgres(compared('url', TEXT_OPERATORS, url), ["url < 'HTTP://A'"]),
      ));
    it('through redirects and emptied chains', async () => {
      const notes = (await inIndex('churned_p', allPages))
        .flatMap(({ items }) => items.map(({ note }) => note))
        .join();
      assert.match(notes, /redirect/);
      assert.match(notes, /VACUUM emptied/);
      await inIndex('churned_p', searchesLikePostgres(points, ['p IS NOT NULL']));
    });
    it('a root that is still a leaf', () =>
      inIndex('few_url', searchesLikePostgres(null, ["url = ''", 'url IS NULL', `url ^@ '</script>'''`])));
    it('an empty index', () => inIndex('nothing_p', searchesLikePostgres(null, ['p ~= point(1, 1)'])));
    it('nearest in a quad-tree', () => inIndex('quads_p', searchesLikePostgres(nearest('p'), allNearest)));
    it('nearest in a k-d tree', () => inIndex('halves_p', searchesLikePostgres(nearest('p'), allNearest)));
    it('nearest boxes', () => inIndex('boxes_b', searchesLikePostgres(nearest('b'))));
    it('nearest polygons', () => inIndex('polygons_s', searchesLikePostgres(nearest('s'))));
    it('watches ranges', () => inIndex('ranges_r', watches('r && int4range(500, 520)')));
    it('watches networks', () => inIndex('hosts_address', watches("address <<= '10.0.3.0/24'")));
  });

  for (const [name, table] of [
    ['quads_p', 'quads'],
    ['halves_p', 'halves'],
  ]) {
    it(`maps every point of ${table} inside a cell that leads to its page`, () =>
      inIndex(name, async (index, method) => {
        const area = { left: 300, bottom: 300, right: 500, top: 500 };
        const { layers } = (await method.detail!(index, { area })) as GistMap;
        const [cells, rows] = [layers.slice(0, -1).flat(), layers.at(-1)!];
        assertSameRows(
          rows.map(({ box }) => `(${box.left},${box.top})`),
          (await select(index, `SELECT p FROM ${table} WHERE p <@ box '(300,300),(500,500)'`)).flat(),
        );
        for (const {
          box: { left: x, top: y },
          block,
          depth,
        } of rows) {
          assert.ok(
            cells.some(
              (cell) =>
                cell.child === block &&
                cell.depth === depth - 1 &&
                cell.box.left <= x &&
                x <= cell.box.right &&
                cell.box.bottom <= y &&
                y <= cell.box.top,
            ),
          );
        }
      }));
  }

  it('names the partitions of each class', async () => {
    const roots = {
      quads_p: /^centre \([\d.]+, [\d.]+\): north-east,south-east,south-west,north-west$/,
      halves_p: /^cut at y = \d+: south,north$/,
      ranges_r: /^centre \[\d+,\d+\): starts later, ends later,.*,empty$/,
      hosts_address: /^address family: IPv4,IPv6$/,
      urls_url: /^(no prefix|prefix “.*”): /,
    };
    for (const [name, pattern] of Object.entries(roots)) {
      const [root] = (
        (await inIndex(name, (index, method) => method.detail!(index, { route: [] }))) as Descent
      ).forks;
      assert.match(`${root.rule}: ${root.nodes.map(({ label }) => label)}`, pattern);
    }
  });

  it('refuses a route that leads nowhere', () =>
    assert.rejects(
      inIndex('quads_p', (index, method) => method.detail!(index, { route: [9] })),
      /has no rows under node 9/,
    ));

  it('shows half a character as its bytes', () => {
    assert.equal(showBytes(Buffer.from('né €').subarray(0, -1)), 'né \\xe2\\x82');
  });

  describe('damaged pages give a reason, never a crash', () => {
    const details = [{ route: [] }, { area: null }];
    it('quad-tree', () => inIndex('churned_p', survivesDamage("p <@ box '(500,0),(700,200)'", details)));
    it('k-d tree', () =>
      inIndex('halves_p', survivesDamage('ORDER BY p <-> point(500, 500) LIMIT 5', details)));
    it('boxes', () =>
      inIndex('polygons_s', survivesDamage("s && polygon '((0,0),(300,0),(0,300))'", [{ route: [] }])));
    it('radix tree', () => inIndex('collated_url', survivesDamage("url ^@ 'http://a'", [{ route: [] }])));
  });
});
