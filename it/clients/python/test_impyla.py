"""impyla's DB-API and its metadata calls."""

from contextlib import closing
from datetime import date

import pytest
import shop
from impala import dbapi, error
from shop import ask, ask_by_name

ROUTES = {
    "nosasl": {"port": shop.PORT},
    "sasl": {"port": shop.PORT, "auth_mechanism": "PLAIN", "user": "ann", "password": "any"},
    "http": {"port": shop.HTTP_PORT, "use_http_transport": True, "http_path": "cliservice"},
}
ROUTES["http-basic"] = ROUTES["sasl"] | ROUTES["http"]


@pytest.fixture(params=ROUTES)
def cursor(request):
    with (
        closing(dbapi.connect("localhost", database="shop", **ROUTES[request.param])) as connection,
        closing(connection.cursor(user="ann")) as cursor,
    ):
        yield cursor


def test_connects(cursor):
    assert cursor.ping()
    assert ask(cursor, "SELECT current_user(), current_database()") == [("ann", "shop")]


def test_browses(cursor):
    cursor.get_databases()
    assert "shop" in [row[0] for row in cursor.fetchall()]
    cursor.get_tables("shop")
    assert sorted(row[2] for row in cursor.fetchall()) == shop.TABLES
    assert cursor.database_exists("shop")
    assert cursor.table_exists("orders")
    assert not cursor.table_exists("nope", "shop")
    assert cursor.get_table_schema("large_orders") == [("id", "BIGINT"), ("total", "DECIMAL(8,2)")]
    cursor.get_functions()
    assert "xxhash64" in [row[2] for row in cursor.fetchall()]


def test_reads_every_type(cursor):
    # impyla parses dates, and forgets to decode arrays.
    first = shop.FIRST_ROW | {"a_date": date(2024, 1, 2), "an_array": b'["a"b",null]'}
    assert ask_by_name(cursor, shop.EVERY_TYPE) == [first, shop.SECOND_ROW]
    assert ask(cursor, "SELECT NULL, X'00FF'") == [(None, b"\x00\xff")]


def test_reads_intervals(cursor):
    sql = "SELECT DATE'2024-01-01' - DATE'2024-01-03', INTERVAL 14 MONTH, make_interval(0, 1, 0, 2)"
    assert ask(cursor, sql) == [("-2 00:00:00.000000000", "1-2", "1 months 2 days")]


def test_fetches_many_batches(cursor):
    assert ask(cursor, shop.MANY_QUERY) == shop.many_rows()


def test_sends_a_long_statement(cursor):
    """Over HTTP, impyla announces one with Expect: 100-continue."""
    assert ask(cursor, f"SELECT length('{'x' * 100_000}')") == [(100_000,)]


def test_reports_an_error_and_carries_on(cursor):
    with pytest.raises(error.Error, match=r"\[TABLE_OR_VIEW_NOT_FOUND]"):
        cursor.execute("SELECT * FROM nope")
    assert ask(cursor, "SELECT 1") == [(1,)]


def test_cancels_and_carries_on(cursor):
    cursor.execute_async(shop.ENDLESS)
    assert cursor.is_executing()
    assert "Query ID" in cursor.get_log()
    cursor.cancel_operation(reset_state=False)

    assert cursor.status() == "CANCELED_STATE"
    assert ask(cursor, "SELECT 1") == [(1,)]
