"""Print a plan for an engine, and run it."""
