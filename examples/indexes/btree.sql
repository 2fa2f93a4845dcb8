-- A B-tree keeps keys in order, on pages of 8 kB. The upper pages only say which page to read next.
-- Click "Show Index" above a CREATE INDEX to see the pages, or "Explain" above a query and then its index.

-- Part 1: watch a tree grow.
-- Show this index, then step forward through the file with the arrows at the top of the panel.
CREATE TABLE tickets (id int, seat text);
CREATE INDEX tickets_id ON tickets (id);

-- One page is both the root and the only leaf.
INSERT INTO tickets SELECT g, 'A' || g FROM generate_series(10, 4000, 10) g;

-- It overflows and splits. A new root appears above the two halves: a B-tree grows at the top.
INSERT INTO tickets SELECT g, 'B' || g FROM generate_series(4010, 4200, 10) g;

-- Keys that arrive in order always split the last leaf, and leave it 90% full.
INSERT INTO tickets SELECT g, 'C' || g FROM generate_series(4210, 12000, 10) g;

-- Keys that land in the middle split a leaf in half.
INSERT INTO tickets SELECT g, 'D' || g FROM generate_series(5005, 6005, 10) g;

-- Part 2: follow a search through 200,000 rows.
CREATE TABLE users (user_id serial PRIMARY KEY, username varchar(50) NOT NULL, country text, age int);
INSERT INTO users (username, country, age)
SELECT 'user_' || g, (ARRAY['BR', 'DE', 'IN', 'JP'])[1 + g % 4], 18 + g % 61 FROM generate_series(1, 200000) g;
CREATE INDEX users_username ON users (username);
CREATE INDEX users_country_age ON users (country, age);
VACUUM ANALYZE users;

-- One page on each level, and then one page of the table.
SELECT * FROM users WHERE username = 'user_123456';

-- A prefix becomes a range: one descent, then a walk along the leaves by their sibling links.
SELECT * FROM users WHERE username LIKE 'user\_123%';

-- The same links, backward. LIMIT stops the walk.
SELECT * FROM users ORDER BY username DESC LIMIT 5;

-- Equal keys share one entry with a list of rows, which is why this index is so small.
-- With no condition on country, a skip scan descends once for each country.
SELECT count(*) FROM users WHERE age = 40;

-- An index-only scan still visits the table's pages that have changed since the last VACUUM.
UPDATE users SET age = age + 1 WHERE user_id = 123456;
SELECT username FROM users WHERE username BETWEEN 'user_123000' AND 'user_123999';
