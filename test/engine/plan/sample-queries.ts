/** Tables and queries that between them make every kind of node and detail line. */

export const SCHEMA = `
  CREATE TABLE parts (id int PRIMARY KEY, kind int NOT NULL, weight int, name text);
  INSERT INTO parts SELECT g, g % 50, g * 7919 % 1000, 'part ' || g FROM generate_series(1, 20000) g;
  CREATE INDEX ON parts (kind);
  CREATE INDEX ON parts (weight);
  CREATE TABLE kinds (id int PRIMARY KEY, label text);
  INSERT INTO kinds SELECT g, 'kind ' || g FROM generate_series(0, 49) g;
  CREATE TABLE bins (id int PRIMARY KEY, kind int REFERENCES kinds ON DELETE CASCADE);
  INSERT INTO bins SELECT g, g % 40 FROM generate_series(1, 200) g;
  CREATE TABLE readings (day int, value int) PARTITION BY RANGE (day);
  CREATE TABLE readings_1 PARTITION OF readings FOR VALUES FROM (0) TO (10);
  CREATE TABLE readings_2 PARTITION OF readings FOR VALUES FROM (10) TO (20);
  INSERT INTO readings SELECT g % 20, g FROM generate_series(1, 4000) g;
  CREATE INDEX ON readings (value);
  CREATE SCHEMA "Odd, ""one""";
  CREATE TABLE "Odd, ""one""".  "a on b  (cost=1) <&>" ("x, y" int PRIMARY KEY, "order" text);
  CREATE TABLE "order" ("1" int);
  ANALYZE;`;

export const PARALLEL = `SET LOCAL parallel_setup_cost = 0; SET LOCAL parallel_tuple_cost = 0;
  SET LOCAL min_parallel_table_scan_size = 0; SET LOCAL min_parallel_index_scan_size = 0;`;

export const off = (...methods: string[]) =>
  methods.map((method) => `SET LOCAL enable_${method} = off;`).join(' ');

const TIGHT = `SET LOCAL work_mem = '64kB';`;

/** Each is a query, after any settings that it needs. */
export const QUERIES: [sql: string, settings?: string][] = [
  ['SELECT 1'],
  ['SELECT * FROM parts WHERE false'],
  [`SELECT * FROM parts WHERE name = 'it''s, (odd) "x" <&> $1 +'`],
  [`SELECT * FROM kinds WHERE label = E'two\\nlines'`],
  ['SELECT * FROM parts p WHERE id < 9 ORDER BY id DESC'],
  ['SELECT id FROM parts WHERE id IN (1, 5000, 9000)'],
  ['SELECT * FROM parts WHERE kind = 3 AND weight < 20'],
  ['SELECT * FROM parts WHERE kind = 3 OR weight = 20'],
  [`SELECT * FROM parts WHERE ctid = '(0,1)' UNION ALL SELECT * FROM parts WHERE ctid < '(1,1)'`],
  ['SELECT * FROM parts TABLESAMPLE system (5) REPEATABLE (1)'],
  ['SELECT * FROM parts ORDER BY name, weight DESC LIMIT 5'],
  ['SELECT * FROM parts ORDER BY name', TIGHT],
  ['SELECT * FROM parts ORDER BY kind, name LIMIT 900'],
  ['SELECT name, count(*) FROM parts GROUP BY name', TIGHT + off('sort')],
  ['SELECT kind, sum(weight) FROM parts GROUP BY kind HAVING count(*) > 1', off('hashagg')],
  ['SELECT kind FROM parts GROUP BY kind', off('hashagg')],
  ['SELECT id, kind, count(*) FROM bins GROUP BY CUBE (id, kind)'],
  ['SELECT id, kind, count(*) FROM bins GROUP BY CUBE (id, kind)', off('hashagg')],
  ['SELECT DISTINCT label FROM kinds', off('hashagg')],
  [
    'SELECT * FROM (SELECT id, rank() OVER (PARTITION BY kind ORDER BY id) r FROM bins) s WHERE r < 3 AND id > r',
  ],
  ['SELECT * FROM parts p JOIN kinds k ON k.id = p.kind AND p.weight > k.id'],
  ['SELECT count(*) FROM parts a FULL JOIN parts b USING (name)', TIGHT + off('mergejoin')],
  ['SELECT * FROM bins b LEFT JOIN kinds k ON k.id = b.kind', off('hashjoin', 'nestloop')],
  ['SELECT * FROM parts p JOIN kinds k ON k.id = p.kind', off('hashjoin', 'mergejoin')],
  ['SELECT * FROM bins b, kinds k WHERE b.id < k.id', off('indexscan', 'bitmapscan')],
  ['SELECT * FROM kinds k WHERE EXISTS (SELECT FROM bins WHERE kind = k.id)'],
  ['SELECT * FROM kinds k WHERE NOT EXISTS (SELECT FROM bins WHERE kind = k.id)'],
  ['SELECT id FROM kinds EXCEPT ALL SELECT kind FROM bins'],
  ['SELECT id FROM kinds INTERSECT SELECT kind FROM bins', off('hashagg')],
  ['SELECT (SELECT max(id) FROM parts), (SELECT count(*) FROM bins WHERE kind = k.id) FROM kinds k'],
  ['SELECT * FROM kinds WHERE id NOT IN (SELECT kind FROM bins)'],
  ['WITH c AS MATERIALIZED (SELECT * FROM bins) SELECT * FROM c a JOIN c b USING (kind)'],
  ['WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 50) SELECT * FROM r'],
  ['SELECT generate_series(1, g) FROM generate_series(1, 9) g, (VALUES (1), (2)) v (x)'],
  [`SELECT * FROM json_table('[1]', '$[*]' COLUMNS (n int PATH '$')) t`],
  ['SELECT * FROM readings ORDER BY value LIMIT 3'],
  ['SELECT * FROM readings WHERE day = (SELECT 3)'],
  [`SELECT * FROM readings WHERE day = length(current_setting('port'))`],
  ['SELECT * FROM kinds FOR UPDATE'],
  ['SELECT * FROM kinds', off('seqscan')],
  [
    'SELECT * FROM "Odd, ""one"""."a on b  (cost=1) <&>" "Its Alias", "order" WHERE "x, y" = "1" ORDER BY "order"',
  ],
  [`INSERT INTO kinds VALUES (1, 'x') ON CONFLICT (id) DO UPDATE SET label = 'y' WHERE kinds.id > 0`],
  ['UPDATE readings SET value = 0 WHERE value < 5'],
  ['DELETE FROM kinds WHERE id = 1'],
  [
    'MERGE INTO bins b USING kinds k ON b.id = k.id WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT VALUES (k.id)',
  ],
  ['SELECT kind, count(*) FROM parts GROUP BY kind', PARALLEL],
  ['SELECT * FROM parts ORDER BY name', PARALLEL],
  ['SELECT count(*) FROM parts a JOIN parts b USING (name)', PARALLEL],
  ['SELECT sum(value) FROM readings', PARALLEL],
  ['SELECT count(name) FROM parts WHERE weight < 300', PARALLEL + off('seqscan', 'indexscan')],
];
