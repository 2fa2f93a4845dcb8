-- Why was my index not used?
--
-- Each query below has an index that looks right, and the planner
-- leaves it out. Click "Explain Analyze" above one, then open the
-- Advice tab.

CREATE TABLE customers (
  id int PRIMARY KEY,
  email text NOT NULL,
  phone text NOT NULL,
  last_name text NOT NULL,
  city text COLLATE "en-x-icu" NOT NULL,
  country text NOT NULL,
  is_active boolean NOT NULL,
  tags text[] NOT NULL,
  profile jsonb NOT NULL,
  signed_up timestamp NOT NULL
);

INSERT INTO customers
SELECT n,
       'Customer' || n || '@example.com',
       '555-' || lpad(n::text, 6, '0'),
       'Name' || n % 9973,
       'City' || n % 997,
       CASE WHEN n % 10 < 9 THEN 'US' ELSE 'NZ' END,
       n % 20 = 0,
       ARRAY['tag' || n % 500, 'group' || n % 7],
       jsonb_build_object('referrer', 'site' || n % 800),
       timestamp '2023-01-01' + n * interval '20 minutes'
FROM generate_series(1, 50000) AS n;

CREATE INDEX customers_email ON customers (email);
CREATE INDEX customers_signed_up ON customers (signed_up);
CREATE INDEX customers_country ON customers (country);
CREATE INDEX customers_city ON customers (city);
CREATE INDEX customers_active_name ON customers (last_name) WHERE is_active;
CREATE INDEX customers_tags ON customers USING gin (tags);
CREATE INDEX customers_profile ON customers USING gin (profile);
ANALYZE customers;

-- A function on the column: the index holds email, not lower(email).
SELECT * FROM customers WHERE lower(email) = 'customer4242@example.com';

-- A cast on the column. Advice shows the range that means the same.
SELECT * FROM customers WHERE signed_up::date = '2024-03-01';

-- Usable, but dearer: nine customers in ten match.
SELECT * FROM customers WHERE country = 'US';

-- Operators that a GIN index does not answer. It does answer @>.
SELECT * FROM customers WHERE 'tag42' = ANY (tags);

SELECT * FROM customers WHERE profile ->> 'referrer' = 'site42';

-- A leading wildcard leaves no prefix to look up.
SELECT * FROM customers WHERE email LIKE '%4242@%';

-- This one has a prefix, but a linguistic collation does not keep
-- equal prefixes together.
SELECT * FROM customers WHERE city LIKE 'City424%';

-- The partial index holds only active customers, and the query does
-- not say is_active.
SELECT * FROM customers WHERE last_name = 'Name4242';

-- One side of the OR has no index, so every row has to be read anyway.
SELECT * FROM customers WHERE email = 'Customer4242@example.com' OR phone = '555-004242';

CREATE TABLE visits (customer_id int NOT NULL, page text NOT NULL, seconds int NOT NULL);
INSERT INTO visits SELECT n % 25000, '/page/' || n % 499, n % 300 FROM generate_series(1, 50000) AS n;
CREATE INDEX visits_customer_page ON visits (customer_id, page);
ANALYZE visits;

-- No condition on the index's leading column.
SELECT * FROM visits WHERE page = '/page/42';
