import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { GistMap, GistOverview, GistSearch } from '../../../engine/indexes/gist/model';
import { overlapShare } from '../../../engine/indexes/gist/overlap';
import {
  allPages,
  box,
  BOX_OPERATORS,
  circle,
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

const range = fc
  .tuple(fc.nat(10_000), fc.nat(300))
  .map(([from, length]) => `int4range(${from}, ${from + length})`);
const RANGE_OPERATORS = '&& @> <@ = << >> &< &> -|-';
const word = fc.nat(400).map((number) => `w${number}`);
/** Four characters make five trigrams, and at exactly three in five PostgreSQL's own scan can lose a row. */
const hex = fc.stringMatching(/^[0-9a-f]{3}([0-9a-f]{2,3})?$/);

describe('GiST', function () {
  this.timeout(600_000);
  const inIndex = useIndexes(`
    CREATE EXTENSION pg_trgm; CREATE EXTENSION btree_gist; CREATE EXTENSION cube;
    CREATE TABLE spots AS SELECT g AS id, CASE WHEN g % 50 > 0 THEN point(random(0, 1000), random(0, 1000)) END AS p
      FROM generate_series(1, 6000) g;
    CREATE TABLE points AS TABLE spots;
    CREATE INDEX points_p ON points USING gist (p) INCLUDE (id) WITH (fillfactor = 15, buffering = on);
    CREATE TABLE boxes AS SELECT box(p, p + point(random(0, 30), random(0, 30))) AS b FROM spots WHERE p IS NOT NULL;
    CREATE INDEX boxes_b ON boxes USING gist (b) WITH (fillfactor = 20);
    CREATE TABLE polygons AS SELECT polygon(5, circle(p, random(1, 20))) AS s FROM spots LIMIT 2000;
    CREATE INDEX polygons_s ON polygons USING gist (s);
    CREATE TABLE circles AS SELECT circle(p, random(1, 20)) AS c FROM spots LIMIT 2000;
    CREATE INDEX circles_c ON circles USING gist (c);
    CREATE TABLE ranges AS SELECT int4range(CASE WHEN id % 300 > 0 THEN a END, a + random(0, 40)) AS r
      FROM (SELECT id, random(0, 10000) AS a FROM spots LIMIT 3000) s;
    CREATE INDEX ranges_r ON ranges USING gist (r);
    CREATE TABLE multiranges AS SELECT int4multirange(r, int4range(upper(r) + 9, upper(r) + 20)) AS m FROM ranges WHERE NOT isempty(r);
    CREATE INDEX multiranges_m ON multiranges USING gist (m);
    CREATE TABLE bookings AS SELECT id % 40 AS room, 'guest ' || id % 700 AS guest,
      tsrange(t, t + interval '2 hours') AS during
      FROM (SELECT id, timestamp '2026-01-01' + random(0, 5000) * interval '1 hour' AS t FROM spots LIMIT 2500) s;
    CREATE INDEX bookings_all ON bookings USING gist (room, during, guest);
    CREATE TABLE names AS SELECT left(md5(id::text), 4 + id % 9) || CASE WHEN id % 9 = 0 THEN ' Žluť' ELSE '' END AS name FROM spots LIMIT 2500;
    CREATE INDEX names_name ON names USING gist (name gist_trgm_ops (siglen = 64));
    CREATE TABLE texts AS SELECT to_tsvector('simple', (SELECT string_agg('w' || random(0, 400) + g * 0, ' ')
      FROM generate_series(1, CASE WHEN id % 100 = 0 THEN 900 ELSE 4 END) g)) AS words FROM spots LIMIT 2500;
    CREATE INDEX texts_words ON texts USING gist (words);
    CREATE TABLE cubes AS SELECT cube(ARRAY[p[0], p[1], id]) AS c FROM spots WHERE p IS NOT NULL LIMIT 1500;
    CREATE INDEX cubes_c ON cubes USING gist (c);
    CREATE TABLE hosts AS SELECT set_masklen(inet '10.0.0.0' + id * 37, 24 + id % 9) AS address FROM spots LIMIT 1500;
    CREATE INDEX hosts_address ON hosts USING gist (address inet_ops);
    CREATE TABLE churned (id int, p point);
    CREATE INDEX churned_p ON churned USING gist (p);
    INSERT INTO churned TABLE spots;
    DELETE FROM churned WHERE p[0] < 600;
    VACUUM churned;
    DELETE FROM churned WHERE id % 3 = 0;
    CREATE TABLE nothing (p point);
    CREATE INDEX nothing_p ON nothing USING gist (p);
    ANALYZE;
    CREATE TEMP TABLE scratch AS TABLE spots;
    BEGIN;
    CREATE INDEX scratch_p ON scratch USING gist (p);
  `);

  describe('leaf entries equal the table', () => {
    const entries = {
      points_p: 'SELECT ctid, p, id FROM points',
      boxes_b: 'SELECT ctid, b FROM boxes',
      polygons_s: 'SELECT ctid, box(s) FROM polygons',
      ranges_r: 'SELECT ctid, r FROM ranges',
      multiranges_m: 'SELECT ctid, range_merge(m) FROM multiranges',
      bookings_all: 'SELECT ctid, room, during, guest FROM bookings',
      cubes_c: 'SELECT ctid, c FROM cubes',
      hosts_address: 'SELECT ctid, address FROM hosts',
      scratch_p: 'SELECT ctid, p FROM scratch',
    };
    for (const [name, query] of Object.entries(entries)) it(name, () => inIndex(name, holdsEntries(query)));

    it('trigrams', () =>
      inIndex('names_name', async (index, method) => {
        const expected = new Map(
          (await select(
            index,
            `SELECT ctid, array_to_string(show_trgm(name), ',') FROM names`,
          )) as string[][],
        );
        const items = (await allPages(index, method))
          .flatMap((page) => page.items)
          .filter(({ tids }) => tids.length > 0);
        assert.equal(items.length, expected.size);
        for (const { key, tids } of items)
          assert.equal(key[0].text?.replaceAll(' ', ',').replaceAll('␣', ' '), expected.get(tids[0]));
      }));
  });

  describe('searches read the pages and find the TIDs that PostgreSQL does', () => {
    const points = combined(
      compared('p', '<< >> <<| |>> ~=', point),
      compared('p', '<@', fc.oneof(box, triangle, circle)),
    );
    it('points', () =>
      inIndex(
        'points_p',
        searchesLikePostgres(points, [
          ...each('p', '<< >> <<| |>> <^ >^ ~=', 'point(30, 970)'),
          'p IS NULL',
          'p IS NOT NULL',
          "p <@ box '(0,0),(500,500)' LIMIT 40",
        ]),
      ));
    it('boxes', () =>
      inIndex(
        'boxes_b',
        searchesLikePostgres(combined(compared('b', BOX_OPERATORS, box)), [
          ...each('b', BOX_OPERATORS, "box '(100,880),(110,890)'"),
          "b && ANY (ARRAY[box '(1,1),(9,9)', NULL, box '(500,1),(600,9)'])",
        ]),
      ));
    it('polygons', () => inIndex('polygons_s', searchesLikePostgres(compared('s', BOX_OPERATORS, triangle))));
    it('circles', () => inIndex('circles_c', searchesLikePostgres(compared('c', BOX_OPERATORS, circle))));
    it('ranges', () =>
      inIndex(
        'ranges_r',
        searchesLikePostgres(combined(compared('r', RANGE_OPERATORS, range)), [
          ...each('r', RANGE_OPERATORS, 'int4range(500, 520)'),
          ...each('r', '@> <@ = &&', "'empty'::int4range"),
          'r @> 77',
          "r && '{[1,5),[9000,9010)}'::int4multirange",
        ]),
      ));
    it('multiranges', () =>
      inIndex(
        'multiranges_m',
        searchesLikePostgres(
          compared(
            'm',
            '&& @> <@ << >> &< &> -|-',
            fc.oneof(
              range,
              range.map((one) => `int4multirange(${one}, int4range(40, 50))`),
            ),
          ),
          ["m = '{[1,5)}'", 'm @> 77'],
        ),
      ));
    it('several columns, with btree_gist', () =>
      inIndex(
        'bookings_all',
        searchesLikePostgres(
          combined(
            compared('room', '< <= = >= > <>', fc.nat(41).map(String)),
            compared(
              'guest',
              '< <= = >= >',
              fc.nat(700).map((id) => `'guest ${id}'`),
            ),
          ),
          ["room = 7 AND during && '[2026-02-01,2026-02-09)'"],
        ),
      ));
    it('trigram signatures', () =>
      inIndex(
        'names_name',
        searchesLikePostgres(
          fc.oneof(
            compared(
              'name',
              '% = %> %>>',
              hex.map((text) => `'${text}'`),
            ),
            compared(
              'name',
              'LIKE ILIKE',
              hex.map((text) => `'%${text}%'`),
            ),
          ),
          ["name ILIKE '%žluť'", "name LIKE '%a%'", "name % ''", "name %> 'z0e6'"],
        ),
      ));
    it('tsvector signatures', () =>
      inIndex(
        'texts_words',
        searchesLikePostgres(
          fc
            .tuple(word, fc.constantFrom('&', '|', '& !', '<->', ':* &'), word)
            .map((parts) => `words @@ '${parts.join('')}'::tsquery`),
        ),
      ));
    it('after deletes and a VACUUM that freed pages', async () => {
      await inIndex('churned_p', searchesLikePostgres(compared('p', '<@', box)));
      assert.ok((await inIndex('churned_p', (index, method) => method.health(index))).freePages > 0);
    });
    it('nearest points', () =>
      inIndex(
        'points_p',
        searchesLikePostgres(nearest('p'), [
          'p << point(300, 0) ORDER BY p <-> point(900, 5) LIMIT 9',
          'ORDER BY p <-> point(1, 1) LIMIT 5990',
        ]),
      ));
    it('nearest boxes', () => inIndex('boxes_b', searchesLikePostgres(nearest('b'))));
    it('nearest polygons, whose distances are rechecked', () =>
      inIndex('polygons_s', searchesLikePostgres(nearest('s'))));
    it('nearest names', () =>
      inIndex(
        'names_name',
        searchesLikePostgres(
          nearest(
            'name',
            hex.map((text) => `'${text}'`),
          ),
        ),
      ));
    it('watches a class that it does not model', () =>
      inIndex('cubes_c', watches("c <@ cube '(0,0,0),(200,200,900)'")));
  });

  it('tells entered subtrees from pruned ones by the query’s box', async () => {
    const found = await inIndex('boxes_b', search("b && box '(500,500),(520,520)'"));
    const { entered, pruned, matches, queries } = found.details as GistSearch;
    const query = { left: 500, bottom: 500, right: 520, top: 520 };
    const meets = ({ box }) => box.left <= 520 && box.right >= 500 && box.bottom <= 520 && box.top >= 500;
    assert.deepEqual(queries, [{ kind: 'shape', shape: { kind: 'box', box: query } }]);
    assert.deepEqual(entered.map(({ child }) => child).sort(), found.pages.slice(1).sort());
    assert.ok(entered.every(meets) && pruned.length > 0 && !pruned.some(meets));
    assert.equal(matches.length, found.tids.length);
  });

  it('maps the top levels whole, and the rows of an area', () =>
    inIndex('boxes_b', async (index, method) => {
      const whole = (await method.detail!(index, { area: null })) as GistMap;
      const { levels } = await method.health(index);
      assert.deepEqual(
        whole.layers.map((layer) => layer.length),
        levels.slice(1).map(({ pageCount }) => pageCount),
      );
      const near = (await method.detail!(index, {
        area: { left: 0, bottom: 0, right: 100, top: 100 },
      })) as GistMap;
      assert.deepEqual(
        [[String(near.layers.at(-1)?.length)]],
        await select(index, "SELECT count(*) FROM boxes WHERE b && box '(0,0),(100,100)'"),
      );
    }));

  it('opens an index by its left edge alone, and names the support functions', () =>
    inIndex('points_p', async (index, method) => {
      const read = new Set();
      const { height, details } = await method.overview({
        ...index,
        readPage: (block) => (read.add(block), index.readPage(block)),
      });
      assert.equal(height, (await method.health(index)).levels.length);
      assert.equal(read.size, height);
      assert.deepEqual(
        (details as GistOverview).support[0].functions.slice(0, 7).map(({ role, name }) => `${role} ${name}`),
        [
          'consistent gist_point_consistent',
          'union gist_box_union',
          'compress gist_point_compress',
          'decompress null',
          'penalty gist_box_penalty',
          'picksplit gist_box_picksplit',
          'same gist_box_same',
        ],
      );
    }));

  it('shows and searches an empty index', async () => {
    assert.equal((await inIndex('nothing_p', (index, method) => method.overview(index))).height, 0);
    await inIndex('nothing_p', searchesLikePostgres(null, ["p <@ box '(0,0),(1,1)'"]));
  });

  it('searches a temp index made in an open transaction', () =>
    inIndex('scratch_p', async (index, method) => {
      const condition = "p <@ box '(0,0),(90,90)'";
      assert.deepEqual(
        (await search(condition)(index, method)).tids.toSorted(),
        (await select(index, `SELECT ctid FROM scratch WHERE ${condition}`)).flat().sort(),
      );
    }));

  it('measures overlap as a count of grid squares does', () => {
    const edge = fc.tuple(fc.nat(11), fc.integer({ min: 1, max: 8 }));
    const boxes = fc.array(
      fc
        .tuple(edge, edge)
        .map(([[left, w], [bottom, h]]) => ({ left, bottom, right: left + w, top: bottom + h })),
      { minLength: 1 },
    );
    const property = fc.property(boxes, (all) => {
      const depths = Array.from({ length: 400 }, (_, square) => {
        const [x, y] = [(square % 20) + 0.5, Math.floor(square / 20) + 0.5];
        return all.filter((one) => one.left < x && x < one.right && one.bottom < y && y < one.top).length;
      });
      assert.equal(
        overlapShare(all.map((one) => ({ kind: 'box', box: one }))),
        depths.filter((depth) => depth > 1).length / depths.filter(Boolean).length,
      );
    });
    fc.assert(property, { seed: 18 });
  });

  describe('damaged pages give a reason, never a crash', () => {
    it('boxes', () =>
      inIndex('polygons_s', survivesDamage("s && polygon '((0,0),(300,0),(0,300))'", [{ area: null }])));
    it('ranges and pairs', () =>
      inIndex(
        'bookings_all',
        survivesDamage("room = 7 AND guest > 'guest 3' AND during && '[2026-02-01,2026-02-09)'"),
      ));
    it('signatures', () => inIndex('names_name', survivesDamage("name LIKE '%abc%'")));
    it('networks', () => inIndex('hosts_address', survivesDamage("address <<= '10.0.3.0/24'")));
  });
});
