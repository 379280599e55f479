"""The algebra that a rewriting is written in, and the passes over it."""
