-- Two sessions read a price twice while a third changes
-- it. READ COMMITTED takes a snapshot per statement;
-- REPEATABLE READ keeps its first. Click Timeline.
CREATE TABLE prices (item text PRIMARY KEY, price int);
INSERT INTO prices VALUES ('lamp', 30);

-- @session A
BEGIN ISOLATION LEVEL READ COMMITTED;
SELECT price FROM prices;

-- @session B
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT price FROM prices;

-- @session C
UPDATE prices SET price = 35;

-- @session A
-- 35: the same query gives another answer.
SELECT price FROM prices;

-- @session B
-- Still 30.
SELECT price FROM prices;
