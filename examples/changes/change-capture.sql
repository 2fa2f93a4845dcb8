-- Change capture: what does a commit send downstream?
-- Click "Changes" above the first line.

CREATE TABLE orders (id int PRIMARY KEY, status text, total numeric, card text);
CREATE TABLE audit (note text);

-- Subscribers get the orders, without the card numbers. They get nothing of audit.
CREATE PUBLICATION shop FOR TABLE orders (id, status, total);

-- A slot remembers how far its reader has got. Until then, PostgreSQL keeps the WAL.
SELECT pg_create_logical_replication_slot('warehouse', 'pgoutput');

-- @session A
BEGIN;
INSERT INTO orders VALUES (1, 'new', 120, '4111');

-- B writes after A, but commits first, so its order goes downstream first.
-- @session B
INSERT INTO orders VALUES (2, 'new', 35, '5500');

-- @session A
UPDATE orders SET status = 'paid' WHERE id = 1;
INSERT INTO audit VALUES ('order 1 paid');
COMMIT;

-- This reaches the WAL, and no subscriber ever hears of it.
-- @session B
BEGIN;
DELETE FROM orders;
ROLLBACK;
