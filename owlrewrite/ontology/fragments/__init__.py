"""Which logics an ontology and each of its axioms are in."""

from owlrewrite.ontology.fragments.verdicts import FRAGMENTS, Breach, Fragments, Membership, classify_axioms

__all__ = ["FRAGMENTS", "Breach", "Fragments", "Membership", "classify_axioms"]
