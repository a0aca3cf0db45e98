"""Writes a Parquet file again, group by group, with options that a seed chooses."""

import random
import sys

import pyarrow.parquet as pq

source, target, codec, seed = sys.argv[1:]
dice = random.Random(int(seed))
options = {
    "version": dice.choice(["2.4", "2.6"]),
    "data_page_version": dice.choice(["1.0", "2.0"]),
    "use_dictionary": dice.choice([True, False]),
    "write_statistics": dice.choice([True, True, True, False]),
    "write_page_index": dice.choice([True, False]),
    "store_decimal_as_integer": dice.choice([True, False]),
    "coerce_timestamps": dice.choice(["us", "ms"]),
    "write_batch_size": dice.choice([7, 1024]),
    "data_page_size": dice.choice([16, 1 << 20]),
}
bloom = dice.choice([True, False])
print(options, "bloom", bloom)

rows = pq.ParquetFile(source)
if bloom:
    options["bloom_filter_options"] = {
        column.path: {"ndv": 100}
        for column in rows.schema
        if column.physical_type != "BOOLEAN" and "." not in column.path
    }
schema = rows.schema_arrow.remove_metadata()
with pq.ParquetWriter(
    target, schema, compression=codec, allow_truncated_timestamps=True, **options
) as writer:
    for group in range(rows.num_row_groups):
        writer.write_table(rows.read_row_group(group))
