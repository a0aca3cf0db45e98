-- Creating, filling and describing tables
CREATE TABLE sales (id INT COMMENT 'key', item STRING, region STRING) USING parquet PARTITIONED BY (region) COMMENT 'all sales' TBLPROPERTIES ('team' = 'shop');
INSERT INTO sales PARTITION (region = 'eu') VALUES (1, 'pen');
INSERT INTO sales VALUES (2, 'ink', 'us'), (3, 'pad', NULL);
SHOW PARTITIONS sales;
--> partition string
--> region=__HIVE_DEFAULT_PARTITION__
--> region=eu
--> region=us
INSERT OVERWRITE sales PARTITION (region = 'eu') VALUES (4, 'nib');
SELECT * FROM sales;
--> id int|item string|region string
--> 2|ink|us
--> 3|pad|NULL
--> 4|nib|eu
DESCRIBE EXTENDED sales;
--> col_name string|data_type string|comment string
--> id|int|key
--> item|string|NULL
--> region|string|NULL
--> # Partition Information||
--> # col_name|data_type|comment
--> region|string|NULL
--> ||
--> # Detailed Table Information||
--> Catalog|spark_catalog|
--> Database|guide_tables|
--> Table|sales|
--> Type|MANAGED|
--> Provider|parquet|
--> Comment|all sales|
--> Table Properties|[team=shop]|
--> Location|<warehouse>/guide_tables.db/sales|
--> Serde Library|org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe|
--> InputFormat|org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat|
--> OutputFormat|org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat|
--> Partition Provider|Catalog|
SHOW CREATE TABLE sales;
--> createtab_stmt string
--> CREATE TABLE spark_catalog.guide_tables.sales (
-->   id INT COMMENT 'key',
-->   item STRING,
-->   region STRING)
--> USING parquet
--> PARTITIONED BY (region)
--> COMMENT 'all sales'
--> TBLPROPERTIES (
-->   'team' = 'shop')
SHOW COLUMNS IN sales;
--> col_name string
--> id
--> item
--> region
SHOW TBLPROPERTIES sales ('team');
--> key string|value string
--> team|shop
CREATE TABLE twin LIKE sales;
SHOW CREATE TABLE twin;
--> createtab_stmt string
--> CREATE TABLE spark_catalog.guide_tables.twin (
-->   id INT COMMENT 'key',
-->   item STRING,
-->   region STRING)
--> USING parquet
--> PARTITIONED BY (region)
CREATE TABLE bucketed USING parquet CLUSTERED BY (item) SORTED BY (id) INTO 4 BUCKETS AS SELECT * FROM sales;
SHOW CREATE TABLE bucketed;
--> createtab_stmt string
--> CREATE TABLE spark_catalog.guide_tables.bucketed (
-->   id INT COMMENT 'key',
-->   item STRING,
-->   region STRING)
--> USING parquet
--> CLUSTERED BY (item)
--> SORTED BY (id)
--> INTO 4 BUCKETS
SELECT id FROM bucketed WHERE item = 'ink';
--> id int
--> 2
ANALYZE TABLE bucketed COMPUTE STATISTICS FOR COLUMNS id;
DESCRIBE EXTENDED bucketed id;
--> info_name string|info_value string
--> col_name|id
--> data_type|int
--> comment|key
--> min|2
--> max|4
--> num_nulls|0
--> distinct_count|3
--> avg_col_len|4
--> max_col_len|4
--> histogram|NULL
ALTER TABLE sales ADD COLUMNS (price DECIMAL(5, 2));
ALTER TABLE sales RENAME TO sold;
TRUNCATE TABLE sold PARTITION (region = 'us');
SELECT * FROM sold;
--> id int|item string|price decimal|region string
--> 3|pad|NULL|NULL
--> 4|nib|NULL|eu
CREATE VIEW named (n COMMENT 'the item') AS SELECT item FROM sold;
SELECT * FROM named;
--> n string
--> nib
--> pad
CREATE FUNCTION twice(x INT) RETURNS INT RETURN x * 2;
SELECT twice(id) AS doubled FROM sold;
--> doubled int
--> 6
--> 8
SHOW TABLES;
--> namespace string|tableName string|isTemporary boolean
--> guide_tables|bucketed|false
--> guide_tables|named|false
--> guide_tables|sold|false
--> guide_tables|twin|false
