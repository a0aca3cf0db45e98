"""SQLAlchemy reflects whole schemas through PyHive's dialect."""

import shop
import sqlalchemy as sa


def test_a_temporary_view_is_no_table_of_a_named_schema():
    engine = sa.create_engine(
        f"hive://ann@localhost:{shop.PORT}/default",
        connect_args={"configuration": {"spark.pintail.hiveShowTables": "true"}},
    )
    with engine.connect() as connection:
        connection.execute(sa.text("CREATE TEMPORARY VIEW draft AS SELECT 1 AS n"))
        metadata = sa.MetaData()
        metadata.reflect(connection, schema="shop")
        inspector = sa.inspect(connection)

        assert inspector.get_table_names("shop") == shop.TABLES
        assert sorted(metadata.tables) == [f"shop.{name}" for name in shop.TABLES]
        assert "draft" in inspector.get_table_names()
    engine.dispose()
