"""What can be proved of a problem, before solving it and from duals."""
