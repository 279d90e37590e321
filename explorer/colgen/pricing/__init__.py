"""The searches for columns."""
