"""DuckDB and Spark as stores. The entry points are `duck.open_duckdb`, `spark.open_spark` and `parquet.export`."""
