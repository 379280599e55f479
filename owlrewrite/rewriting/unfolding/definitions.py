"""Keeps a definition from running in a circle.

Whatever is in a defined class because it meets the definition already has all that the definition would give it. So
only the members that are told, by the data or by other axioms, need to be given that. Without this step each
definition makes the program recursive.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from owlrewrite.logic.rules import Atom, DatalogRule, Predicate, X
from owlrewrite.rewriting.normal_form.helpers import Helper


class Necessary(DatalogRule):
    """From a defined class to a part of its definition."""


class Sufficient(DatalogRule):
    """From a definition to the class that it defines."""


class Told(Helper[Predicate]):
    """The members of a defined class that do not come from its definition."""

    mark = "told "


def break_definition_cycles(rules: Sequence[DatalogRule]) -> Iterator[DatalogRule]:
    """The same program, in which a definition is applied forward only to the told members of its class."""
    defined = {
        r.head.predicate: Told(r.head.predicate) for r in rules if isinstance(r, Sufficient) and len(r.head.terms) == 1
    }

    if not defined:
        yield from rules
        return

    def as_told(atom: Atom) -> Atom:
        return Atom(defined.get(atom.predicate, atom.predicate), atom.terms)

    yield from (DatalogRule(concept(X), (part(X),)) for concept, part in defined.items())
    for rule in rules:
        if isinstance(rule, Sufficient):
            yield rule
        else:
            body = (
                tuple(map(as_told, rule.body))
                if isinstance(rule, Necessary) and len(rule.head.terms) == 1
                else rule.body
            )
            yield replace(rule, head=as_told(rule.head), body=body)
