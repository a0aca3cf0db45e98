-- A made-up shop: 1,000 customers and a million orders, the same on every run.
CREATE DATABASE IF NOT EXISTS sample;

CREATE TABLE IF NOT EXISTS sample.customers USING parquet AS
SELECT id AS customer_id,
       concat('Customer ', id) AS name,
       elt(int(id % 4) + 1, 'north', 'east', 'south', 'west') AS region
FROM range(1000);

CREATE TABLE IF NOT EXISTS sample.orders USING parquet AS
SELECT id AS order_id,
       pmod(xxhash64(id, 1), 1000) AS customer_id,
       date_add(DATE'2025-01-01', int(pmod(xxhash64(id, 2), 365))) AS ordered_on,
       CAST(pmod(xxhash64(id, 3), 20000) * 0.01 AS DECIMAL(12, 2)) AS amount
FROM range(1000000);
