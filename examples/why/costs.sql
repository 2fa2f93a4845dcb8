-- Where a cost comes from. Click Explain above a query, open the Cost tab, and select any node.

CREATE TABLE users (
  user_id serial PRIMARY KEY,
  username varchar(50) NOT NULL,
  email varchar(100) UNIQUE,
  created_at timestamptz DEFAULT now()
);
INSERT INTO users (username, email)
SELECT 'user_' || g, 'user' || g || '@example.com' FROM generate_series(1, 200000) g;
ANALYZE users;

-- Every page is read, every row is looked at, and each is compared once: 1870 + 2000 + 500 = 4370.
SELECT user_id, email FROM users WHERE username = 'user_123456';

-- With an index, nearly all of the cost is two pages read at random: a leaf, and the row's own.
CREATE INDEX ON users (username);
SELECT email FROM users WHERE username = 'user_123456';

-- These rows lie side by side in the table, so most of their pages are charged as read in order.
SELECT * FROM users WHERE user_id BETWEEN 1000 AND 21000;

CREATE TABLE logins (user_id int, seconds int);
INSERT INTO logins SELECT 1 + g * 7919::bigint % 200000, g % 900 FROM generate_series(1, 50000) g;
ANALYZE logins;

-- A join, an aggregate and a sort. The Limit tells the sort that it need keep only ten rows.
SELECT u.username, sum(l.seconds)
FROM users u JOIN logins l USING (user_id)
GROUP BY u.username
ORDER BY 2 DESC
LIMIT 10;

-- A sort that does not fit in work_mem also pays for its temporary files.
SET work_mem = '256kB';
SELECT * FROM logins ORDER BY seconds;
