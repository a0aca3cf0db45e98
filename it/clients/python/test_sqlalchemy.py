"""SQLAlchemy and pandas, through PyHive's dialects and impyla's."""

from datetime import datetime
from decimal import Decimal

import pandas as pd
import pytest
import shop
import sqlalchemy as sa

URLS = {
    "hive": f"hive://ann@localhost:{shop.PORT}/shop",
    # This dialect ignores a database in the path.
    "hive_http": f"hive+http://ann@localhost:{shop.HTTP_PORT}/?database=shop",
    "impala": f"impala://localhost:{shop.PORT}/shop",
}
# These clients send a timestamp as a string, which Spark otherwise refuses to store in one.
LENIENT = {"spark.sql.storeAssignmentPolicy": "LEGACY"}
LIKE_HIVE = {"spark.pintail.hiveShowTables": "true"}


@pytest.fixture(params=URLS)
def dialect(request):
    return request.param


@pytest.fixture
def engine(dialect):
    if dialect == "impala":
        options = {"execution_options": {"cursor_configuration": LENIENT}}
    else:
        options = {"connect_args": {"configuration": LENIENT | LIKE_HIVE}}
    engine = sa.create_engine(URLS[dialect], **options)
    yield engine
    engine.dispose()


def test_lists_schemas_and_tables(engine):
    inspector = sa.inspect(engine)

    assert {"default", "shop"} <= set(inspector.get_schema_names())
    assert inspector.get_table_names() == shop.TABLES
    assert inspector.get_table_names("shop") == shop.TABLES


def test_has_table(engine):
    inspector = sa.inspect(engine)

    assert inspector.has_table("orders")
    assert inspector.has_table("orders", schema="shop")
    assert not inspector.has_table("nope")
    assert not inspector.has_table("Nope", schema="shop")


def test_reflects_a_partitioned_table_and_queries_it(engine):
    orders = sa.Table("orders", sa.MetaData(), schema="shop", autoload_with=engine)
    query = sa.select(orders.c.total, orders.c.placed).where(orders.c.customer == "Al")

    assert orders.c.keys() == ["id", "customer", "total", "placed", "year"]
    with engine.connect() as connection:
        assert connection.execute(query).all() == [(Decimal("5.00"), datetime(2024, 1, 20, 11))]


@pytest.mark.parametrize("dialect", ["hive", "hive_http"])
def test_reflects_every_type(engine):
    columns = sa.inspect(engine).get_columns("every_type")

    assert [column["name"] for column in columns] == list(shop.FIRST_ROW)


def test_read_sql_takes_a_query_or_a_table(engine):
    query = "SELECT customer, count(*) AS n FROM orders GROUP BY customer ORDER BY n"

    assert pd.read_sql(query, engine).to_dict("list") == {"customer": ["Al", "Zoë"], "n": [1, 2]}
    assert sorted(pd.read_sql("large_orders", engine)["id"]) == [1, 2]


@pytest.mark.parametrize(
    "query",
    [
        "select 1 as n",
        "SELECT 1 AS n;",
        "\n  -- a comment\n  SELECT 1 AS n\n",
        "WITH t AS (SELECT 1 AS n) SELECT * FROM t",
        "(SELECT count(*) AS n FROM `shop`.`orders` WHERE customer = 'Al')",
        "SELECT count(*) AS n FROM shop.orders WHERE id = 1",
    ],
)
@pytest.mark.parametrize("dialect", ["hive"])
def test_read_sql_does_not_take_a_query_for_a_table(engine, query):
    """pandas first asks whether the text is a table's name, which PyHive does with DESCRIBE."""
    assert pd.read_sql(query, engine).to_dict("list") == {"n": [1]}


def test_to_sql_creates_appends_and_replaces(engine, dialect):
    frame = pd.DataFrame(
        {
            "n": [1, 2],
            "label": ["it's é", None],
            "x": [0.1, 1 / 3],
            "flag": [True, False],
            "seen": pd.to_datetime(["2024-01-02 03:04:05", "2024-02-03 00:00:00"]),
        }
    )
    name = f"frame_{dialect}"
    options = {"schema": "default", "index": False, "dtype": {"x": sa.Double}}

    def stored():
        return pd.read_sql(f"SELECT * FROM default.{name} ORDER BY n", engine)

    frame.to_sql(name, engine, method="multi", **options)
    pd.testing.assert_frame_equal(stored(), frame, check_dtype=False)

    with pytest.raises(ValueError, match="already exists"):
        frame.to_sql(name, engine, **options)
    # Without a method, pandas uses executemany, which impyla refuses on any Spark server.
    method = "multi" if dialect == "impala" else None
    frame.to_sql(name, engine, if_exists="append", method=method, **options)
    assert list(stored()["n"]) == [1, 1, 2, 2]

    frame.head(1).to_sql(name, engine, if_exists="replace", **options)
    assert list(stored()["n"]) == [1]
