-- A report over four tables, and where its time goes.
-- Click "Explain Analyze" above the SELECT.

CREATE TABLE regions (id int PRIMARY KEY, name text);
CREATE TABLE customers (id int PRIMARY KEY, region_id int);
CREATE TABLE orders (
  id int PRIMARY KEY, customer_id int, placed date);
CREATE TABLE items (order_id int, price numeric);

INSERT INTO regions
VALUES (0, 'North'), (1, 'East'), (2, 'South'), (3, 'West');
INSERT INTO customers
SELECT n, n % 4 FROM generate_series(0, 1999) n;
INSERT INTO orders
SELECT n, n % 1999, date '2024-01-01' + n % 730
FROM generate_series(0, 79999) n;
INSERT INTO items
SELECT n % 80000, 1 + n % 97 FROM generate_series(1, 160000) n;
ANALYZE;

-- One day's sales by region. The Advice tab finds the indexes
-- that it lacks, and measures what each would save.
SELECT r.name, sum(i.price) AS sales
FROM orders o
JOIN items i ON i.order_id = o.id
JOIN customers c ON c.id = o.customer_id
JOIN regions r ON r.id = c.region_id
WHERE o.placed = '2025-03-14'
GROUP BY r.name;
