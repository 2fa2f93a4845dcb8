-- What would help?
--
-- Click "Explain Analyze" above a query, then open the Advice tab.
-- Each suggestion there was built, timed and rolled back. "Insert into
-- file" puts it above the query.

CREATE TABLE orders (
  id int PRIMARY KEY,
  customer_id int NOT NULL,
  status text NOT NULL,
  city text NOT NULL,
  postcode text NOT NULL,
  total numeric(8, 2) NOT NULL,
  placed_at timestamp NOT NULL,
  note text NOT NULL,
  details jsonb NOT NULL,
  delivery point NOT NULL
);

INSERT INTO orders
SELECT n,
       n % 997,
       CASE WHEN n % 100 = 0 THEN 'pending' ELSE 'shipped' END,
       'City' || n % 50,
       'P' || n % 50,
       n % 40009 / 100.0,
       timestamp '2024-01-01' + (n * 7919 % 60000) * interval '10 minutes',
       'Parcel ' || md5(n::text),
       jsonb_build_object('coupon', 'SAVE' || n % 1500),
       point(n % 241, n % 251)
FROM generate_series(1, 60000) AS n;

VACUUM ANALYZE orders;

-- A customer's latest orders: one index can both find and order them.
SELECT * FROM orders WHERE customer_id = 42 ORDER BY placed_at DESC LIMIT 5;

-- A queue: a partial index holds only the few rows that wait.
SELECT * FROM orders WHERE status = 'pending' ORDER BY placed_at LIMIT 20;

-- A covering index answers this without visiting the table.
SELECT sum(total) FROM orders WHERE placed_at >= '2024-03-01' AND placed_at < '2024-04-01';

-- Text in the middle of a value: trigrams.
SELECT * FROM orders WHERE note LIKE '%c4ca42%';

-- Containment in a document: GIN.
SELECT * FROM orders WHERE details @> '{"coupon": "SAVE42"}';

-- The nearest points: GiST.
SELECT * FROM orders ORDER BY delivery <-> point(100, 100) LIMIT 5;

-- The postcode follows from the city. The planner does not know that,
-- and expects 50 times too few rows.
SELECT * FROM orders WHERE city = 'City7' AND postcode = 'P7';

-- A healthy query gets no advice.
SELECT * FROM orders WHERE id = 4242;
