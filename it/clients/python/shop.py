"""Where the server is, and what Python clients should see of shop.sql."""

import os
from datetime import datetime
from decimal import Decimal

PORT = int(os.environ["PINTAIL_PORT"])
HTTP_PORT = int(os.environ["PINTAIL_HTTP_PORT"])
STATUS_URL = os.environ["PINTAIL_STATUS_URL"]

TABLES = ["every_type", "large_orders", "orders"]
ENDLESS = "SELECT max(xxhash64(id)) FROM range(0, 1000000000000000, 1, 1)"
EVERY_TYPE = "SELECT * FROM shop.every_type ORDER BY id"

FIRST_ROW = {
    "id": 1,
    "a_boolean": True,
    "a_tinyint": -128,
    "a_smallint": 32767,
    "a_bigint": 9007199254740991,
    "a_float": 0.1,
    "a_double": -1.5,
    "a_decimal": Decimal("1.500"),
    "a_string": "Zoë 😀",
    "a_varchar": "ab",
    "a_char": "c  ",
    "a_collated": "Aa",
    "a_binary": b"AB",
    "a_date": "2024-01-02",
    "a_timestamp": datetime(2024, 1, 2, 3, 4, 5, 120000),
    "a_timestamp_ntz": datetime(2024, 1, 2, 3, 4, 5),
    "a_year_month": "1-2",
    "a_day_time": "1 02:03:04.500000000",
    "an_array": '["a"b",null]',
    "a_map": "{7:2024-01-02}",
    "a_struct": '{"n":1,"s":"x"}',
    "a_variant": '{"a":1}',
}
SECOND_ROW = dict.fromkeys(FIRST_ROW) | {"id": 2}

# Every seventh text is NULL, so that the bits that say so cross bytes and batches.
MANY = 50_000
MANY_QUERY = f"SELECT id, if(id % 7 = 0, NULL, 'é' || id) FROM range({MANY})"


def many_rows():
    return [(n, f"é{n}" if n % 7 else None) for n in range(MANY)]


def ask(cursor, sql, parameters=None):
    cursor.execute(sql, parameters)
    return cursor.fetchall()


def ask_by_name(cursor, sql):
    rows = ask(cursor, sql)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in rows]
