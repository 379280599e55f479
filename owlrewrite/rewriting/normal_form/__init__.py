"""From axioms and rules to statements, the normal form that every later step reads."""
