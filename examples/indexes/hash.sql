-- A hash index stores a 32-bit hash of each value, in the bucket that the hash's lowest bits name.
-- It serves only equality, and its size does not depend on how long the values are.
-- Click "Show Index" above a CREATE INDEX, or "Explain" above a query and then its index.

CREATE TABLE visits (id serial, url text);
INSERT INTO visits (url) SELECT 'https://example.com/articles/' || md5(g::text) FROM generate_series(1, 20000) g;
CREATE INDEX visits_url_hash ON visits USING hash (url);
ANALYZE visits;

-- One bucket is read. Two values can share a hash, so the row is checked again in the table.
SELECT * FROM visits WHERE url = 'https://example.com/articles/c4ca4238a0b923820dcc509a6f75849b';

-- Rows with one value all fall in one bucket, which grows a chain of overflow pages.
-- As the index fills, buckets are split one at a time, in turn: the full one gets no priority.
INSERT INTO visits (url) SELECT 'https://example.com/' FROM generate_series(1, 1500);
ANALYZE visits;

-- This search reads the whole chain.
SELECT count(*) FROM visits WHERE url = 'https://example.com/';

-- A B-tree must store the URLs themselves.
CREATE INDEX visits_url_btree ON visits (url);
SELECT relname, pg_size_pretty(pg_relation_size(oid)) FROM pg_class WHERE relname LIKE 'visits_url%';
