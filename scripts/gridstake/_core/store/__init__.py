"""Where tables are kept and queried: Parquet, DuckDB and CSV."""
