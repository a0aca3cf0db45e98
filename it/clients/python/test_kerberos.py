"""A second server, with MIT's KDC, a user who is no administrator, and text to redact."""

import os
import re
import socket
import subprocess
import sys
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest
import shop
from impala import dbapi, error
from pyhive import exc, hive
from shop import ask

SBIN = Path(__file__).parents[3] / "sbin"
KERBEROS = """
[libdefaults]
  default_realm = EXAMPLE.COM
  dns_lookup_kdc = false
  dns_lookup_realm = false
  dns_canonicalize_hostname = false
  qualify_shortname = ""
  udp_preference_limit = 1
[realms]
  EXAMPLE.COM = {{
    kdc = 127.0.0.1:{port}
    kdc_listen = 127.0.0.1:{port}
    kdc_tcp_listen = 127.0.0.1:{port}
    database_name = {folder}/principals
    key_stash_file = {folder}/stash
  }}
"""
SETTINGS = {
    "hive.server2.authentication": "KERBEROS",
    "hive.server2.authentication.kerberos.principal": "hive/localhost@EXAMPLE.COM",
    "hive.server2.authentication.kerberos.keytab": "keytab",
    "hive.server2.transport.mode": "all",
    "hive.server2.thrift.port": 0,
    "hive.server2.thrift.http.port": 0,
    "hive.server2.graceful.stop.timeout": 0,
    "spark.pintail.status.enabled": False,
    "spark.pintail.warmUp": False,
    "spark.sql.redaction.string.regex": "card-[0-9]+",
}


@dataclass
class Server:
    folder: Path
    port: int
    http_port: int

    def pyhive(self, http=False, **options):
        route = {"port": self.http_port, "scheme": "http"} if http else {"port": self.port}
        login = {"auth": "KERBEROS", "kerberos_service_name": "hive"}
        return closing(hive.connect("localhost", **route, **login, **options))

    def impyla(self, http=False):
        route = {"port": self.http_port if http else self.port, "use_http_transport": http}
        login = {"auth_mechanism": "GSSAPI", "kerberos_service_name": "hive"}
        return closing(dbapi.connect("localhost", http_path="cliservice", **route, **login))


def run(folder, *command):
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kerberos")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    conf = folder / "krb5.conf"
    conf.write_text(KERBEROS.format(port=port, folder=folder))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", f"{sys.prefix}/sbin", prepend=os.pathsep)
        patch.setenv("KRB5_CONFIG", str(conf))
        patch.setenv("KRB5_KDC_PROFILE", str(conf))
        patch.setenv("KRB5CCNAME", f"FILE:{folder}/tickets")
        patch.setenv("SPARK_SUBMIT_OPTS", f"-Djava.security.krb5.conf={conf}", prepend=" ")
        patch.setenv("SPARK_LOG_DIR", str(folder / "logs"))
        patch.setenv("SPARK_PID_DIR", str(folder / "pids"))
        yield folder


@pytest.fixture(scope="module")
def server(folder):
    run(folder, "kdb5_util", "create", "-s", "-P", "any")
    for name in ("hive/localhost", "ann"):
        run(folder, "kadmin.local", "addprinc", "-randkey", name)
        run(folder, "kadmin.local", "ktadd", "-k", "keytab", name)
    options = [word for pair in SETTINGS.items() for word in ("--hiveconf", "{}={}".format(*pair))]
    with subprocess.Popen(["krb5kdc", "-n"]) as kdc:
        try:
            ready = run(folder, SBIN / "start-thriftserver.sh", *options)
            run(folder, "kinit", "-k", "-t", "keytab", "ann")
            yield Server(folder, *map(int, re.findall(r"hive2://localhost:(\d+)", ready)))
        finally:
            kdc.terminate()
            subprocess.run([SBIN / "stop-thriftserver.sh"], check=False)


@pytest.mark.parametrize("http", [False, True], ids=["binary", "http"])
@pytest.mark.parametrize("client", [Server.pyhive, Server.impyla], ids=["pyhive", "impyla"])
def test_logs_in_and_makes_many_calls(server, client, http):
    """Over HTTP, PyHive sends one token with all of them."""
    with client(server, http) as connection, closing(connection.cursor()) as cursor:
        assert ask(cursor, "SELECT current_user()") == [("ann",)]


def test_takes_a_dbt_profile_from_a_restricted_user(server):
    profile = {
        "spark.driver.memory": "4g",
        "spark.sql.warehouse.dir": "elsewhere",
        "spark.sql.sources.default": "csv",
        "spark.sql.session.timeZone": "Asia/Tokyo",
    }
    with server.pyhive(configuration=profile) as connection, connection.cursor() as cursor:
        assert ask(cursor, "SELECT current_timezone()") == [("Asia/Tokyo",)]
        assert ask(cursor, "SET spark.sql.sources.default")[0][1] == "parquet"

    with pytest.raises(exc.Error, match="PINTAIL_ACCESS_DENIED"):
        server.pyhive(configuration={"set:hiveconf:spark.sql.sources.default": "csv"})
    with pytest.raises(exc.Error, match="PINTAIL_ACCESS_DENIED"):
        server.pyhive(configuration={f"fs.key{n}": "1" for n in range(101)})


def test_spark_works_behind_its_own_secret(server):
    with server.pyhive() as connection, connection.cursor() as cursor:
        cursor.execute("SET spark.pintail.engine = spark")
        assert ask(cursor, "SET spark.authenticate")[0][1] == "true"
        assert ask(cursor, "SELECT count(DISTINCT id % 3) FROM range(9)") == [(3,)]


def test_redacted_text_is_in_no_history_and_no_log(server):
    with server.pyhive() as connection, connection.cursor() as cursor:
        cursor.execute("CREATE TEMPORARY VIEW cards AS SELECT 'card-1234' AS number")
        cursor.execute("SELECT * FROM cards")
        with pytest.raises(exc.Error, match="card-1234"):
            cursor.execute("SELECT raise_error('card-' || id) FROM range(1234, 1235)")
        history = ask(cursor, "SELECT sql, reason, plan, error FROM system.queries")

    logs = {path.suffix: path.read_text() for path in (server.folder / "logs").iterdir()}
    for text in (str(history), logs[".log"], logs[".audit"]):
        assert "(redacted)" in text
    assert "card-1234" not in str(history) + str(logs)


def test_a_write_that_the_servers_stop_cuts_short_raises(server):
    """The last test, since the server is gone afterwards."""
    with server.impyla() as connection:
        cursor = connection.cursor()
        cursor.execute_async(f"CREATE TABLE never USING parquet AS {shop.ENDLESS}")
        with (
            subprocess.Popen([SBIN / "stop-thriftserver.sh"]),
            pytest.raises(error.Error, match="PINTAIL_SERVER_STOPPING"),
        ):
            cursor.fetchall()
