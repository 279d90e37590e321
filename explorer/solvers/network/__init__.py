"""The prepared network: its arcs, narrowed windows, distances and maps."""
