"""Instances, options, results and records, which every other layer shares."""
