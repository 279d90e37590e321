"""Networks back to files."""
