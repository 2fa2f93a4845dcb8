-- What else could it have done?
--
-- Click "Explain" above a query, then open the Alternatives tab.

CREATE TABLE sensors (id int PRIMARY KEY, site text NOT NULL);
INSERT INTO sensors SELECT n, 'Site' || n % 40
FROM generate_series(1, 2000) AS n;

CREATE TABLE readings (
  id int PRIMARY KEY,
  sensor_id int NOT NULL,
  level int NOT NULL,
  raw text
);
INSERT INTO readings
SELECT n, 1 + n % 2000, n * 7919 % 100000, md5(n::text)
FROM generate_series(1, 100000) AS n;

CREATE INDEX readings_level ON readings (level);
CREATE INDEX readings_sensor ON readings (sensor_id);
ANALYZE;

-- The chart shows for which constants an index, a bitmap and a
-- sequential scan each win. Move the random_page_cost slider to 1 and
-- see the plan change.
SELECT * FROM readings WHERE level < 300;

-- Three ways to join and two to group. "Run them" times each plan.
SELECT s.site, avg(r.level)
FROM sensors s
JOIN readings r ON r.sensor_id = s.id
WHERE s.site IN ('Site1', 'Site2')
GROUP BY s.site;

CREATE TABLE jobs AS
SELECT n AS id, n > 99000 AS is_waiting, md5(n::text) AS payload
FROM generate_series(1, 100000) AS n;
ALTER TABLE jobs ADD PRIMARY KEY (id);
CREATE INDEX jobs_waiting ON jobs (is_waiting);
ANALYZE jobs;

-- The planner hopes to meet a match early on its walk along the
-- primary key, but they all lie at the far end. "Run them" shows that
-- its choice is not the fastest.
SELECT * FROM jobs WHERE is_waiting ORDER BY id LIMIT 1;
