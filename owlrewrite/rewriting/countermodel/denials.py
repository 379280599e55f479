"""Denials: the classes that one individual must stay out of, and how each is passed on to what would give it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.rules import Predicate
from owlrewrite.rewriting.countermodel.changes import Changes
from owlrewrite.rewriting.normal_form.statements import EdgeRule, LeftRestriction, UnaryAtom

Body: TypeAlias = frozenset[UnaryAtom]
"""A conjunction. To deny it is to deny one of its atoms that was not derived, and the data decides which."""


@dataclass(frozen=True)
class Denials:
    """The classes that an individual is kept out of, with the edge rules and restrictions that conclude them."""

    classes: frozenset[Predicate]
    edge_rules: tuple[EdgeRule, ...]
    restrictions: tuple[LeftRestriction, ...]

    @classmethod
    def of(cls, classes: Iterable[Predicate], changes: Changes) -> "Denials":
        ordered = sorted(classes)
        rules = (rule for concept in ordered for rule in changes.rules.get(concept, ()) if isinstance(rule, EdgeRule))
        restrictions = (changes.restrictions[concept] for concept in ordered if concept in changes.restrictions)
        return cls(frozenset(ordered), tuple(rules), tuple(restrictions))


def observers(body: Body, changes: Changes) -> list[Predicate]:
    """The atoms whose denial takes care. Any other cannot grow, or is denied of everything."""
    return sorted(a for a in body if isinstance(a, Predicate) and a in changes.growing and a not in changes.fixed)


def ways_to_deny(bodies: Iterable[Body], changes: Changes, budget: Budget) -> Iterator[Denials]:
    """Each largest set of denials that an individual can come to have, if it is to meet none of the bodies."""
    start = frozenset[Predicate](), frozenset(body for body in bodies if observers(body, changes))
    pending, seen = [start], {start}
    while pending:
        denied, open_bodies = pending.pop()
        budget.spend(5 + len(denied) + len(open_bodies))
        if not open_bodies:
            yield Denials.of(denied, changes)
            continue
        body = min(open_bodies, key=lambda each: observers(each, changes))
        for atom in observers(body, changes):
            rules = () if atom in denied else changes.rules.get(atom, ())
            more = (rule.near if isinstance(rule, EdgeRule) else rule.body for rule in rules)
            state = denied | {atom}, (open_bodies - {body}).union(b for b in more if observers(b, changes))
            if state not in seen:
                seen.add(state)
                pending.append(state)
