-- The guide's Hive example
CREATE TABLE IF NOT EXISTS src (key INT, value STRING) USING hive;
LOAD DATA LOCAL INPATH '${dir}/pairs.txt' INTO TABLE src;
SELECT * FROM src;
--> key int|value string
--> 238|val_238
--> 4|val_4
--> 4|val_4
--> 86|val_86
SELECT COUNT(*) FROM src;
--> count(1) bigint
--> 4
-- Hive's functions, of all three kinds
CREATE TEMPORARY FUNCTION hive_upper AS 'org.apache.hadoop.hive.ql.udf.generic.GenericUDFUpper';
CREATE FUNCTION hive_avg AS 'org.apache.hadoop.hive.ql.udf.generic.GenericUDAFAverage';
CREATE FUNCTION hive_explode AS 'org.apache.hadoop.hive.ql.udf.generic.GenericUDTFExplode';
SELECT hive_upper(value) AS v, hive_avg(n) AS mean FROM src LATERAL VIEW hive_explode(array(key, 0)) e AS n GROUP BY value;
--> v string|mean double
--> VAL_238|119.0
--> VAL_4|2.0
--> VAL_86|43.0
-- Scripts
SELECT TRANSFORM (key, value) USING 'cat' AS (k INT, v STRING) FROM src WHERE key > 100;
--> k int|v string
--> 238|val_238
-- Dynamic partitions
CREATE TABLE parted (value STRING) PARTITIONED BY (Key INT) STORED AS SEQUENCEFILE;
INSERT INTO parted PARTITION (key) SELECT value, key FROM src; -- fails: strict mode
--> ERROR strict mode
SET hive.exec.dynamic.partition.mode=nonstrict;
--> key string|value string
--> hive.exec.dynamic.partition.mode|nonstrict
INSERT INTO parted PARTITION (key) SELECT value, key FROM src;
INSERT OVERWRITE parted PARTITION (key) VALUES ('new', 4);
SELECT * FROM parted;
--> value string|Key int
--> new|4
--> val_238|238
--> val_86|86
INSERT OVERWRITE LOCAL DIRECTORY '${dir}/out' ROW FORMAT DELIMITED FIELDS TERMINATED BY ';' SELECT * FROM src;
SELECT * FROM text.`${dir}/out`;
--> value string
--> 238;val_238
--> 4;val_4
--> 4;val_4
--> 86;val_86
