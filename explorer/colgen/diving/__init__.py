"""Estimates of large LPs, and the dives that make integer solutions of them."""
