"""Chapters 5 to 7. An iteration (`refinement`) is a `marking` and then a `sweep`.

The sweep derives the `entries` of B, asks the rule (`selection`) about each, and may `split` a cell for it.
The bound filter is set up by `bounding` and applied by `filtering`.
"""
