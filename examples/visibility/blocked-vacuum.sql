-- An open snapshot keeps VACUUM from removing later dead
-- rows. Click Row Versions on the DELETE of the worker.
CREATE TABLE jobs (id int PRIMARY KEY, state text);
INSERT INTO jobs SELECT g, 'queued' FROM generate_series(1, 5000) g;
DELETE FROM jobs WHERE id % 10 = 1;

-- @session report
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT count(*) FROM jobs;

-- @session worker
DELETE FROM jobs WHERE id <= 2000 AND id % 2 = 0;
-- Must keep these 1,000; frees only the earlier 500.
VACUUM VERBOSE jobs;
SELECT count(*) AS remaining FROM jobs;
