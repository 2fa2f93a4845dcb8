-- GIN is an inverted index: it takes each value apart into keys, and lists the rows under each key.
SELECT setseed(0.5);

CREATE TABLE recipes (id serial PRIMARY KEY, title text, tags text[], details jsonb);

INSERT INTO recipes (title, tags, details)
SELECT format('%s %s with %s', style, dish, herb),
       ARRAY[style, dish, herb, 'user' || random(1, 900)] || CASE WHEN random() < 0.5 THEN ARRAY['quick'] END,
       jsonb_build_object('serves', random(1, 8), 'minutes', random(1, 12) * 5)
FROM (SELECT (ARRAY['baked', 'fried', 'grilled', 'roasted'])[random(1, 4)] AS style,
             (ARRAY['aubergine', 'cod', 'leeks', 'lentils', 'squash', 'tofu'])[random(1, 6)] AS dish,
             CASE WHEN random() < 0.04 THEN (ARRAY['anise', 'bay', 'caraway', 'saffron'])[random(1, 4)]
                  ELSE (ARRAY['basil', 'dill', 'mint', 'sage', 'thyme'])[random(1, 5)] END AS herb
      FROM generate_series(1, 40000)) AS choices;

-- Click Show Index. The rare "saffron" keeps its TIDs in its own entry; common keys get a posting tree.
CREATE INDEX recipes_tags ON recipes USING gin (tags);
ANALYZE recipes;

-- Click Explain, select the Bitmap Index Scan and open its index: three TID lists, and their AND.
SELECT title FROM recipes WHERE tags @> ARRAY['saffron', 'cod', 'quick'];

-- The same question in this form cannot use the index.
SELECT title FROM recipes WHERE 'saffron' = ANY (tags);

-- New rows do not go into the tree at once. They wait in the pending list, which every search reads whole.
INSERT INTO recipes (title, tags)
SELECT 'steamed cod with saffron', ARRAY['steamed', 'cod', 'saffron'] FROM generate_series(1, 600);

-- Open the index from this plan to see the list filled …
SELECT title FROM recipes WHERE tags @> ARRAY['saffron', 'cod'];

SELECT gin_clean_pending_list('recipes_tags');

-- … and from this one to see it drained. VACUUM would have done the same.
SELECT title FROM recipes WHERE tags @> ARRAY['steamed'];

-- jsonb_ops files names and values apart, so it cannot tell "serves 5" from "minutes 5".
-- The recheck removes those false positives.
CREATE INDEX recipes_details ON recipes USING gin (details);
SELECT title FROM recipes WHERE details @> '{"serves": 5}';

-- jsonb_path_ops files a hash of each path with its value, and finds far fewer false positives.
DROP INDEX recipes_details;
CREATE INDEX recipes_paths ON recipes USING gin (details jsonb_path_ops);
SELECT title FROM recipes WHERE details @> '{"serves": 5, "minutes": 10}';

-- Full text: the keys are lexemes, and the query is a formula over them.
CREATE INDEX recipes_words ON recipes USING gin (to_tsvector('english', title));
SELECT title FROM recipes
WHERE to_tsvector('english', title) @@ to_tsquery('english', 'saffron & (cod | tofu) & !fried');

-- Trigrams let an index serve LIKE with a wildcard in front.
CREATE EXTENSION pg_trgm;
CREATE INDEX recipes_trigrams ON recipes USING gin (title gin_trgm_ops);
SELECT title FROM recipes WHERE title LIKE '%affro%';
