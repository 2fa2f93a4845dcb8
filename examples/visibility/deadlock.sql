-- Two transfers lock two rows in opposite order.
CREATE TABLE accounts (id int PRIMARY KEY, balance int);
INSERT INTO accounts VALUES (1, 100), (2, 100);

-- @session A
BEGIN;
UPDATE accounts SET balance = balance - 10 WHERE id = 1;

-- @session B
BEGIN;
UPDATE accounts SET balance = balance - 25 WHERE id = 2;

-- @session A
-- Waits for B.
UPDATE accounts SET balance = balance + 10 WHERE id = 2;

-- @session B
-- Would wait for A, so it fails, and A goes on.
UPDATE accounts SET balance = balance + 25 WHERE id = 1;
ROLLBACK;

-- @session A
COMMIT;
SELECT * FROM accounts ORDER BY id;
