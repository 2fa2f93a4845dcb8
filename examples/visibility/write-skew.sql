-- One doctor must stay on call. Each session checks that
-- two are, and takes another one off. Click Timeline.
CREATE TABLE doctors (id int PRIMARY KEY, on_call boolean);
INSERT INTO doctors VALUES (1, true), (2, true);

-- @session A
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT count(*) FROM doctors WHERE on_call;

-- @session B
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT count(*) FROM doctors WHERE on_call;

-- @session A
UPDATE doctors SET on_call = false WHERE id = 1;

-- @session B
-- Another row, so nobody waits.
UPDATE doctors SET on_call = false WHERE id = 2;

-- @session A
COMMIT;

-- @session B
-- Fails: no serial order gives this result.
COMMIT;
-- 1. Under REPEATABLE READ both commit, and this is 0.
SELECT count(*) FROM doctors WHERE on_call;
