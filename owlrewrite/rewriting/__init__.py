"""The compiler, from axioms and a conjunctive query to a plan. `pipeline.py` lists its steps."""
