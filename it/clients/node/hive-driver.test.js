import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import hive from "hive-driver";

const { TCLIService, TCLIService_types: types } = hive.thrift;
const { TcpConnection, HttpConnection } = hive.connections;
const utils = new hive.HiveUtils(types);

const binary = { host: "localhost", port: Number(process.env.PINTAIL_PORT) };
const http = {
  host: "localhost",
  port: Number(process.env.PINTAIL_HTTP_PORT),
  options: { path: "/cliservice" },
};
const login = { username: "ann", password: "any" };
const routes = {
  nosasl: [binary, new TcpConnection(), new hive.auth.NoSaslAuthentication()],
  sasl: [binary, new TcpConnection(), new hive.auth.PlainTcpAuthentication(login)],
  http: [http, new HttpConnection(), new hive.auth.PlainHttpAuthentication(login)],
};

const endless = "SELECT max(xxhash64(id)) FROM range(0, 1000000000000000, 1, 1)";

const firstRow = {
  id: 1,
  a_boolean: true,
  a_tinyint: -128,
  a_smallint: 32767,
  a_bigint: 9007199254740991,
  a_float: 0.1,
  a_double: -1.5,
  a_decimal: 1.5,
  a_string: "Zoë 😀",
  a_varchar: "ab",
  a_char: "c  ",
  a_collated: "Aa",
  a_binary: Buffer.from("AB"),
  a_date: "2024-01-02",
  a_timestamp: "2024-01-02 03:04:05.12",
  a_timestamp_ntz: "2024-01-02 03:04:05",
  a_year_month: "1-2",
  a_day_time: "1 02:03:04.500000000",
  an_array: ['a"b', null],
  a_map: { 7: "2024-01-02" },
  a_struct: { n: 1, s: "x" },
  a_variant: '{"a":1}',
};

async function rowsOf(started, batchSize = 100) {
  const operation = await started;
  try {
    operation.setMaxRows(batchSize);
    await utils.waitUntilReady(operation, true);
    await utils.fetchAll(operation);
    return utils.getResult(operation).getValue();
  } finally {
    await operation.close();
  }
}

async function columnOf(started, name) {
  return (await rowsOf(started)).map((row) => row[name]);
}

for (const [name, route] of Object.entries(routes)) {
  describe(`hive-driver over ${name}`, () => {
    const client = new hive.HiveClient(TCLIService, types);
    let session;
    const submit = (sql) => session.executeStatement(sql, { runAsync: true });

    before(async () => {
      await client.connect(...route);
      session = await client.openSession({
        client_protocol: types.TProtocolVersion.HIVE_CLI_SERVICE_PROTOCOL_V10,
        username: "ann",
        configuration: { "use:database": "shop", "spark.pintail.complexTypesAsJson": "true" },
      });
    });

    after(async () => {
      await session?.close();
      client.close();
    });

    it("connects", async () => {
      const product = await session.getInfo(types.TGetInfoType.CLI_DBMS_NAME);
      assert.equal(product.getValue(), "Spark SQL");
      assert.deepEqual(await rowsOf(submit("SELECT current_user() u, current_database() d")), [
        { u: "ann", d: "shop" },
      ]);
    });

    it("browses", async () => {
      const shop = { schemaName: "shop" };
      assert.deepEqual(await columnOf(session.getSchemas(shop), "TABLE_SCHEM"), ["shop"]);
      assert.deepEqual(await columnOf(session.getTables(shop), "TABLE_NAME"), [
        "every_type",
        "orders",
        "large_orders",
      ]);
      assert.deepEqual(
        await columnOf(session.getColumns({ ...shop, tableName: "every_type" }), "COLUMN_NAME"),
        Object.keys(firstRow),
      );
    });

    it("reads every type", async () => {
      const nulls = Object.fromEntries(Object.keys(firstRow).map((key) => [key, null]));
      assert.deepEqual(await rowsOf(submit("SELECT * FROM every_type ORDER BY id")), [
        firstRow,
        { ...nulls, id: 2 },
      ]);
    });

    it("fetches many batches", async () => {
      const length = 50_000;
      const sql = `SELECT id, if(id % 7 = 0, NULL, 'é' || id) text FROM range(${length})`;
      assert.deepEqual(
        await rowsOf(submit(sql), 1000),
        Array.from({ length }, (_, id) => ({ id, text: id % 7 ? `é${id}` : null })),
      );
    });

    it("reports an error and carries on", async () => {
      const missing = /\[TABLE_OR_VIEW_NOT_FOUND]/;
      await assert.rejects(session.executeStatement("SELECT * FROM nope"), { message: missing });
      await assert.rejects(rowsOf(submit("SELECT * FROM nope")), (error) =>
        missing.test(error.response.errorMessage),
      );
      assert.deepEqual(await rowsOf(submit("SELECT 1 n")), [{ n: 1 }]);
    });

    it("hears why someone else cancelled", async () => {
      const operation = await submit(endless);
      await fetch(`${process.env.PINTAIL_STATUS_URL}/cancel?id=${await operation.getQueryId()}`, {
        method: "POST",
        headers: { "X-Pintail-Request": "1" },
      });

      await assert.rejects(
        rowsOf(operation),
        ({ response }) =>
          response.operationState === types.TOperationState.ERROR_STATE &&
          response.errorMessage.includes("on the status page"),
      );
    });

    it("cancels and carries on", async () => {
      const operation = await submit(endless);
      assert.equal((await operation.status()).operationState, types.TOperationState.RUNNING_STATE);
      await operation.cancel();

      await assert.rejects(rowsOf(operation), /canceled by a client/);
      assert.deepEqual(await rowsOf(submit("SELECT 1 n")), [{ n: 1 }]);
    });
  });
}
