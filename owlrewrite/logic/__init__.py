"""Terms, atoms, queries, rules, concepts and axioms: the immutable values that every other package speaks in."""
