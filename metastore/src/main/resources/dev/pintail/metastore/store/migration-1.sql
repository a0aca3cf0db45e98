-- A released migration is never edited. docs/metastore.md describes these tables.

CREATE TABLE schema_version (version INTEGER NOT NULL);
INSERT INTO schema_version VALUES (0);

CREATE TABLE change_counter (last_change BIGINT NOT NULL);
INSERT INTO change_counter VALUES (0);

CREATE TABLE catalog_databases (
  name VARCHAR(1000) NOT NULL PRIMARY KEY,
  folder_key VARCHAR(4000) NOT NULL,
  definition CLOB NOT NULL
);
CREATE INDEX databases_by_folder ON catalog_databases (folder_key);

CREATE TABLE catalog_tables (
  database_name VARCHAR(1000) NOT NULL,
  name VARCHAR(1000) NOT NULL,
  table_id BIGINT NOT NULL,
  version BIGINT NOT NULL,
  kind VARCHAR(16) NOT NULL,
  folder_key VARCHAR(4000),
  definition CLOB NOT NULL,
  CONSTRAINT tables_by_name PRIMARY KEY (database_name, name)
);
CREATE INDEX tables_by_folder ON catalog_tables (folder_key);

CREATE TABLE catalog_partitions (
  table_id BIGINT NOT NULL,
  partition_key VARCHAR(4000) NOT NULL,
  irregular BOOLEAN NOT NULL,
  folder_key VARCHAR(4000) NOT NULL,
  definition CLOB NOT NULL,
  CONSTRAINT partitions_by_key PRIMARY KEY (table_id, partition_key)
);
CREATE INDEX partitions_by_spelling ON catalog_partitions (table_id, irregular);
CREATE INDEX partitions_by_folder ON catalog_partitions (folder_key);

CREATE TABLE catalog_functions (
  database_name VARCHAR(1000) NOT NULL,
  name VARCHAR(1000) NOT NULL,
  definition CLOB NOT NULL,
  PRIMARY KEY (database_name, name)
);

CREATE TABLE file_actions (
  step INTEGER NOT NULL,
  kind VARCHAR(16) NOT NULL,
  path VARCHAR(32000) NOT NULL,
  target VARCHAR(32000)
);
