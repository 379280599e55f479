"""SPARQL 1.1 Query: `parser` reads a text into a `tree`, and `splice` writes it again with other patterns."""
