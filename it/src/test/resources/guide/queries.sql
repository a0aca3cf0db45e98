-- Hive's query features
CREATE TEMPORARY VIEW l AS VALUES (1, 'a'), (2, 'b'), (3, 'b') AS l (id, v);
CREATE TEMPORARY VIEW r AS VALUES (2, 'x'), (4, 'y') AS r (id, w);
SELECT v, count(*) AS n FROM l GROUP BY v HAVING n > 0 ORDER BY v DESC;
--> v string|n bigint
--> b|2
--> a|1
SELECT * FROM l CLUSTER BY v;
--> id int|v string
--> 1|a
--> 2|b
--> 3|b
SELECT * FROM l DISTRIBUTE BY v SORT BY id;
--> id int|v string
--> 1|a
--> 2|b
--> 3|b
SELECT 1 = 1, NULL <=> NULL, 1 == 2, 1 <> 2, 1 < 2, 2 >= 3, 7 + 2, 7 - 2, 7 * 2, 7 / 2, 7 % 2, true AND false, true OR false;
--> (1 = 1) boolean|(NULL <=> NULL) boolean|(1 = 2) boolean|(NOT (1 = 2)) boolean|(1 < 2) boolean|(2 >= 3) boolean|(7 + 2) int|(7 - 2) int|(7 * 2) int|(7 / 2) double|(7 % 2) int|(true AND false) boolean|(true OR false) boolean
--> true|true|false|true|true|false|9|5|14|3.5|1|false|true
SELECT sign(-2), ln(1), cos(0), instr('abc', 'c'), length('abc'), printf('%03d', 7);
--> sign(-2) double|ln(1) double|COS(0) double|instr(abc, c) int|length(abc) int|printf(%03d, 7) string
--> -1.0|0.0|1.0|3|3|007
SELECT array(1), map('a', 1), struct(1, 'a'), named_struct('n', 1);
--> array(1) array|map(a, 1) map|struct(1, a) struct|named_struct(n, 1) struct
--> [1]|{"a":1}|{"col1":1,"col2":"a"}|{"n":1}
SELECT id, rank() OVER w AS place FROM l WINDOW w AS (PARTITION BY v ORDER BY id);
--> id int|place int
--> 1|1
--> 2|1
--> 3|2
SELECT * FROM l JOIN r USING (id);
--> id int|v string|w string
--> 2|b|x
SELECT * FROM l LEFT OUTER JOIN r USING (id);
--> id int|v string|w string
--> 1|a|NULL
--> 2|b|x
--> 3|b|NULL
SELECT * FROM l RIGHT OUTER JOIN r USING (id);
--> id int|v string|w string
--> 2|b|x
--> 4|NULL|y
SELECT * FROM l FULL OUTER JOIN r USING (id);
--> id int|v string|w string
--> 1|a|NULL
--> 2|b|x
--> 3|b|NULL
--> 4|NULL|y
SELECT * FROM l LEFT SEMI JOIN r USING (id);
--> id int|v string
--> 2|b
SELECT /*+ STREAMTABLE(l) */ count(*) FROM l CROSS JOIN r;
--> count(1) bigint
--> 6
SELECT id FROM l UNION SELECT id FROM r;
--> id int
--> 1
--> 2
--> 3
--> 4
SELECT col FROM (SELECT id + id AS col FROM l) t2;
--> col int
--> 2
--> 4
--> 6
SELECT count(*) FROM l TABLESAMPLE (2 ROWS);
--> count(1) bigint
--> 2
SELECT count(*) FROM (SELECT * FROM range(0, 1000, 1, 1)) TABLESAMPLE (10 PERCENT) REPEATABLE (1);
--> count(1) bigint
--> 105
EXPLAIN SELECT id FROM l WHERE false;
--> plan string
--> == Physical Plan ==
--> LocalTableScan <empty>, [id#<id>]
-->
-- What Hive has and Spark refuses
CREATE TABLE unions (u UNIONTYPE<INT, STRING>) STORED AS TEXTFILE;
--> ERROR PARSE_SYNTAX_ERROR
CREATE TABLE skewed (id INT) SKEWED BY (id) ON (1) STORED AS TEXTFILE;
--> ERROR INVALID_STATEMENT_OR_CLAUSE
-- Types, and NaN
SELECT -128Y, 32767S, 2147483647, 9223372036854775807L, 1.5F, 1.5D, 1.50, 's', X'41', true, TIMESTAMP'2020-01-02 03:04:05.1234567', DATE'2020-01-02', typeof(CAST(1 AS DECIMAL));
--> -128 tinyint|32767 smallint|2147483647 int|9223372036854775807 bigint|1.5 float|1.5 double|1.50 decimal|s string|X'41' binary|true boolean|TIMESTAMP '2020-01-02 03:04:05.123456' timestamp|DATE '2020-01-02' date|typeof(CAST(1 AS DECIMAL(10,0))) string
--> -128|32767|2147483647|9223372036854775807|1.5|1.5|1.50|s|A|true|2020-01-02 03:04:05.123456|2020-01-02|decimal(10,0)
SELECT map(NULL, 1);
--> ERROR NULL_MAP_KEY
CREATE TEMPORARY VIEW n AS VALUES (double('NaN')), (double('NaN')), (double('Infinity')), (1D) AS n (x);
SELECT double('NaN') = double('NaN') AS same;
--> same boolean
--> true
SELECT x, count(*) FROM n GROUP BY x ORDER BY x;
--> x double|count(1) bigint
--> 1.0|1
--> Infinity|1
--> NaN|2
SELECT count(*) FROM n a JOIN n b ON a.x = b.x;
--> count(1) bigint
--> 6
-- What has changed since the guide, and the way back
SELECT true && false;
--> ERROR PARSE_SYNTAX_ERROR
SELECT true || false;
--> concat(true, false) string
--> truefalse
SELECT 1 / 0;
--> ERROR DIVIDE_BY_ZERO
SELECT CAST('x' AS INT);
--> ERROR CAST_INVALID_INPUT
SELECT CAST(1500000000L AS TIMESTAMP) = timestamp_seconds(1500000000) AS seconds;
--> seconds boolean
--> true
SELECT to_date('2020-01-02 and more', 'yyyy-MM-dd') AS d;
--> ERROR CANNOT_PARSE_TIMESTAMP
SELECT CAST(struct('Columbus', 'Ohio') AS STRING) AS s;
--> s string
--> {Columbus, Ohio}
SET spark.sql.ansi.enabled=false;
--> key string|value string
--> spark.sql.ansi.enabled|false
SET spark.sql.legacy.timeParserPolicy=LEGACY;
--> key string|value string
--> spark.sql.legacy.timeParserPolicy|LEGACY
SET spark.sql.legacy.castComplexTypesToString.enabled=true;
--> key string|value string
--> spark.sql.legacy.castComplexTypesToString.enabled|true
SELECT 1 / 0 AS q, CAST('x' AS INT) AS i, to_date('2020-01-02 and more', 'yyyy-MM-dd') AS d, CAST(struct('Columbus', 'Ohio') AS STRING) AS s;
--> q double|i int|d date|s string
--> NULL|NULL|2020-01-02|[Columbus, Ohio]
-- Settings
SET spark.sql.shuffle.partitions=20;
--> key string|value string
--> spark.sql.shuffle.partitions|20
SET mapred.reduce.tasks=7;
--> key string|value string
--> spark.sql.shuffle.partitions|7
SET spark.sql.shuffle.partitions;
--> key string|value string
--> spark.sql.shuffle.partitions|7
SET spark.sql.inMemoryColumnarStorage.compressed;
--> key string|value string
--> spark.sql.inMemoryColumnarStorage.compressed|true
SET spark.sql.inMemoryColumnarStorage.batchSize;
--> key string|value string
--> spark.sql.inMemoryColumnarStorage.batchSize|10000
SET spark.sql.files.maxPartitionBytes;
--> key string|value string
--> spark.sql.files.maxPartitionBytes|134217728b
SET spark.sql.files.openCostInBytes;
--> key string|value string
--> spark.sql.files.openCostInBytes|4194304b
SET spark.sql.broadcastTimeout;
--> key string|value string
--> spark.sql.broadcastTimeout|300000ms
SET spark.sql.autoBroadcastJoinThreshold=-1;
--> key string|value string
--> spark.sql.autoBroadcastJoinThreshold|-1
SET spark.sql.tungsten.enabled=false;
--> key string|value string
--> spark.sql.tungsten.enabled|false
SET spark.sql.hive.caseSensitiveInferenceMode;
--> key string|value string
--> spark.sql.hive.caseSensitiveInferenceMode|NEVER_INFER
SET spark.sql.hive.caseSensitiveInferenceMode=INFER_AND_SAVE;
--> key string|value string
--> spark.sql.hive.caseSensitiveInferenceMode|INFER_AND_SAVE
SELECT * FROM l JOIN r USING (id);
--> id int|v string|w string
--> 2|b|x
SET spark.sql.hive.metastore.version=1.2.1;
--> ERROR CANNOT_MODIFY_STATIC_CONFIG
SET spark.sql.warehouse.dir=/elsewhere;
--> ERROR CANNOT_MODIFY_STATIC_CONFIG
