"""What a user does in Superset, from adding the database to drawing a chart."""

import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

URLS = {
    "binary": f"hive://ann@localhost:{os.environ['PINTAIL_PORT']}/default",
    "http": f"hive+http://ann@localhost:{os.environ['PINTAIL_HTTP_PORT']}/default",
}
SETTINGS = {"spark.pintail.hiveShowTables": "true"}
EXTRA = json.dumps({"engine_params": {"connect_args": {"configuration": SETTINGS}}})


@pytest.fixture(scope="module", params=URLS)
def database(api, request):
    form = {"database_name": request.param, "sqlalchemy_uri": URLS[request.param], "extra": EXTRA}
    assert api.post("database/test_connection/", **form) == {"message": "OK"}
    return api.post("database/", **form)["id"]


@pytest.fixture(scope="module")
def dataset(api, database):
    dataset = api.post("dataset/", database=database, schema="shop", table_name="orders")["id"]
    yield dataset
    api.delete(f"dataset/{dataset}")


def sql_lab(api, database, sql, status=None, **more):
    return api.post("sqllab/execute/", status, database_id=database, schema="shop", sql=sql, **more)


def chart(api, dataset, **query):
    source = {"id": dataset, "type": "table"}
    return api.post("chart/data", datasource=source, queries=[query])["result"][0]["data"]


def test_lists_schemas_tables_views_and_functions(api, database):
    assert {"default", "shop"} <= set(api.get(f"database/{database}/schemas/")["result"])
    tables = api.get(f"database/{database}/tables/", q="(schema_name:shop)")["result"]
    assert [(table["value"], table["type"]) for table in tables] == [
        ("every_type", "table"),
        ("large_orders", "view"),
        ("orders", "table"),
    ]
    assert "xxhash64" in api.get(f"database/{database}/function_names/")["function_names"]


def test_shows_a_table_with_its_partitions_and_a_preview(api, database):
    orders = {"name": "orders", "schema": "shop"}
    table = api.get(f"database/{database}/table_metadata/", **orders)
    extra = api.get(f"database/{database}/table_metadata/extra/", **orders)

    assert [c["name"] for c in table["columns"]] == ["id", "customer", "total", "placed", "year"]
    assert extra["partitions"]["latest"] == {"year": "2024"}
    assert {2, 3} <= {row["id"] for row in sql_lab(api, database, table["selectStar"])["data"]}


def test_sql_lab_reads_every_type(api, database):
    first, second = sql_lab(api, database, "SELECT * FROM shop.every_type ORDER BY id")["data"]

    assert None not in first.values()
    assert (first["a_string"], first["a_year_month"]) == ("Zoë 😀", "1-2")
    # Superset writes a NULL timestamp as pandas does.
    assert set(second.values()) == {2, None, "NaT"}


def test_sql_lab_fetches_many_batches(api, database):
    rows = sql_lab(api, database, "SELECT id FROM range(9000)")["data"]

    assert [row["id"] for row in rows] == list(range(9000))


def test_sql_lab_shows_an_error(api, database):
    errors = sql_lab(api, database, "SELECT * FROM nope", status=500)["errors"]

    assert "[TABLE_OR_VIEW_NOT_FOUND]" in errors[0]["message"]


def test_sql_lab_stops_a_query(api, database):
    endless = "SELECT max(xxhash64(id)) FROM range(0, 1000000000000000, 1, 1)"
    name = f"endless{database}"
    running = "(filters:!((col:sql,opr:ct,value:xxhash64)))"
    with ThreadPoolExecutor() as pool:
        run = pool.submit(sql_lab, api, database, endless, client_id=name)
        while not run.done() and not any(
            query["status"] == "running" and query["executed_sql"]
            for query in api.get("query/", q=running)["result"]
        ):
            time.sleep(0.1)
        api.post("query/stop", client_id=name)

        assert run.result()["status"] == "stopped"


def test_a_bar_chart(api, dataset):
    total = {"expressionType": "SQL", "sqlExpression": "sum(total)", "label": "spent"}
    bars = chart(api, dataset, columns=["customer"], metrics=[total], orderby=[[total, False]])

    assert [(bar["customer"], float(bar["spent"])) for bar in bars] == [("Zoë", 30.75), ("Al", 5)]


@pytest.mark.parametrize(
    ("grain", "expected"),
    [
        ("P1D", {"2024-01-02": 1, "2024-01-20": 1}),
        ("P1W", {"2024-01-01": 1, "2024-01-15": 1}),
        ("P1M", {"2024-01-01": 2}),
    ],
)
def test_a_time_series(api, dataset, grain, expected):
    axis = {"label": "placed", "sqlExpression": "placed", "columnType": "BASE_AXIS"}
    since = {"col": "placed", "op": "TEMPORAL_RANGE", "val": "2024-01-01 : 2025-01-01"}
    points = chart(
        api, dataset, columns=[axis | {"timeGrain": grain}], metrics=["count"], filters=[since]
    )

    def day(point):
        return datetime.fromtimestamp(point["placed"] / 1000, UTC).date().isoformat()

    assert {day(point): point["count"] for point in points} == expected
