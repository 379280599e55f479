"""Answers that follow only by cases, and switches for the parts that find them."""

from owlrewrite.answering import solve_pattern
from owlrewrite.answering.bounds import narrowing
from owlrewrite.answering.candidates import decide
from owlrewrite.logic.gaps import Gap, report

PREFIX = """@prefix : <urn:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
CASES = """Prefix: : <urn:>
ObjectProperty: likes
ObjectProperty: knows
DataProperty: note
Class: Cat
Class: Dog
Class: Pet SubClassOf: Cat or Dog
Class: Happy
Class: Fan EquivalentTo: likes some (Cat and knows some Dog) SubClassOf: Happy
"""


def by_cases(name):
    """Facts that make it happy, whichever kind of pet the second is."""
    first, second, third = (f":{name}{number}" for number in (1, 2, 3))
    return f"""
        :{name} :likes {first}, {second} . {first} a :Cat ; :knows {second} .
        {second} a :Pet ; :knows {third} . {third} a :Dog .
    """


UNDECIDED = by_cases("a") + by_cases("b") + ":sure a :Happy ; :note 1 . :a :note 1 . :b :note 2 ."


def switch_off_narrowing(monkeypatch):
    """Leaves the lower bound and one model."""
    monkeypatch.setattr(narrowing, "_narrowed", lambda *_: ())


def switch_off_tableau(monkeypatch):
    def unverified(_abox, compiled):
        report(Gap("the tableau is switched off"))
        return compiled

    monkeypatch.setattr(solve_pattern, "verified", unverified)
    for name in ("decided", "realised"):
        monkeypatch.setattr(decide, name, lambda _abox, _brief, found: found)
