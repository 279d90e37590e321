"""The beam: one narrow search of an acyclic network, which gives many columns."""
