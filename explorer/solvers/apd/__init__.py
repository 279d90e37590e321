"""Labelling: plain (`apd`, `apd-nd`), and pruned by completion bounds (`apd-b`)."""
