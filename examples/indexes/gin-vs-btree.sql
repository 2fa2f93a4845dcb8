-- GIN against B-tree on jsonb, arrays and full text. Run the file: its last result compares size and time.
-- A B-tree orders whole values, so it finds a value but nothing inside one. GIN indexes the parts.
SELECT setseed(0.5);

CREATE TABLE posts AS
SELECT jsonb_build_object('author', 'author' || random(1, 2000), 'likes', random(0, 99), 'draft', random() < 0.1) AS doc,
       ARRAY[random(1, 20), random(21, 300), random(301, 2000)] AS tags,
       to_tsvector('simple', format('word%s word%s word%s word%s',
                                    random(1, 20), random(21, 300), random(301, 2000), random(301, 2000))) AS words
FROM generate_series(1, 60000);
VACUUM ANALYZE posts;

CREATE TABLE trials (data text, index text, bytes bigint, scan text, ms numeric);

-- Notes an index's size, and the scan and the median time of five runs of a query.
CREATE PROCEDURE try(data text, index regclass, condition text) LANGUAGE plpgsql AS $$
DECLARE
  plan json;
  times numeric[];
BEGIN
  FOR run IN 1..5 LOOP
    EXECUTE 'EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) SELECT * FROM posts WHERE ' || condition INTO plan;
    times := times || (plan -> 0 ->> 'Execution Time')::numeric;
  END LOOP;
  INSERT INTO trials
  SELECT data, index, pg_relation_size(index), plan -> 0 -> 'Plan' ->> 'Node Type',
         percentile_disc(0.5) WITHIN GROUP (ORDER BY ms)
  FROM unnest(times) AS ms;
END $$;

-- jsonb. The B-tree on the whole document is the largest, and the query cannot use it.
CREATE INDEX doc_btree ON posts (doc);
CALL try('jsonb', 'doc_btree', $$doc @> '{"author": "author7"}'$$);

CREATE INDEX doc_gin ON posts USING gin (doc);
CALL try('jsonb', 'doc_gin', $$doc @> '{"author": "author7"}'$$);
DROP INDEX doc_gin;

CREATE INDEX doc_gin_paths ON posts USING gin (doc jsonb_path_ops);
CALL try('jsonb', 'doc_gin_paths', $$doc @> '{"author": "author7"}'$$);

-- If you always ask for one field, a B-tree on that field is the smallest, and as fast. It serves no other.
CREATE INDEX author_btree ON posts ((doc ->> 'author'));
CALL try('jsonb', 'author_btree', $$doc ->> 'author' = 'author7'$$);

-- Arrays.
CREATE INDEX tags_btree ON posts (tags);
CALL try('array', 'tags_btree', $$tags @> '{7, 70}'$$);

CREATE INDEX tags_gin ON posts USING gin (tags);
CALL try('array', 'tags_gin', $$tags @> '{7, 70}'$$);

-- Full text.
CREATE INDEX words_btree ON posts (words);
CALL try('full text', 'words_btree', $$words @@ 'word7 & word70'::tsquery$$);

CREATE INDEX words_gin ON posts USING gin (words);
CALL try('full text', 'words_gin', $$words @@ 'word7 & word70'::tsquery$$);

SELECT data, index, pg_size_pretty(bytes) AS size, scan, ms FROM trials;
