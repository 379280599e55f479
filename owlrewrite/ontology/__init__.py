"""From files and their imports to axioms, and the fragments that those axioms are in."""
