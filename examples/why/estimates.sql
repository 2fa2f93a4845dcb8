-- Where a row estimate comes from. Click Explain Analyze above a query and open the Rows tab.

SELECT setseed(0.5);
CREATE TABLE parcels AS
SELECT id,
       (ARRAY['delivered', 'in transit', 'sorted', 'returned', 'lost'])[1 + floor(random() ^ 4 * 5)] AS status,
       round(exp(random_normal(1.5, 0.45))::numeric, 4) AS kilograms,
       depot,
       depot / 5 AS region,
       CASE WHEN random() < 0.15 THEN 'gate ' || id % 40 END AS note
FROM (SELECT id, floor(random() * 50)::int AS depot FROM generate_series(1, 30000) id) numbered;

-- Before ANALYZE there are no statistics, and the planner guesses 0.5% for any value.
SELECT id FROM parcels WHERE status = 'delivered';

ANALYZE parcels;

-- A common value has a frequency of its own.
SELECT * FROM parcels WHERE status = 'returned';

-- A range is read from the histogram, and the shares of two conditions are multiplied.
SELECT * FROM parcels WHERE kilograms BETWEEN 6 AND 10 AND status = 'in transit';

-- Nulls are counted apart from all values.
SELECT * FROM parcels WHERE note IS NULL;

-- The depot decides the region, so multiplying their shares gives ten times too few rows.
SELECT * FROM parcels WHERE depot = 12 AND region = 2;

-- Statistics go stale: they know nothing of this new status.
UPDATE parcels SET status = 'held' WHERE id <= 9000;
SELECT * FROM parcels WHERE status = 'held';
