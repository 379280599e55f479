"""Runs a query on a store, given the plans of its patterns."""
