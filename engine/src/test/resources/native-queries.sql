-- One query a line, over the tables of EdgeTables.

-- Every type, read and written back
SELECT * FROM extreme ORDER BY id
SELECT 1, -1Y, 2S, -9223372036854775808L, 0.1F, 1E300, -0.050, 'it''s', X'00ff', DATE'1500-01-01', TIMESTAMP'2024-01-02 03:04:05.12', NULL, INTERVAL '1-2' YEAR TO MONTH, INTERVAL '1 02:03:04.5' DAY TO SECOND
SELECT * FROM VALUES (1, 'a'), (2, NULL) AS v(x, y)
SELECT count(*) FROM VALUES (1), (2)
SELECT id, repeat('x', 3) FROM range(10, -5, -4)
SELECT count(*), count(text1), count(DISTINCT int1) FROM extreme

-- Users' text stays text
SELECT id AS `a"b`, text1 = '''); DROP TABLE x; --', 'x\u0000y' = text1, '?' FROM extreme

-- Order and limits
SELECT id FROM extreme ORDER BY double1, text1 DESC, id
SELECT id FROM extreme ORDER BY text1 NULLS LAST, day1 DESC NULLS FIRST, id LIMIT 17 OFFSET 3
SELECT id FROM extreme ORDER BY -id OFFSET 30
SELECT id + 1 AS n FROM (SELECT * FROM mild ORDER BY int1 DESC, id LIMIT 9) WHERE id > 6 ORDER BY n
SELECT * FROM mild LIMIT 0
SELECT id FROM mild ORDER BY 'constant', id % 3, id

-- Joins
SELECT a.id, b.id FROM extreme a JOIN mild b ON a.double1 = b.double2
SELECT a.id, b.one FROM extreme a LEFT JOIN (SELECT *, 1 AS one FROM mild WHERE id < 9) b ON a.int1 = b.int1 AND a.id > 2
SELECT a.id, b.id FROM (SELECT * FROM mild WHERE id < 5) a RIGHT JOIN extreme b ON a.text1 <=> b.text2 WHERE a.id IS NULL
SELECT * FROM (SELECT id, int1 FROM mild WHERE id < 9) FULL JOIN (SELECT int1, text1 FROM extreme WHERE id > 30) USING (int1)
SELECT a.id, b.id FROM mild a FULL JOIN extreme b ON a.int1 < b.tiny1 AND a.id + b.id = 9
SELECT id FROM extreme a LEFT SEMI JOIN mild b ON a.money1 = b.price1
SELECT id FROM extreme a LEFT ANTI JOIN mild b ON a.long1 = b.int1
SELECT /*+ BROADCAST(b) */ count(*) FROM mild a, mild b, range(3)

-- Aggregates
SELECT double1, float2, count(*) FROM extreme GROUP BY 1, 2
SELECT DISTINCT double1, text2 FROM extreme
SELECT flag1, sum(tiny1), sum(long1), sum(price1), sum(money1), sum(wide1), avg(int1), avg(price1), avg(money1), avg(wide1) FROM mild GROUP BY flag1
SELECT sum(int1), avg(money1), avg(price1), min(text1), count(*) FROM mild WHERE id < 0
SELECT min(text1), max(text1), min(day1), max(instant1), max(double1), min(bytes1), max(flag1) FROM extreme
SELECT int1 % 2, sum(DISTINCT money1), avg(DISTINCT price1), count(*) FILTER (WHERE flag1), count_if(flag2), bool_and(flag1) FROM mild GROUP BY int1 % 2 HAVING count(*) > 1
SELECT 1 FROM mild HAVING true
SELECT count(*) FROM (SELECT sum(int1) FROM mild)
SELECT 'k', count(*) FROM mild WHERE id < 0 GROUP BY 1
SELECT flag1, tiny1, grouping_id(), sum(price1) FROM mild GROUP BY ROLLUP (flag1, tiny1)
SELECT flag1, count(*) FROM mild WHERE id < 0 GROUP BY CUBE (flag1)

-- Decimals
SELECT money1 * (1 - price1) * (1 + price2), money1 + wide1, price1 - int1, wide1 * wide2, -money1, abs(price1) FROM mild
SELECT money1 * money2, money1 + money2 FROM extreme
SELECT sum(money1 * money2 * price1) FROM extreme
SELECT money1 / price1, wide1 / money1, money1 % price1, round(price1, 1) FROM mild WHERE price1 <> 0 AND money1 <> 0
SELECT CAST(wide1 AS DECIMAL(12,9)), CAST(price1 AS DECIMAL(5,1)), CAST(money1 AS DOUBLE), CAST(wide1 AS DOUBLE), CAST(price1 AS INT) FROM mild

-- Subqueries
SELECT id FROM mild WHERE money1 > (SELECT avg(money1) FROM mild)
SELECT id, (SELECT count(*) FROM extreme b WHERE b.int1 = a.int2) FROM mild a
SELECT id FROM mild a WHERE EXISTS (SELECT * FROM mild b WHERE b.int1 = a.int1 AND b.id <> a.id + 8)
SELECT id FROM extreme a WHERE NOT EXISTS (SELECT 1 FROM mild b WHERE b.text1 = a.text1) OR EXISTS (SELECT 1 FROM mild WHERE id < 0)
SELECT id FROM extreme WHERE int1 IN (SELECT tiny1 FROM mild) OR id = 3
SELECT id FROM extreme WHERE int1 NOT IN (SELECT int1 FROM mild)
SELECT id FROM extreme a WHERE int1 NOT IN (SELECT int2 FROM mild b WHERE b.id = a.id)
SELECT tiny1, max(id) FROM mild a GROUP BY tiny1 HAVING EXISTS (SELECT 1 FROM extreme b WHERE b.int1 = a.tiny1)

-- WITH and set operations
WITH t AS (SELECT int1, sum(price1) AS total, array(1) AS unused FROM mild GROUP BY 1) SELECT int1 FROM t WHERE total = (SELECT max(total) FROM t)
WITH a AS (SELECT * FROM mild), b AS (SELECT x.id FROM a x JOIN a y ON x.id = y.int1), c AS (SELECT 1) SELECT count(*) FROM b, b b2
SELECT price1, 'a' FROM mild UNION ALL SELECT wide1, text1 FROM extreme
SELECT double1 FROM mild UNION SELECT float1 FROM mild
SELECT int1 FROM extreme INTERSECT ALL SELECT int2 FROM mild
SELECT text1 FROM extreme EXCEPT SELECT text2 FROM mild

-- Windows
SELECT id, row_number() OVER w, rank() OVER (ORDER BY double1), dense_rank() OVER (ORDER BY text1 DESC), ntile(3) OVER w, percent_rank() OVER w, cume_dist() OVER w FROM extreme WINDOW w AS (PARTITION BY flag1 ORDER BY id)
SELECT id, lag(money1) OVER w, lead(text1, 2, 'none') OVER w, lag(price1, 3, 1.25) OVER w, lag(int1, -1) OVER w FROM extreme WINDOW w AS (ORDER BY id)
SELECT id, sum(price1) OVER (ORDER BY int1), avg(money1) OVER (PARTITION BY flag1), avg(price1) OVER (ORDER BY id ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING), count(*) OVER (), sum(long1) OVER (ORDER BY id ROWS BETWEEN 3 PRECEDING AND 2 PRECEDING) FROM mild

-- Functions whose namesakes in DuckDB differ
SELECT concat(text1, text2), substring(text1, 0, 2), substring(text1, 2, 1), substring(text1, -1), upper(text1), trim(text1), length(text1), text1 LIKE 'a_%', text1 LIKE '%\\%' FROM extreme
SELECT try_divide(double1, double2), try_add(int1, int2), try_cast(double1 AS INT), CAST(double1 AS STRING), nullif(int1, 1), int1 BETWEEN -1 AND 2, greatest(int1, int2) FROM extreme
SELECT year(day1), month(day1), day(day1), dayofweek(day1), dayofyear(day1), quarter(day1), datediff(day1, day2), day1 - day2, date_add(day1, 1), add_months(day1, 1), CAST(instant1 AS DATE), hour(instant1), day1 < instant1 FROM extreme
SELECT size(split(text1, 'a')), regexp_replace(text1, '[a-z]', '$0$0'), exists(array(int1, int2), x -> x > id), md5(bytes1), hex(bytes1), CAST(text1 AS BINARY) FROM extreme

-- A negative zero stays one where it serves as a key
SELECT id, double1, float1 FROM extreme ORDER BY double1, float1 DESC, id
SELECT double1, id FROM extreme ORDER BY double1, id LIMIT 30
SELECT a.id, a.double1, b.id, b.double2 FROM mild a JOIN mild b ON a.double1 = b.double2
SELECT a.id, a.double1, b.id, b.double2 FROM mild a JOIN mild b ON a.double1 <= b.double2 AND a.float1 >= b.float2
SELECT id, double1, float1, rank() OVER (PARTITION BY double1 ORDER BY float1) FROM mild
SELECT id, double1 FROM mild WHERE double1 = 0
SELECT 2 AS k, round(sum(money1), 2) FROM mild GROUP BY 1

-- Nested types
SELECT * FROM extreme_nested
SELECT id, reverse(log1), to_json(log1), map_concat(dict1, map('z', long1)), array_repeat(item1, 2), concat(words1, words2), reverse(array(float1, float2)), reverse(array(wide1, NULL)), reverse(array(instant1, instant2)) FROM extreme_nested
SELECT id, ints1, item1 FROM extreme_nested ORDER BY ints1 DESC, item1, id
SELECT item1, words1, count(*) FROM extreme_nested GROUP BY 1, 2
SELECT id, struct(day1 - day2, tiny1, local1, instant1, NULL), array(NULL), array() FROM mild

-- Generators, pivots and lateral joins
SELECT id, posexplode_outer(dict1) FROM mild_nested
SELECT * FROM explode(array(3, 1, 2))
SELECT count(*) FROM mild_nested LATERAL VIEW inline(log1) g
SELECT * FROM (SELECT flag1, text1, price1 FROM mild) PIVOT (sum(price1), count(price1) FOR text1 IN ('a', 'é', NULL))
SELECT a.id, b.* FROM mild a, LATERAL (SELECT id FROM extreme WHERE int1 = a.int2 ORDER BY id LIMIT 2) b

-- Aggregates that Catalyst computes
SELECT flag1, percentile(int1, array(0.1, 0.5)), collect_set(text1), approx_count_distinct(day1), sum(day1 - day2), max(ints1), round(regr_slope(id, int1), 9) FROM mild_nested GROUP BY 1
SELECT median(int1), collect_list(int1), collect_set(int1), corr(id, int1), stddev(int1) FROM mild WHERE id < 0
SELECT id % 2, theta_sketch_agg(id * id % 30011, 4), hash(theta_sketch_agg(string(id))), count_min_sketch(id, 0.5D, 0.5D, 1) FROM range(0, 40000, 1, 3) GROUP BY 1
SELECT kll_sketch_get_quantile_bigint(kll_sketch_agg_bigint(long1), 0.5) FROM extreme

-- Collated strings
SELECT id, text1 COLLATE UTF8_LCASE = text2, replace(text1 COLLATE UTF8_LCASE, 'A', '-'), text1 COLLATE UNICODE_CI > 'B' FROM extreme

-- Subqueries in the conditions of outer joins, and on floating-point columns
SELECT a.id, b.id FROM mild a FULL JOIN extreme b ON a.id = b.id AND (a.int1 IN (SELECT tiny1 FROM mild WHERE id < 3) OR NOT EXISTS (SELECT 1 FROM mild WHERE tiny2 = b.tiny1))
SELECT a.id FROM mild a LEFT ANTI JOIN extreme b ON a.id = b.id AND b.id NOT IN (SELECT id FROM mild WHERE id = 1)
SELECT id, double1, (SELECT count(*) FROM extreme b WHERE b.double2 >= a.double1) FROM mild a

-- A picked FLOAT keeps the sign of its zero
SELECT id % 7, first(float1), last(float1), first(float1, true), last(float1, true) FROM (SELECT * FROM mild ORDER BY -id) GROUP BY 1
SELECT id, max_by(float1, id), min_by(float1, text1 || id), first(float1), max_by(double1, string(id)), (SELECT float1 FROM mild WHERE id = 1) FROM mild GROUP BY id

-- Constants that fail only in a branch, and a subquery that looks into an outer map
SELECT id, if(id >= 0, 1, 1 / 0), coalesce(id, 1 DIV 0), CASE WHEN id < 0 THEN int('x') END FROM mild
SELECT id FROM mild_nested a WHERE EXISTS (SELECT 1 FROM mild b WHERE b.id = a.dict1['a'])
SELECT id, v, array(v, NULL), named_struct('v', v).v, v:a::string, v IS NULL FROM (SELECT id, try_parse_json(concat('{"a":', text1, '}')) v FROM extreme) WHERE id > 1
SELECT id, coalesce(a.v, b.v, parse_json('[1.50]')) FROM (SELECT id, CAST(wide1 AS VARIANT) v FROM extreme) a LEFT JOIN (SELECT id, CAST(instant1 AS VARIANT) v FROM extreme) b USING (id)
SELECT id, lag(text1) IGNORE NULLS OVER w, lead(int2, 2, -1) IGNORE NULLS OVER w, lead(int2, 0, -1) IGNORE NULLS OVER w, lag(flag1, -1) IGNORE NULLS OVER w FROM mild WINDOW w AS (PARTITION BY id % 2 ORDER BY id)
SELECT id, sum(id) OVER (ORDER BY date_add(day1, id) RANGE BETWEEN INTERVAL 7 DAYS PRECEDING AND INTERVAL 6 DAYS FOLLOWING) FROM mild
SELECT id, try_add(int2, try_add(int1, CAST('1' AS TINYINT))) FROM extreme
SELECT id, y + int2 FROM (SELECT id, int2, int1 + 1 AS y FROM mild)
SELECT id FROM mild WHERE date_trunc('week', instant1) <> TIMESTAMP'1969-12-30' OR trunc(day1, 'month') <> DATE'2024-03-30'
SELECT id, (SELECT b.float1 FROM mild b WHERE b.id <= a.id ORDER BY b.id DESC LIMIT 1) FROM mild a
SELECT double1, float1 FROM mild WHERE id BETWEEN 2 AND 6 EXCEPT SELECT double1, float1 FROM mild WHERE id = 3
SELECT id FROM mild WHERE double1 + 0 IN (SELECT double2 + 0 FROM mild WHERE id < 19)
SELECT id, from_json(concat('{"a":', id, '}'), 'a int, b string'), from_csv(concat(id, ',x'), 'a int, b string') FROM mild
SELECT a FROM (SELECT a, 1 / a AS b FROM VALUES (2), (1) t(a))

-- A sorted subquery's order lasts through windows and generators
SELECT row_number() OVER (ORDER BY 1) * id FROM (SELECT id FROM mild ORDER BY -id) LIMIT 3
SELECT id, id / sum(id) OVER (), count(*) OVER () FROM (SELECT id FROM mild ORDER BY text1, -id LIMIT 9) LIMIT 4
SELECT id, row_number() OVER w, rank() OVER w, cume_dist() OVER w, lag(id) OVER w, ntile(3) OVER w, sum(id) OVER w FROM (SELECT * FROM mild ORDER BY text1, -id) WINDOW w AS (ORDER BY flag1, id % 2)
SELECT id, first(id) OVER w, collect_list(id) OVER w FROM (SELECT * FROM mild ORDER BY text1, -id LIMIT 9) WINDOW w AS (PARTITION BY id % 2)
SELECT id FROM (SELECT id, rank() OVER (ORDER BY text1) FROM (SELECT * FROM mild ORDER BY -id)) LIMIT 4
SELECT id, x FROM (SELECT * FROM mild_nested ORDER BY -id) LATERAL VIEW OUTER explode(ints1) AS x LIMIT 9
SELECT collect_list(x) FROM (SELECT * FROM mild_nested ORDER BY -id LIMIT 9) LATERAL VIEW explode(ints1) AS x
