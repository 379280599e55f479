"""Existential rules: their dependencies, their decidable classes, and forward and backward chaining."""
