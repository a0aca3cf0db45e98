"""PyHive's DB-API, which dbt-spark also uses."""

import json
from contextlib import closing

import pytest
import shop
from pyhive import exc, hive
from shop import ask, ask_by_name
from TCLIService.ttypes import TOperationState

ROUTES = {
    "sasl": {"port": shop.PORT},
    "nosasl": {"port": shop.PORT, "auth": "NOSASL"},
    "http": {"port": shop.HTTP_PORT, "scheme": "http"},
}


@pytest.fixture(params=ROUTES)
def connect(request):
    def connect(**options):
        route = ROUTES[request.param]
        return closing(hive.connect("localhost", username="ann", **route, **options))

    return connect


@pytest.fixture
def cursor(connect):
    with connect(database="shop") as connection, connection.cursor() as cursor:
        yield cursor


def test_connects(cursor):
    assert ask(cursor, "SELECT current_user(), current_database()") == [("ann", "shop")]


def test_browses(cursor):
    assert ("shop",) in ask(cursor, "SHOW DATABASES")
    assert ask(cursor, "SHOW TABLES") == [("shop", table, False) for table in shop.TABLES]
    assert ask(cursor, "DESCRIBE every_type")[0] == ("id", "int", "Row 2 is all NULL")


def test_browses_the_information_schema(cursor):
    def of_shop(columns, table):
        where = "WHERE table_schema = 'shop'"
        return ask(cursor, f"SELECT {columns} FROM information_schema.{table} {where}")

    assert ("shop",) in ask(cursor, "SELECT schema_name FROM information_schema.schemata")
    assert sorted(of_shop("table_name", "tables")) == [(table,) for table in shop.TABLES]
    assert of_shop("table_name", "views") == [("large_orders",)]
    columns = sorted(of_shop("table_name, ordinal_position, column_name", "columns"))
    assert [name for table, _, name in columns if table == "every_type"] == list(shop.FIRST_ROW)


def test_reads_every_type(cursor):
    assert ask_by_name(cursor, shop.EVERY_TYPE) == [shop.FIRST_ROW, shop.SECOND_ROW]
    assert ask(cursor, "SELECT NULL, X'00FF'") == [(None, b"\x00\xff")]


def test_takes_settings_as_dbt_sends_them(connect):
    settings = {"spark.pintail.complexTypesAsJson": "true", "spark.driver.memory": "4g"}
    with connect(configuration=settings) as connection, connection.cursor() as cursor:
        row = ask(cursor, "SELECT an_array, a_map FROM shop.every_type WHERE id = 1")[0]

    assert [json.loads(value) for value in row] == [['a"b', None], {"7": "2024-01-02"}]


def test_a_parameter_stays_text(cursor):
    text = "it's a \\ and a\nline; -- é"
    assert ask(cursor, "SELECT %s", [text]) == [(text,)]


def test_fetches_many_batches(cursor):
    assert ask(cursor, shop.MANY_QUERY) == shop.many_rows()


def test_reports_an_error_and_carries_on(cursor):
    with pytest.raises(exc.OperationalError, match=r"\[TABLE_OR_VIEW_NOT_FOUND]"):
        cursor.execute("SELECT * FROM nope")
    assert ask(cursor, "SELECT 1") == [(1,)]


def test_polls_as_dbt_does(cursor):
    def outcome(sql):
        cursor.execute(sql, async_=True)
        while (status := cursor.poll()).operationState == TOperationState.RUNNING_STATE:
            pass
        return status

    success = outcome("SELECT count(*) FROM orders")
    assert (success.operationState, success.errorMessage) == (TOperationState.FINISHED_STATE, None)
    assert cursor.fetchall() == [(3,)]
    assert outcome("DESCRIBE EXTENDED nope").errorMessage.startswith("[TABLE_OR_VIEW_NOT_FOUND]")


@pytest.mark.parametrize("connect", ["sasl"], indirect=True)
def test_the_first_poll_outlasts_a_slow_query(cursor):
    """Superset sleeps for five seconds if it does not. Other clients' polls end after 500 ms."""
    cursor.execute("SELECT reflect('java.lang.Thread', 'sleep', 700L)", async_=True)

    assert cursor.poll().operationState == TOperationState.FINISHED_STATE


def test_cancels_and_carries_on(cursor):
    cursor.execute(shop.ENDLESS, async_=True)
    assert cursor.poll(get_progress_update=False).operationState == TOperationState.RUNNING_STATE
    assert "Query ID" in cursor.fetch_logs()[0]
    cursor.cancel()

    assert cursor.poll().operationState == TOperationState.CANCELED_STATE
    assert ask(cursor, "SELECT 1") == [(1,)]
