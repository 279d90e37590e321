"""The DuckDB file that holds the runs. Nothing is imported here, so that readers skip SQLAlchemy."""
