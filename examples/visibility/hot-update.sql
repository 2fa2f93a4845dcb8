-- An UPDATE that changes no indexed column and fits on
-- its page adds no index entry: it is HOT.
-- Click Row Versions on the last line, then try VACUUM.
CREATE TABLE articles (id int PRIMARY KEY, title text, views int);
INSERT INTO articles VALUES (1, 'Indexes', 0), (2, 'Vacuum', 0);

-- HOT, twice: one index entry, a chain of three versions.
UPDATE articles SET views = views + 1 WHERE id = 1;
UPDATE articles SET views = views + 1 WHERE id = 1;

-- Not HOT: the new key needs an entry of its own.
UPDATE articles SET id = 3 WHERE id = 2;

SELECT * FROM articles WHERE id = 1;
