-- Writing each source, and the default source
CREATE TEMPORARY VIEW people USING json OPTIONS (path '${dir}/people.json');
CREATE TABLE by_default AS SELECT * FROM people;
SHOW CREATE TABLE by_default;
--> createtab_stmt string
--> CREATE TABLE spark_catalog.guide_source_writes.by_default (
-->   age BIGINT,
-->   name STRING)
--> USING parquet
SET spark.sql.sources.default=json;
--> key string|value string
--> spark.sql.sources.default|json
CREATE TABLE by_setting AS SELECT * FROM people;
SHOW CREATE TABLE by_setting;
--> createtab_stmt string
--> CREATE TABLE spark_catalog.guide_source_writes.by_setting (
-->   age BIGINT,
-->   name STRING)
--> USING json
SELECT * FROM by_setting;
--> age bigint|name string
--> 19|Justin
--> 30|Andy
--> NULL|Michael
CREATE TABLE by_class USING org.apache.spark.sql.parquet AS SELECT * FROM people;
SELECT * FROM by_class;
--> age bigint|name string
--> 19|Justin
--> 30|Andy
--> NULL|Michael
CREATE TABLE in_csv USING csv OPTIONS (header true) AS SELECT * FROM people;
INSERT INTO in_csv VALUES (7, 'a,"b"');
SELECT * FROM in_csv;
--> age bigint|name string
--> 19|Justin
--> 30|Andy
--> 7|a,"b"
--> NULL|Michael
CREATE TABLE in_text USING text AS SELECT name FROM people;
SELECT * FROM in_text;
--> name string
--> Andy
--> Justin
--> Michael
CREATE TABLE in_libsvm USING libsvm AS SELECT * FROM libsvm.`${dir}/points.libsvm`;
SELECT label, CAST(features AS STRING) FROM in_libsvm;
--> label double|features string
--> 0.0|(3,[1],[1.5])
--> 1.0|(3,[0,2],[0.5,2.0])
-- Dropping a table with a path keeps its files; dropping a managed one removes them
CREATE TABLE with_path USING parquet OPTIONS (path '${dir}/kept') AS SELECT * FROM people;
DROP TABLE with_path;
SELECT count(*) FROM parquet.`${dir}/kept`;
--> count(1) bigint
--> 3
CREATE DATABASE guide_located LOCATION '${dir}/database';
CREATE TABLE guide_located.managed USING parquet AS SELECT * FROM people;
SELECT count(*) FROM parquet.`${dir}/database/managed`;
--> count(1) bigint
--> 3
DROP DATABASE guide_located CASCADE;
SELECT count(*) FROM parquet.`${dir}/database/managed`;
--> ERROR PATH_NOT_FOUND
