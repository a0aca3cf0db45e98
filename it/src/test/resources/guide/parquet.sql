-- Partition discovery
INSERT OVERWRITE DIRECTORY '${dir}/t/gender=male/year=2016' USING parquet SELECT 'Al' AS name, 30L AS age;
INSERT OVERWRITE DIRECTORY '${dir}/t/gender=female/year=2017' USING parquet SELECT 'Bea' AS name, 41L AS age;
SELECT * FROM parquet.`${dir}/t`;
--> name string|age bigint|gender string|year int
--> Al|30|male|2016
--> Bea|41|female|2017
SELECT * FROM parquet.`${dir}/t/gender=male`;
--> name string|age bigint|year int
--> Al|30|2016
CREATE TEMPORARY VIEW based USING parquet OPTIONS (path '${dir}/t/gender=male', basePath '${dir}/t');
SELECT * FROM based;
--> name string|age bigint|gender string|year int
--> Al|30|male|2016
SET spark.sql.sources.partitionColumnTypeInference.enabled=false;
--> key string|value string
--> spark.sql.sources.partitionColumnTypeInference.enabled|false
SELECT * FROM parquet.`${dir}/t`;
--> name string|age bigint|gender string|year string
--> Al|30|male|2016
--> Bea|41|female|2017
RESET spark.sql.sources.partitionColumnTypeInference.enabled;
-- A table over existing folders has no partitions until it is repaired
CREATE TABLE found USING parquet LOCATION '${dir}/t';
SELECT * FROM found;
--> name string|age bigint|gender string|year int
MSCK REPAIR TABLE found;
SELECT * FROM found;
--> name string|age bigint|gender string|year int
--> Al|30|male|2016
--> Bea|41|female|2017
-- Schema merging
INSERT OVERWRITE DIRECTORY '${dir}/m/key=1' USING parquet SELECT 2 AS value, 4 AS square;
INSERT OVERWRITE DIRECTORY '${dir}/m/key=2' USING parquet SELECT 6 AS value, 216 AS cube;
CREATE TEMPORARY VIEW merged USING parquet OPTIONS (path '${dir}/m', mergeSchema true);
SELECT * FROM merged;
--> value int|square int|cube int|key int
--> 2|4|NULL|1
--> 6|NULL|216|2
SELECT * FROM parquet.`${dir}/m`;
--> value int|square int|key int
--> 2|4|1
--> 6|NULL|2
SET spark.sql.parquet.mergeSchema=true;
--> key string|value string
--> spark.sql.parquet.mergeSchema|true
SELECT * FROM parquet.`${dir}/m`;
--> value int|square int|cube int|key int
--> 2|4|NULL|1
--> 6|NULL|216|2
RESET spark.sql.parquet.mergeSchema;
-- A Hive table has the metastore's columns, in any case, whatever the files hold
CREATE EXTERNAL TABLE reconciled (VALUE INT, extra STRING) STORED AS PARQUET LOCATION '${dir}/m/key=1';
SELECT * FROM reconciled;
--> VALUE int|extra string
--> 2|NULL
SET spark.sql.hive.convertMetastoreParquet=false;
--> key string|value string
--> spark.sql.hive.convertMetastoreParquet|false
SELECT * FROM reconciled;
--> VALUE int|extra string
--> 2|NULL
INSERT INTO reconciled VALUES (3, 'by the SerDe');
RESET spark.sql.hive.convertMetastoreParquet;
REFRESH TABLE reconciled;
SELECT * FROM reconciled;
--> VALUE int|extra string
--> 2|NULL
--> 3|by the SerDe
-- Settings
CREATE TABLE raw (b BINARY, t TIMESTAMP) STORED AS PARQUET LOCATION '${dir}/raw';
SET spark.sql.hive.convertMetastoreParquet=false;
--> key string|value string
--> spark.sql.hive.convertMetastoreParquet|false
INSERT INTO raw VALUES (CAST('abc' AS BINARY), TIMESTAMP'2020-01-02 03:04:05');
RESET spark.sql.hive.convertMetastoreParquet;
SELECT typeof(b), t FROM parquet.`${dir}/raw`;
--> typeof(b) string|t timestamp
--> binary|2020-01-02 03:04:05.0
SET spark.sql.parquet.binaryAsString=true;
--> key string|value string
--> spark.sql.parquet.binaryAsString|true
SELECT b FROM parquet.`${dir}/raw`;
--> b string
--> abc
RESET spark.sql.parquet.binaryAsString;
SET spark.sql.parquet.int96AsTimestamp=false;
--> key string|value string
--> spark.sql.parquet.int96AsTimestamp|false
SELECT t FROM parquet.`${dir}/raw`; -- fails: INT96 is not supported
--> ERROR INT96 is not supported
RESET spark.sql.parquet.int96AsTimestamp;
CREATE TABLE packed (id INT) USING parquet;
INSERT INTO packed VALUES (1);
SET spark.sql.parquet.compression.codec=gzip;
--> key string|value string
--> spark.sql.parquet.compression.codec|gzip
INSERT INTO packed VALUES (2);
SET spark.sql.parquet.compression.codec=uncompressed;
--> key string|value string
--> spark.sql.parquet.compression.codec|uncompressed
INSERT INTO packed VALUES (3);
SET spark.sql.parquet.compression.codec=lzo;
--> key string|value string
--> spark.sql.parquet.compression.codec|lzo
INSERT INTO packed VALUES (4); -- fails: LzoCodec
--> ERROR LzoCodec
SET spark.sql.parquet.compression.codec=zip;
--> ERROR INVALID_CONF_VALUE.OUT_OF_RANGE_OF_OPTIONS
SELECT id, regexp_extract(_metadata.file_name, 'c000(.*)', 1) AS ending FROM packed;
--> id int|ending string
--> 1|.snappy.parquet
--> 2|.gz.parquet
--> 3|.parquet
SET spark.sql.parquet.filterPushdown=false;
--> key string|value string
--> spark.sql.parquet.filterPushdown|false
SET spark.sql.parquet.cacheMetadata=false;
--> key string|value string
--> spark.sql.parquet.cacheMetadata|false
SET spark.sql.optimizer.metadataOnly=true;
--> key string|value string
--> spark.sql.optimizer.metadataOnly|true
SELECT id FROM packed WHERE id > 1;
--> id int
--> 2
--> 3
SELECT max(year) FROM found;
--> max(year) int
--> 2017
