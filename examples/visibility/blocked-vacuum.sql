-- A transaction that stays open keeps VACUUM from removing any version that died after its snapshot.
-- Click Row Versions on the last statement. Or Explain it, and open the scan's row versions.
CREATE TABLE jobs (id int PRIMARY KEY, state text);
INSERT INTO jobs SELECT g, 'queued' FROM generate_series(1, 5000) g;
DELETE FROM jobs WHERE id % 10 = 1;

-- @session report
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT count(*) FROM jobs;

-- @session worker
DELETE FROM jobs WHERE id <= 2000 AND id % 2 = 0;
-- Removes the 500 versions that died before the report began, and must keep these 1,000.
VACUUM VERBOSE jobs;
SELECT count(*) AS remaining FROM jobs;
