"""The algorithms. They yield plain records and know nothing of the store."""

from explorer.solvers.search import Search

__all__ = ["Search"]
