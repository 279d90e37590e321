"""Chapters 5 to 7. An iteration (`refinement`) is a `marking`, then L (`relaxation`), then a `sweep`.

The sweep derives B, asks the rule (`selection`) about each entry, and may `split` a cell for it.
"""
