-- GiST is a tree of predicates: each entry says what holds for everything below it, such as
-- "lies inside this box". A search enters every subtree whose predicate could hold a match.
SELECT setseed(0.5);

-- Shops, crowded around twelve towns.
CREATE TABLE shops AS
SELECT point(round(random_normal(x, spread)), round(random_normal(y, spread))) AS place
FROM (SELECT town % 4 * 330 + random(150, 350) AS x, town / 4 * 330 + random(150, 350) AS y, random(35, 70) AS spread
      FROM generate_series(0, 11) AS town) AS towns,
     generate_series(1, 200)
ORDER BY random();

-- Click Show Index for the map of bounding boxes. Where siblings overlap, a search must enter both.
-- The options leave its pages nearly empty, so that even this small table gets three levels.
CREATE INDEX shops_place ON shops USING gist (place) WITH (fillfactor = 15, buffering = on);
ANALYZE shops;

-- Click Explain, select the index's node and open it to see which subtrees were entered and which pruned.
SELECT * FROM shops WHERE place <@ box '(520,480),(680,600)';

-- Nearest neighbours: the scan always goes on to the nearest box or row that it has queued.
SELECT * FROM shops ORDER BY place <-> point(800, 500) LIMIT 10;

-- For ranges, a predicate is the one range that covers all below it.
CREATE TABLE stays AS
SELECT daterange(arrival, arrival + random(1, 14)) AS nights
FROM (SELECT date '2025-01-01' + random(0, 729) AS arrival FROM generate_series(1, 4000)) AS arrivals;
CREATE INDEX stays_nights ON stays USING gist (nights);
ANALYZE stays;
SELECT * FROM stays WHERE nights && '[2025-12-24,2025-12-27)';

-- For text, it is a signature: each trigram sets one bit. A clear bit rules a subtree out.
CREATE EXTENSION pg_trgm;
CREATE TABLE parts AS
SELECT name || ' ' || random(1, 60) AS name
FROM unnest(ARRAY['axle', 'bearing', 'bolt', 'flange', 'gasket', 'piston', 'rivet', 'spring', 'valve', 'washer']) AS name,
     generate_series(1, 200)
ORDER BY random();
CREATE INDEX parts_name ON parts USING gist (name gist_trgm_ops);
ANALYZE parts;
SELECT * FROM parts WHERE name LIKE '%gasket 42%';

-- A million boxes. Building their index takes a while.
CREATE TABLE parcels AS
SELECT id, box(corner, corner + point(random(1, 20), random(1, 20))) AS outline
FROM (SELECT id, point(random(0, 16000), random(0, 10000)) AS corner
      FROM generate_series(1, 1000000) AS id) AS corners;
ANALYZE parcels;

-- Click Explain Analyze: with no index, every box is tested.
SELECT id FROM parcels WHERE outline && box '(8000,5000),(8150,5100)';

CREATE INDEX parcels_outline ON parcels USING gist (outline);

-- And again: the index reads a handful of its pages. On its map, zoom in until the boxes themselves appear.
SELECT id FROM parcels WHERE outline && box '(8000,5000),(8150,5100)';
