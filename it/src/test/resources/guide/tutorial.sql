-- 3.3 Creating tables
CREATE TABLE flights (DEST_COUNTRY_NAME STRING, ORIGIN_COUNTRY_NAME STRING, count LONG) USING JSON OPTIONS (path "${dir}/flights.json");
CREATE TABLE flights_csv (DEST_COUNTRY_NAME STRING, ORIGIN_COUNTRY_NAME STRING "no keyword", count LONG) USING csv;
--> ERROR PARSE_SYNTAX_ERROR
CREATE TABLE flights_csv (DEST_COUNTRY_NAME STRING, ORIGIN_COUNTRY_NAME STRING COMMENT "mostly the US", count LONG) USING csv OPTIONS (header false, path "${dir}/flights-text");
CREATE TABLE flights_from_select USING parquet AS SELECT * FROM flights;
CREATE TABLE IF NOT EXISTS flights_from_select AS SELECT * FROM flights;
CREATE TABLE partitioned_flights USING parquet PARTITION BY (DEST_COUNTRY_NAME) AS SELECT * FROM flights;
--> ERROR PARSE_SYNTAX_ERROR
CREATE TABLE partitioned_flights USING parquet PARTITIONED BY (DEST_COUNTRY_NAME) AS SELECT * FROM flights LIMIT 5;
-- 3.4 External tables
CREATE EXTERNAL TABLE hive_flights (DEST_COUNTRY_NAME STRING, ORIGIN_COUNTRY_NAME STRING, count LONG) ROW FORMAT DELIMITED FIELDS TERMINATED BY ',' LOCATION '${dir}/flights-text';
SELECT * FROM hive_flights;
--> DEST_COUNTRY_NAME string|ORIGIN_COUNTRY_NAME string|count bigint
--> Egypt|United States|12
--> United States|Ireland|344
--> United States|Romania|15
CREATE EXTERNAL TABLE hive_flights_2 ROW FORMAT DELIMITED FIELDS TERMINATED BY ',' LOCATION '${dir}/flights-text' AS SELECT * FROM flights; -- fails: non-empty directory
--> ERROR non-empty directory
SET spark.sql.legacy.allowNonEmptyLocationInCTAS=true;
--> key string|value string
--> spark.sql.legacy.allowNonEmptyLocationInCTAS|true
CREATE EXTERNAL TABLE hive_flights_2 ROW FORMAT DELIMITED FIELDS TERMINATED BY ',' LOCATION '${dir}/flights-text' AS SELECT * FROM flights;
SELECT count(*) FROM hive_flights_2;
--> count(1) bigint
--> 10
-- 3.5 Inserting
INSERT INTO flights_from_select SELECT * FROM flights LIMIT 20;
SELECT count(*) FROM flights_from_select;
--> count(1) bigint
--> 14
INSERT INTO partitioned_flights PARTITION (DEST_COUNTRY_NAME = "UNITED STATES") SELECT count, ORIGIN_COUNTRY_NAME FROM flights WHERE DEST_COUNTRY_NAME = "Spain";
--> ERROR INCOMPATIBLE_DATA_FOR_TABLE.CANNOT_SAFELY_CAST
SET spark.sql.ansi.enabled=false;
--> key string|value string
--> spark.sql.ansi.enabled|false
SET spark.sql.storeAssignmentPolicy=LEGACY;
--> key string|value string
--> spark.sql.storeAssignmentPolicy|LEGACY
INSERT INTO partitioned_flights PARTITION (DEST_COUNTRY_NAME = "UNITED STATES") SELECT count, ORIGIN_COUNTRY_NAME FROM flights WHERE DEST_COUNTRY_NAME = "Spain";
RESET spark.sql.storeAssignmentPolicy;
RESET spark.sql.ansi.enabled;
-- 3.6 to 3.9 Describing, refreshing, dropping and caching
DESCRIBE TABLE flights_csv;
--> col_name string|data_type string|comment string
--> DEST_COUNTRY_NAME|string|NULL
--> ORIGIN_COUNTRY_NAME|string|mostly the US
--> count|bigint|NULL
REFRESH TABLE partitioned_flights;
MSCK REPAIR TABLE partitioned_flights;
SHOW PARTITIONS partitioned_flights;
--> partition string
--> DEST_COUNTRY_NAME=Egypt
--> DEST_COUNTRY_NAME=Senegal
--> DEST_COUNTRY_NAME=UNITED STATES
--> DEST_COUNTRY_NAME=United States
DROP TABLE flights_csv;
DROP TABLE IF EXISTS flights_csv;
CACHE TABLE flights;
SELECT sum(count) FROM flights;
--> sum(count) bigint
--> 843
UNCACHE TABLE flights;
-- 4 Views
CREATE VIEW just_usa_view AS SELECT * FROM flights WHERE DEST_COUNTRY_NAME = 'United States';
CREATE TEMP VIEW just_usa_view_temp AS SELECT * FROM flights WHERE false;
CREATE OR REPLACE TEMP VIEW just_usa_view_temp AS SELECT * FROM flights WHERE dest_country_name = "United States";
CREATE GLOBAL TEMP VIEW just_usa_global_view_temp AS SELECT * FROM just_usa_view;
SELECT * FROM just_usa_view_temp;
--> DEST_COUNTRY_NAME string|ORIGIN_COUNTRY_NAME string|count bigint
--> United States|Egypt|9
--> United States|Ireland|344
--> United States|Romania|15
SELECT count(*) FROM global_temp.just_usa_global_view_temp;
--> count(1) bigint
--> 3
SHOW TABLES;
--> namespace string|tableName string|isTemporary boolean
--> guide_tutorial|flights|false
--> guide_tutorial|flights_from_select|false
--> guide_tutorial|hive_flights|false
--> guide_tutorial|hive_flights_2|false
--> guide_tutorial|just_usa_view|false
--> guide_tutorial|partitioned_flights|false
--> |just_usa_view_temp|true
DROP VIEW global_temp.just_usa_global_view_temp;
DROP VIEW IF EXISTS just_usa_view;
-- 5 Databases
CREATE DATABASE guide_some_db;
USE guide_some_db;
SELECT * FROM flights;
--> ERROR TABLE_OR_VIEW_NOT_FOUND
SELECT count(*) FROM guide_tutorial.flights;
--> count(1) bigint
--> 7
SELECT current_database();
--> current_schema() string
--> guide_some_db
USE guide_tutorial;
DROP DATABASE IF EXISTS guide_some_db;
-- 6 Queries
SELECT CASE WHEN DEST_COUNTRY_NAME = 'UNITED STATES' THEN 1 WHEN DEST_COUNTRY_NAME = 'Egypt' THEN 0 ELSE -1 END AS kind FROM partitioned_flights;
--> kind int
--> -1
--> -1
--> -1
--> -1
--> 0
--> 1
-- 7 Complex types
CREATE VIEW IF NOT EXISTS nested_data AS SELECT (DEST_COUNTRY_NAME, ORIGIN_COUNTRY_NAME) AS country, count FROM flights;
SELECT *, country.DEST_COUNTRY_NAME, country.* FROM nested_data WHERE count > 400;
--> country struct|count bigint|DEST_COUNTRY_NAME string|DEST_COUNTRY_NAME string|ORIGIN_COUNTRY_NAME string
--> {"DEST_COUNTRY_NAME":"Spain","ORIGIN_COUNTRY_NAME":"Ireland"}|420|Spain|Spain|Ireland
SELECT DEST_COUNTRY_NAME AS new_name, collect_list(count) AS flight_counts, sort_array(collect_set(ORIGIN_COUNTRY_NAME)) AS origin_set, collect_list(count)[0], ARRAY(1, 2, 3) FROM flights GROUP BY DEST_COUNTRY_NAME;
--> new_name string|flight_counts array|origin_set array|collect_list(count)[0] bigint|array(1, 2, 3) array
--> Egypt|[12]|["United States"]|12|[1,2,3]
--> Ireland|[3]|["Spain"]|3|[1,2,3]
--> Senegal|[40]|["United States"]|40|[1,2,3]
--> Spain|[420]|["Ireland"]|420|[1,2,3]
--> United States|[15,344,9]|["Egypt","Ireland","Romania"]|15|[1,2,3]
CREATE OR REPLACE TEMP VIEW flights_agg AS SELECT DEST_COUNTRY_NAME, collect_list(count) AS collected_counts FROM flights GROUP BY DEST_COUNTRY_NAME;
SELECT explode(collected_counts), DEST_COUNTRY_NAME FROM flights_agg;
--> col bigint|DEST_COUNTRY_NAME string
--> 12|Egypt
--> 15|United States
--> 344|United States
--> 3|Ireland
--> 40|Senegal
--> 420|Spain
--> 9|United States
-- 8 Functions
SHOW USER FUNCTIONS;
--> function string
SHOW SYSTEM FUNCTIONS "SQ*";
--> function string
--> sql_keywords
--> sqrt
SHOW FUNCTIONS LIKE "collect*";
--> function string
--> collect_list
--> collect_set
-- 9 Subqueries
SELECT * FROM flights WHERE ORIGIN_COUNTRY_NAME IN (SELECT DEST_COUNTRY_NAME FROM flights GROUP BY DEST_COUNTRY_NAME ORDER BY sum(count) DESC LIMIT 2);
--> DEST_COUNTRY_NAME string|ORIGIN_COUNTRY_NAME string|count bigint
--> Egypt|United States|12
--> Ireland|Spain|3
--> Senegal|United States|40
SELECT * FROM flights f1 WHERE EXISTS (SELECT 1 FROM flights f2 WHERE f1.DEST_COUNTRY_NAME = f2.DEST_COUNTRY_NAME) AND EXISTS (SELECT 1 FROM flights f2 WHERE f2.DEST_COUNTRY_NAME = f1.ORIGIN_COUNTRY_NAME);
--> DEST_COUNTRY_NAME string|ORIGIN_COUNTRY_NAME string|count bigint
--> Egypt|United States|12
--> Ireland|Spain|3
--> Senegal|United States|40
--> Spain|Ireland|420
--> United States|Egypt|9
--> United States|Ireland|344
SELECT *, (SELECT max(count) FROM flights) AS maximum FROM flights WHERE count < 10;
--> DEST_COUNTRY_NAME string|ORIGIN_COUNTRY_NAME string|count bigint|maximum bigint
--> Ireland|Spain|3|420
--> United States|Egypt|9|420
