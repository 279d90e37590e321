"""Alembic's entry point. `explorer db upgrade` runs it, on a connection inside a transaction."""

import duckdb_sqlalchemy.alembic_impl  # noqa: F401  (tells Alembic about DuckDB)
from alembic import context

from explorer.store.versions import VERSION_TABLE

context.configure(
    connection=context.config.attributes["connection"], version_table=VERSION_TABLE, version_table_pk=False
)
context.run_migrations()
