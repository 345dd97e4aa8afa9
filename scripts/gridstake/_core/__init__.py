"""What every part stands on: errors, study sections, tables, Parquet, DuckDB, kernels and the solver."""
