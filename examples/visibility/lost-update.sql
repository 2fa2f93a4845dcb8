-- Two sessions read a balance, add to it, and write
-- the sum back. Click Timeline.
CREATE TABLE accounts (id int PRIMARY KEY, balance int);
INSERT INTO accounts VALUES (1, 100);

-- @session A
BEGIN;
SELECT balance FROM accounts;

-- @session B
BEGIN;
SELECT balance FROM accounts;

-- @session A
UPDATE accounts SET balance = 100 + 10;

-- @session B
-- Waits for A's row lock, then overwrites A's deposit.
UPDATE accounts SET balance = 100 + 20;

-- @session A
COMMIT;

-- @session B
COMMIT;
-- 120, not 130. Begin B with ISOLATION LEVEL
-- REPEATABLE READ, and its UPDATE fails instead.
SELECT balance FROM accounts;
