"""Staircase and Lagrangian bounds on what a path must cost."""
