"""Exploring stored runs: SQL in `queries/`, with thin Python around it."""
