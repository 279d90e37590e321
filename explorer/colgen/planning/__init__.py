"""What a planner asks of a problem: a start, schedules to keep, and successions to bar."""
