-- A is changing a count from 50 to 49. What does B see?
-- Click Row Versions on the last line, then step back.
CREATE TABLE stock (id int PRIMARY KEY, item text, count int);
INSERT INTO stock VALUES (1, 'lamp', 50), (2, 'desk', 12);

-- @session A
BEGIN;
UPDATE stock SET count = count - 1 WHERE id = 1;
-- A sees its own write: 49.
SELECT count FROM stock WHERE id = 1;

-- @session B
-- A has not committed, so B still sees 50.
SELECT count FROM stock WHERE id = 1;
