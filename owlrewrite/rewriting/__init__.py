"""From axioms and a conjunctive query to a plan: normalise, saturate, fold, unfold."""
