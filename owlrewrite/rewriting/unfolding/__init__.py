"""Unfolding: from Datalog to a plan over stored triples."""
