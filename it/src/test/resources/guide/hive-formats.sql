-- Every Hive type in each of the six formats
CREATE TEMPORARY VIEW sample AS SELECT 1Y AS ti, 2S AS si, 3 AS i, 4L AS bi, true AS b, 1.5F AS f, 2.5D AS d, 3.25 AS de, 'Zoë' AS s, CAST('ab' AS BINARY) AS bin, TIMESTAMP'2020-01-02 03:04:05.678' AS ts, DATE'2020-02-29' AS dt, array(1, 2) AS a, map('k', 'v') AS m, named_struct('x', 1, 'y', 'z') AS st;
CREATE TABLE in_textfile STORED AS TEXTFILE AS SELECT * FROM sample;
INSERT INTO in_textfile (i) VALUES (9);
SELECT * FROM in_textfile;
--> ti tinyint|si smallint|i int|bi bigint|b boolean|f float|d double|de decimal|s string|bin binary|ts timestamp|dt date|a array|m map|st struct
--> 1|2|3|4|true|1.5|2.5|3.25|Zoë|ab|2020-01-02 03:04:05.678|2020-02-29|[1,2]|{"k":"v"}|{"x":1,"y":"z"}
--> NULL|NULL|9|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL
CREATE TABLE in_sequencefile STORED AS SEQUENCEFILE AS SELECT * FROM sample;
INSERT INTO in_sequencefile (i) VALUES (9);
SELECT * FROM in_sequencefile;
--> ti tinyint|si smallint|i int|bi bigint|b boolean|f float|d double|de decimal|s string|bin binary|ts timestamp|dt date|a array|m map|st struct
--> 1|2|3|4|true|1.5|2.5|3.25|Zoë|ab|2020-01-02 03:04:05.678|2020-02-29|[1,2]|{"k":"v"}|{"x":1,"y":"z"}
--> NULL|NULL|9|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL
CREATE TABLE in_rcfile STORED AS RCFILE AS SELECT * FROM sample;
INSERT INTO in_rcfile (i) VALUES (9);
SELECT * FROM in_rcfile;
--> ti tinyint|si smallint|i int|bi bigint|b boolean|f float|d double|de decimal|s string|bin binary|ts timestamp|dt date|a array|m map|st struct
--> 1|2|3|4|true|1.5|2.5|3.25|Zoë|ab|2020-01-02 03:04:05.678|2020-02-29|[1,2]|{"k":"v"}|{"x":1,"y":"z"}
--> NULL|NULL|9|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL
CREATE TABLE in_orc STORED AS ORC AS SELECT * FROM sample;
INSERT INTO in_orc (i) VALUES (9);
SELECT * FROM in_orc;
--> ti tinyint|si smallint|i int|bi bigint|b boolean|f float|d double|de decimal|s string|bin binary|ts timestamp|dt date|a array|m map|st struct
--> 1|2|3|4|true|1.5|2.5|3.25|Zoë|ab|2020-01-02 03:04:05.678|2020-02-29|[1,2]|{"k":"v"}|{"x":1,"y":"z"}
--> NULL|NULL|9|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL
CREATE TABLE in_parquet STORED AS PARQUET AS SELECT * FROM sample;
INSERT INTO in_parquet (i) VALUES (9);
SELECT * FROM in_parquet;
--> ti tinyint|si smallint|i int|bi bigint|b boolean|f float|d double|de decimal|s string|bin binary|ts timestamp|dt date|a array|m map|st struct
--> 1|2|3|4|true|1.5|2.5|3.25|Zoë|ab|2020-01-02 03:04:05.678|2020-02-29|[1,2]|{"k":"v"}|{"x":1,"y":"z"}
--> NULL|NULL|9|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL
CREATE TABLE in_avro STORED AS AVRO AS SELECT * EXCEPT (ti, si) FROM sample;
INSERT INTO in_avro (i) VALUES (9);
SELECT * FROM in_avro;
--> i int|bi bigint|b boolean|f float|d double|de decimal|s string|bin binary|ts timestamp|dt date|a array|m map|st struct
--> 3|4|true|1.5|2.5|3.25|Zoë|ab|2020-01-02 03:04:05.678|2020-02-29|[1,2]|{"k":"v"}|{"x":1,"y":"z"}
--> 9|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL
SET spark.sql.hive.convertMetastoreOrc=false;
--> key string|value string
--> spark.sql.hive.convertMetastoreOrc|false
SELECT * FROM in_orc;
--> ti tinyint|si smallint|i int|bi bigint|b boolean|f float|d double|de decimal|s string|bin binary|ts timestamp|dt date|a array|m map|st struct
--> 1|2|3|4|true|1.5|2.5|3.25|Zoë|ab|2020-01-02 03:04:05.678|2020-02-29|[1,2]|{"k":"v"}|{"x":1,"y":"z"}
--> NULL|NULL|9|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL
-- Formats as options
CREATE TABLE by_format (id INT) USING hive OPTIONS (fileFormat 'parquet');
SHOW CREATE TABLE by_format AS SERDE;
--> createtab_stmt string
--> CREATE TABLE guide_hive_formats.by_format (
-->   id INT)
--> ROW FORMAT SERDE 'org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe'
--> WITH SERDEPROPERTIES (
-->   'serialization.format' = '1')
--> STORED AS
-->   INPUTFORMAT 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat'
-->   OUTPUTFORMAT 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat'
--> TBLPROPERTIES (
-->   'transient_lastDdlTime' = '<time>')
CREATE TABLE by_classes (id INT) USING hive OPTIONS (inputFormat 'org.apache.hadoop.hive.ql.io.orc.OrcInputFormat', outputFormat 'org.apache.hadoop.hive.ql.io.orc.OrcOutputFormat', serde 'org.apache.hadoop.hive.ql.io.orc.OrcSerde');
INSERT INTO by_classes VALUES (1);
SELECT * FROM by_classes;
--> id int
--> 1
CREATE TABLE half (id INT) USING hive OPTIONS (inputFormat 'org.apache.hadoop.hive.ql.io.orc.OrcInputFormat'); -- fails: specify both of them
--> ERROR specify both of them
CREATE TABLE by_delimiters (id INT, name STRING, tags ARRAY<STRING>, m MAP<STRING, INT>) USING hive OPTIONS (fileFormat 'textfile', fieldDelim ',', escapeDelim '\\', collectionDelim '|', mapkeyDelim ':', lineDelim '\n');
LOAD DATA LOCAL INPATH '${dir}/delimited.txt' INTO TABLE by_delimiters;
SELECT * FROM by_delimiters;
--> id int|name string|tags array|m map
--> 7|Ann|["a","b"]|{"x":1,"y":2}
--> 8|B,o|[]|{}
CREATE TABLE handled (id INT) STORED BY 'org.example.Handler';
--> ERROR INVALID_STATEMENT_OR_CLAUSE
SET spark.sql.legacy.createHiveTableByDefault=true;
--> key string|value string
--> spark.sql.legacy.createHiveTableByDefault|true
CREATE TABLE as_in_spark_2 (id INT);
SHOW CREATE TABLE as_in_spark_2 AS SERDE;
--> createtab_stmt string
--> CREATE TABLE guide_hive_formats.as_in_spark_2 (
-->   id INT)
--> ROW FORMAT SERDE 'org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe'
--> WITH SERDEPROPERTIES (
-->   'serialization.format' = '1')
--> STORED AS
-->   INPUTFORMAT 'org.apache.hadoop.mapred.TextInputFormat'
-->   OUTPUTFORMAT 'org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat'
--> TBLPROPERTIES (
-->   'transient_lastDdlTime' = '<time>')
-- ROW FORMAT
CREATE TABLE delimited (id INT, name STRING, tags ARRAY<STRING>, m MAP<STRING, INT>) ROW FORMAT DELIMITED FIELDS TERMINATED BY ',' ESCAPED BY '\\' COLLECTION ITEMS TERMINATED BY '|' MAP KEYS TERMINATED BY ':' NULL DEFINED AS '';
LOAD DATA LOCAL INPATH '${dir}/delimited.txt' INTO TABLE delimited;
SELECT * FROM delimited;
--> id int|name string|tags array|m map
--> 7|Ann|["a","b"]|{"x":1,"y":2}
--> 8|B,o|[]|{}
DESCRIBE FORMATTED delimited;
--> col_name string|data_type string|comment string
--> id|int|NULL
--> name|string|NULL
--> tags|array<string>|NULL
--> m|map<string,int>|NULL
--> ||
--> # Detailed Table Information||
--> Catalog|spark_catalog|
--> Database|guide_hive_formats|
--> Table|delimited|
--> Type|MANAGED|
--> Provider|hive|
--> Table Properties|[transient_lastDdlTime=<time>]|
--> Statistics|<size> bytes, 0 rows|
--> Location|<warehouse>/guide_hive_formats.db/delimited|
--> Serde Library|org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe|
--> InputFormat|org.apache.hadoop.mapred.TextInputFormat|
--> OutputFormat|org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat|
--> Storage Properties|[escape.delim=\, mapkey.delim=:, field.delim=,, serialization.format=,, colelction.delim=|]|
--> Partition Provider|Catalog|
CREATE TABLE quoted (id INT, name STRING) ROW FORMAT SERDE 'org.apache.hadoop.hive.serde2.OpenCSVSerde' WITH SERDEPROPERTIES ('separatorChar' = ';');
INSERT INTO quoted VALUES (1, 'a;b');
SELECT * FROM quoted;
--> id string|name string
--> 1|a;b
ALTER TABLE quoted SET SERDE 'org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe' WITH SERDEPROPERTIES ('field.delim' = ';');
SELECT * FROM quoted;
--> id string|name string
--> "1"|"a
CREATE TABLE matched (id INT, rest STRING) ROW FORMAT SERDE 'org.apache.hadoop.hive.serde2.RegexSerDe' WITH SERDEPROPERTIES ('input.regex' = '([0-9]+),(.*)');
LOAD DATA LOCAL INPATH '${dir}/delimited.txt' INTO TABLE matched;
SELECT * FROM matched;
--> id int|rest string
--> 7|Ann,a|b,x:1|y:2
--> 8|B\,o,,
CREATE TABLE by_schema STORED AS AVRO TBLPROPERTIES ('avro.schema.literal' = '{"type":"record","name":"r","fields":[{"name":"id","type":"int"}]}');
INSERT INTO by_schema VALUES (1);
ALTER TABLE by_schema SET TBLPROPERTIES ('avro.schema.literal' = '{"type":"record","name":"r","fields":[{"name":"id","type":"int"},{"name":"n","type":"string","default":"x"}]}');
SELECT * FROM by_schema;
--> id int|n string
--> 1|x
CREATE TABLE like_hive LIKE delimited STORED AS ORC;
SHOW CREATE TABLE like_hive AS SERDE;
--> createtab_stmt string
--> CREATE TABLE guide_hive_formats.like_hive (
-->   id INT,
-->   name STRING,
-->   tags ARRAY<STRING>,
-->   m MAP<STRING, INT>)
--> ROW FORMAT SERDE 'org.apache.hadoop.hive.ql.io.orc.OrcSerde'
--> WITH SERDEPROPERTIES (
-->   'serialization.format' = '1')
--> STORED AS
-->   INPUTFORMAT 'org.apache.hadoop.hive.ql.io.orc.OrcInputFormat'
-->   OUTPUTFORMAT 'org.apache.hadoop.hive.ql.io.orc.OrcOutputFormat'
--> TBLPROPERTIES (
-->   'transient_lastDdlTime' = '<time>')
CREATE TABLE buckets (id INT) CLUSTERED BY (id) SORTED BY (id) INTO 2 BUCKETS STORED AS TEXTFILE;
INSERT INTO buckets VALUES (1), (2), (3);
SELECT * FROM buckets;
--> id int
--> 1
--> 2
--> 3
-- LOAD DATA copies a local file and moves any other
CREATE TABLE loaded (key INT, value STRING) PARTITIONED BY (day STRING) STORED AS TEXTFILE;
LOAD DATA LOCAL INPATH '${dir}/pairs.txt' INTO TABLE loaded PARTITION (day = 'a');
LOAD DATA LOCAL INPATH '${dir}/pairs.txt' INTO TABLE loaded PARTITION (day = 'a');
LOAD DATA LOCAL INPATH '${dir}/pair*.txt' INTO TABLE loaded PARTITION (day = 'b');
SELECT day, count(*) FROM loaded GROUP BY day;
--> day string|count(1) bigint
--> a|8
--> b|4
LOAD DATA INPATH '${dir}/pairs.txt' OVERWRITE INTO TABLE loaded PARTITION (day = 'a');
SELECT day, count(*) FROM loaded GROUP BY day;
--> day string|count(1) bigint
--> a|4
--> b|4
LOAD DATA INPATH '${dir}/pairs.txt' INTO TABLE loaded PARTITION (day = 'a');
--> ERROR LOAD_DATA_PATH_NOT_EXISTS
LOAD DATA LOCAL INPATH '${dir}/delimited.txt' INTO TABLE loaded; -- fails: no partition spec
--> ERROR no partition spec
ALTER TABLE loaded PARTITION (day = 'b') SET SERDEPROPERTIES ('field.delim' = '_');
SELECT DISTINCT * FROM loaded WHERE day = 'b';
--> key int|value string|day string
--> NULL|238|b
--> NULL|4|b
--> NULL|86|b
INSERT OVERWRITE loaded PARTITION (day = 'a') IF NOT EXISTS VALUES (0, 'skipped');
FROM loaded INSERT INTO by_format SELECT key WHERE key = 86 INSERT OVERWRITE TABLE by_classes SELECT key WHERE key = 238;
SELECT * FROM by_format UNION ALL SELECT * FROM by_classes;
--> id int
--> 238
--> 86
INSERT OVERWRITE DIRECTORY '${dir}/out' STORED AS ORC SELECT key FROM loaded WHERE key > 50;
SELECT * FROM orc.`${dir}/out`;
--> key int
--> 238
--> 86
-- TRANSFORM with an added file and with a SerDe
ADD FILE '${dir}/shout.sh';
SELECT TRANSFORM (name) USING 'sh shout.sh' AS (loud) FROM delimited;
--> loud string
--> ANN
--> B,O
SELECT TRANSFORM (id, name) ROW FORMAT SERDE 'org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe' WITH SERDEPROPERTIES ('field.delim' = '\t') USING 'cat' AS (a INT, b STRING) ROW FORMAT SERDE 'org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe' WITH SERDEPROPERTIES ('field.delim' = '\t') FROM delimited;
--> a int|b string
--> 7|Ann
--> 8|B,o
-- The older kinds of Hive function
CREATE FUNCTION hive_hex AS 'org.apache.hadoop.hive.ql.udf.UDFHex';
CREATE FUNCTION hive_percentile AS 'org.apache.hadoop.hive.ql.udf.UDAFPercentile';
SELECT hive_hex(max(id)) AS h, hive_percentile(CAST(id AS BIGINT), 0.5D) AS p FROM delimited;
--> h string|p double
--> 8|7.5
DESCRIBE FUNCTION hive_hex;
--> function_desc string
--> Function: spark_catalog.guide_hive_formats.hive_hex
--> Class: org.apache.hadoop.hive.ql.udf.UDFHex
--> Usage: N/A.
REFRESH FUNCTION hive_hex;
CREATE FUNCTION absent AS 'org.example.Absent';
SELECT absent(1);
--> ERROR CANNOT_LOAD_FUNCTION_CLASS
DROP FUNCTION hive_hex;
SHOW USER FUNCTIONS;
--> function string
--> spark_catalog.guide_hive_formats.absent
--> spark_catalog.guide_hive_formats.hive_percentile
