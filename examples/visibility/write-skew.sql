-- One doctor must stay on call. Each session checks that two are, and takes a different one off.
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
-- Fails: no order of the two transactions gives this result.
COMMIT;
-- 1. With REPEATABLE READ in both sessions, both commit and this is 0.
SELECT count(*) FROM doctors WHERE on_call;
