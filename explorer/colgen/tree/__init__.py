"""Branch-and-price."""
