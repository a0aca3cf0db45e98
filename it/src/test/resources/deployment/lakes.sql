-- One statement on each line. The rows that are compared begin with the name of a format.
CREATE TABLE d (id INT COMMENT 'key', v STRING) USING delta;
INSERT INTO d VALUES (1, 'a'), (2, 'b'), (3, 'c');
UPDATE d SET v = 'B' WHERE id = 2;
DELETE FROM d WHERE id = 3;
MERGE INTO d USING (SELECT * FROM VALUES (1, 'A'), (4, 'd') AS s(id, v)) s ON d.id = s.id WHEN MATCHED THEN UPDATE SET * WHEN NOT MATCHED THEN INSERT *;
ALTER TABLE d ADD COLUMN extra DATE;
SELECT 'delta', * FROM d ORDER BY id;
SELECT 'delta then', * FROM d VERSION AS OF 1 ORDER BY id;
CREATE NAMESPACE ice.db;
CREATE TABLE ice.db.i (id INT COMMENT 'key', v STRING) USING iceberg PARTITIONED BY (bucket(2, id));
INSERT INTO ice.db.i VALUES (1, 'a'), (2, 'b'), (3, 'c');
ALTER TABLE ice.db.i CREATE TAG first;
UPDATE ice.db.i SET v = 'B' WHERE id = 2;
DELETE FROM ice.db.i WHERE id = 3;
MERGE INTO ice.db.i USING (SELECT * FROM VALUES (1, 'A'), (4, 'd') AS s(id, v)) s ON i.id = s.id WHEN MATCHED THEN UPDATE SET * WHEN NOT MATCHED THEN INSERT *;
SELECT 'iceberg', * FROM ice.db.i ORDER BY id;
SELECT 'iceberg then', * FROM ice.db.i VERSION AS OF 'first' ORDER BY id;
