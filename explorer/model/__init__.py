"""The problem, the options and the records that every other layer shares."""
