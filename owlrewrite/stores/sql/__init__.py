"""Plans and queries as SQL, and the engines that run it.

The entry points are `printing.print_sql`, `duck.open_duckdb`, `spark.open_spark` and `parquet.export`.
"""
