-- SP-GiST divides its space into parts that never overlap, and divides again where a part grows crowded.
-- The tree is not balanced, and one page holds many of its small nodes.
SELECT setseed(0.5);

CREATE TABLE trees AS
SELECT point(round(random_normal(x, spread)), round(random_normal(y, spread))) AS place
FROM (VALUES (300, 700, 110), (420, 230, 45), (760, 520, 140), (1150, 780, 60), (1100, 250, 100)) AS woods (x, y, spread),
     generate_series(1, 1400)
ORDER BY random();

-- A quad-tree cuts a cell into four around a centre. Click Show Index: the cells are small where trees are many.
CREATE INDEX trees_quad ON trees USING spgist (place);
ANALYZE trees;

-- Click Explain, select the index's node and open it to see the cells that the search enters.
SELECT * FROM trees WHERE place <@ box '(560,380),(700,480)';

-- A k-d tree cuts a cell in two, by y and by x in turn.
DROP INDEX trees_quad;
CREATE INDEX trees_kd ON trees USING spgist (place kd_point_ops);
SELECT * FROM trees ORDER BY place <-> point(800, 500) LIMIT 10;

-- A radix tree stores what its values have in common once, and branches on the next byte.
CREATE TABLE links AS
SELECT format('https://example.org/%s/%s', (ARRAY['blog', 'books', 'docs', 'shop'])[random(1, 4)], left(md5(g::text), 8)) AS url
FROM generate_series(1, 12000) AS g;
CREATE INDEX links_url ON links USING spgist (url);
ANALYZE links;

SELECT * FROM links WHERE url ^@ 'https://example.org/books/c4';
