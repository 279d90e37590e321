"""Forward bounds and completion bounds on what a path must cost, and their multipliers."""
