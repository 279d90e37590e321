"""Instances, runs and their traces, with the public views and macros."""

from pathlib import Path

from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    for part in ("tables", "helpers", "public"):
        script = Path(__file__).with_name(f"0001_{part}.sql")
        op.get_bind().exec_driver_sql(script.read_text(encoding="utf-8"))
