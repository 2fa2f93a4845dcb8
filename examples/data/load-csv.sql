-- Your own data, as tables. Right-click a file in
-- the Explorer and choose "Load as Table".
-- The data here is made up.

-- 1. Click Run to see the type of each column.
--    ZIP stays text, so 04101 keeps its zero.
-- @load orders.csv AS orders

-- 2. Click Explain Analyze: all 1,500 rows are
--    read to find six.
SELECT order_id, total, ordered_on
FROM orders WHERE customer_id = 42;

-- 3. With an index, it goes straight to them.
CREATE INDEX by_customer ON orders (customer_id);

SELECT order_id, total, ordered_on
FROM orders WHERE customer_id = 42;

-- 4. In JSON, a list becomes an array, and an
--    object becomes jsonb.
-- @load products.jsonl AS products

SELECT name, details ->> 'colour' AS colour,
       sum(total) AS sold
FROM orders JOIN products USING (sku)
WHERE tags @> ARRAY['office']
GROUP BY 1, 2 ORDER BY sold DESC;

-- 5. A spreadsheet's export, with a title,
--    semicolons and decimal commas. 03.02.2025
--    may be in February or in March: remove
--    dates=dmy, and Planscope asks.
-- @load deliveries.csv AS deliveries dates=dmy

SELECT * FROM deliveries ORDER BY cost DESC;
