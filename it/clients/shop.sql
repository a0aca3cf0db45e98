-- What the client tests browse and read. Each statement ends at a semicolon that ends a line.
CREATE DATABASE shop;

CREATE TABLE shop.every_type (
  id INT COMMENT 'Row 2 is all NULL',
  a_boolean BOOLEAN,
  a_tinyint TINYINT,
  a_smallint SMALLINT,
  a_bigint BIGINT,
  a_float FLOAT,
  a_double DOUBLE,
  a_decimal DECIMAL(12, 3),
  a_string STRING,
  a_varchar VARCHAR(10),
  a_char CHAR(3),
  a_collated STRING COLLATE UTF8_LCASE,
  a_binary BINARY,
  a_date DATE,
  a_timestamp TIMESTAMP,
  a_timestamp_ntz TIMESTAMP_NTZ,
  a_year_month INTERVAL YEAR TO MONTH,
  a_day_time INTERVAL DAY TO SECOND,
  an_array ARRAY<STRING>,
  a_map MAP<INT, DATE>,
  a_struct STRUCT<n: INT, s: STRING>,
  a_variant VARIANT
) USING parquet;

-- The emoji is escaped because beeline, without a terminal, cuts a character down to 16 bits.
INSERT INTO shop.every_type
SELECT 1, true, -128Y, 32767S, 9007199254740991L, 0.1F, -1.5D, 1.5, 'Zoë \U0001F600',
  'ab', 'c', 'Aa', X'4142',
  DATE'2024-01-02', TIMESTAMP'2024-01-02 03:04:05.12', TIMESTAMP_NTZ'2024-01-02 03:04:05',
  INTERVAL '1-2' YEAR TO MONTH, INTERVAL '1 02:03:04.5' DAY TO SECOND, array('a"b', NULL),
  map(7, DATE'2024-01-02'), named_struct('n', 1, 's', 'x'), parse_json('{"a":1}');

INSERT INTO shop.every_type (id) VALUES (2);

CREATE TABLE shop.orders (id BIGINT, customer STRING, total DECIMAL(8, 2), placed TIMESTAMP, year INT)
USING parquet PARTITIONED BY (year);

INSERT INTO shop.orders VALUES
  (1, 'Zoë', 10.50, TIMESTAMP'2023-12-30 09:00:00', 2023),
  (2, 'Zoë', 20.25, TIMESTAMP'2024-01-02 10:00:00', 2024),
  (3, 'Al', 5.00, TIMESTAMP'2024-01-20 11:00:00', 2024);

CREATE VIEW shop.large_orders AS SELECT id, total FROM shop.orders WHERE total > 10;
