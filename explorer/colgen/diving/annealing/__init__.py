"""A local search that moves tasks between the paths of a solution."""
