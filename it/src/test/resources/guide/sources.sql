-- Every built-in source, as a table and by path
SELECT * FROM json.`${dir}/people.json`;
--> age bigint|name string
--> 19|Justin
--> 30|Andy
--> NULL|Michael
CREATE TEMPORARY VIEW people USING json OPTIONS (path '${dir}/people.json');
SELECT name FROM people WHERE age BETWEEN 13 AND 19;
--> name string
--> Justin
CREATE TEMPORARY VIEW addresses USING json OPTIONS (path '${dir}/addresses.json', multiLine true);
SELECT address, name FROM addresses;
--> address struct|name string
--> NULL|Ada
--> {"city":"Columbus","state":"Ohio"}|Yin
CREATE TABLE from_csv USING csv OPTIONS (path '${dir}/people.csv', sep ';', header true, inferSchema true);
SELECT * FROM from_csv;
--> name string|age int|job string
--> Bo|32|NULL
--> Jorge|30|Developer
SELECT * FROM text.`${dir}/people.csv`;
--> value string
--> Bo;32;
--> Jorge;30;Developer
--> name;age;job
CREATE TEMPORARY VIEW points USING libsvm OPTIONS (path '${dir}/points.libsvm', numFeatures '3');
DESCRIBE points;
--> col_name string|data_type string|comment string
--> label|double|NULL
--> features|vector|NULL
SELECT label, CAST(features AS STRING) FROM points;
--> label double|features string
--> 0.0|(3,[1],[1.5])
--> 1.0|(3,[0,2],[0.5,2.0])
INSERT OVERWRITE DIRECTORY '${dir}/parquet' USING parquet SELECT * FROM people;
SELECT * FROM parquet.`${dir}/parquet`;
--> age bigint|name string
--> 19|Justin
--> 30|Andy
--> NULL|Michael
CREATE TABLE in_orc USING orc LOCATION '${dir}/orc' AS SELECT * FROM people;
SELECT * FROM orc.`${dir}/orc`;
--> age bigint|name string
--> 19|Justin
--> 30|Andy
--> NULL|Michael
CREATE TABLE in_avro USING avro LOCATION '${dir}/avro' AS SELECT * FROM people;
SELECT * FROM avro.`${dir}/avro`;
--> age bigint|name string
--> 19|Justin
--> 30|Andy
--> NULL|Michael
SELECT * FROM parquet.`${dir}/missing`;
--> ERROR PATH_NOT_FOUND
