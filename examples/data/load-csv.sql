-- Your own data, as tables. To load a file of yours, right-click it in the
-- Explorer and choose "Load as Table". The data here is made up.

-- 1. Click Run on this line. The panel shows the type that each column got.
--    ZIP stays text, so 04101 keeps its zero.
-- @load orders.csv AS orders

-- 2. Click Explain Analyze: all 1,500 rows are read to find a few.
SELECT order_id, total, ordered_on FROM orders WHERE customer_id = 42;

-- 3. With an index, the same query goes straight to them.
CREATE INDEX orders_by_customer ON orders (customer_id);

SELECT order_id, total, ordered_on FROM orders WHERE customer_id = 42;

-- 4. In JSON, a list becomes an array and an object becomes jsonb.
-- @load products.jsonl AS products

SELECT p.name, p.details ->> 'colour' AS colour, sum(o.total) AS sold
FROM orders o
JOIN products p USING (sku)
WHERE p.tags @> ARRAY['office']
GROUP BY 1, 2
ORDER BY sold DESC;

-- 5. A spreadsheet's export, with a title, semicolons and decimal commas.
--    03.02.2025 could be in February or in March, and Planscope does not
--    guess. Remove dates=dmy to see it ask.
-- @load deliveries.csv AS deliveries dates=dmy

SELECT sku, delivered, units, cost FROM deliveries ORDER BY cost DESC;
