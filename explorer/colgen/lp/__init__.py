"""Column generation on one LP."""
