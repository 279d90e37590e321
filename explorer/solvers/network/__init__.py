"""The prepared network: its arcs, narrowed windows and distances."""
