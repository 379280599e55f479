"""The reasoning services that are built on query answering."""
