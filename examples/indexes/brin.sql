-- A BRIN index holds no rows, only the least and the greatest value of each range of the table's pages.
-- It is tiny, and it helps only where the table's order follows the column's.
-- Click "Show Index" above a CREATE INDEX, or "Explain" above a query and then its index.

CREATE TABLE readings (taken_at timestamp, sensor int, celsius real);
INSERT INTO readings
SELECT timestamp '2025-01-01' + g * interval '3 minutes', g * 37 % 100, 10 - 12 * cos(g / 27900.0) + 4 * sin(g / 76.4)
FROM generate_series(1, 175000) g;

-- Rows arrived in time order, so the summaries form a staircase.
CREATE INDEX readings_time ON readings USING brin (taken_at) WITH (pages_per_range = 16);

-- The temperature follows the seasons, so each summary is a narrow band.
CREATE INDEX readings_celsius ON readings USING brin (celsius) WITH (pages_per_range = 16);

-- Every range holds every sensor, so these summaries rule nothing out. Type sensor = 7 in the view to see it.
CREATE INDEX readings_sensor ON readings USING brin (sensor) WITH (pages_per_range = 16);
ANALYZE readings;

-- The index names whole pages. The recheck then removes their other rows.
SELECT avg(celsius) FROM readings WHERE taken_at BETWEEN '2025-06-01' AND '2025-06-20';

-- New pages have no summary, so every search reads them...
INSERT INTO readings
SELECT timestamp '2026-01-01' + g * interval '3 minutes', g % 100, 0 FROM generate_series(1, 15000) g;
SELECT avg(celsius) FROM readings WHERE taken_at BETWEEN '2025-03-01' AND '2025-03-02';

-- ...until VACUUM, or this, makes one.
SELECT brin_summarize_new_values('readings_time');
