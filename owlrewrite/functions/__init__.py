"""SPARQL's functions and operators, and so SWRL's built-ins, for the evaluator of plans and the tableau alike."""
