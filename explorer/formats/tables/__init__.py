"""Networks as a table of arcs and a table of nodes, whatever kind of file holds them."""
