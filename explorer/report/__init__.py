"""Stored runs as one HTML page, or as figures for a paper."""

from explorer.report.extra import MissingExtra
from explorer.report.figure import write_figure
from explorer.report.page import write_report

__all__ = ["MissingExtra", "write_figure", "write_report"]
