"""The tableau on the rows that lie between the bounds of a query."""
