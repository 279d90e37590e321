"""Column generation's model: the master problem, and what solving it gives."""
