"""The parts of a rule: its frontier, its existential variables and the pieces of its head."""

from collections.abc import Collection, Iterable, Sequence

from owlrewrite.logic.homomorphisms import components
from owlrewrite.logic.rules import SAME, TOP, Atom, ExistentialRule, Origin, variables_of
from owlrewrite.logic.terms import Term, Variable


def frontier(rule: ExistentialRule) -> tuple[Variable, ...]:
    """The variables that body and head share."""
    in_body = set(variables_of(rule.body))
    return tuple(variable for variable in variables_of(rule.head) if variable in in_body)


def existentials(rule: ExistentialRule) -> frozenset[Variable]:
    return frozenset(variables_of(rule.head)).difference(variables_of(rule.body))


def origins_of(*rules: ExistentialRule) -> tuple[Origin, ...]:
    """What the user wrote that these rules follow from."""
    return merged(*(rule.origins or ((rule,) if rule.place else ()) for rule in rules))


def merged(*origins: Iterable[Origin]) -> tuple[Origin, ...]:
    # By identity, since hashing an axiom walks all of it.
    return tuple({id(origin): origin for some in origins for origin in some}.values())


def variant(rule: ExistentialRule, body: Iterable[Atom], head: Iterable[Atom]) -> ExistentialRule:
    """A rule that follows from this one; the very same if nothing changes."""
    body, head = tuple(dict.fromkeys(body)), tuple(dict.fromkeys(head))
    if (body, head) == (rule.body, rule.head):
        return rule
    return ExistentialRule(body, head, rule.label, origins=origins_of(rule))


def pieces(rule: ExistentialRule) -> list[ExistentialRule]:
    """Rules that together say the same, one for each set of head atoms that existential variables hold together."""
    return [variant(rule, rule.body, piece) for piece in components(rule.head, existentials(rule))]


def without_equalities(rule: ExistentialRule) -> ExistentialRule:
    """The same rule without the equalities that a substitution can say.

    Those left are between two constants in the body, and between terms that are not existential in the head.
    """
    if not any(atom.predicate == SAME for atom in rule.body + rule.head):
        return rule
    body, head = solved(rule.body, rule.head, variables_of(rule.body))
    bound = variables_of(body)
    body += [
        TOP(variable) for variable in variables_of(head) if variable not in bound and variable not in existentials(rule)
    ]
    head, _ = solved(head, (), existentials(rule))
    return variant(rule, body, head)


def solved(atoms: Sequence[Atom], others: Sequence[Atom], free: Collection[Term]) -> tuple[list[Atom], list[Atom]]:
    """Removes each equality among `atoms` that has a `free` side, by putting the other side in its place everywhere."""
    kept, rest, index = list(atoms), list(others), 0
    while index < len(kept):
        atom = kept[index]
        if atom.predicate == SAME and (atom.terms[0] == atom.terms[1] or any(term in free for term in atom.terms)):
            old, new = atom.terms[::-1] if atom.terms[1] in free else atom.terms
            del kept[index]
            kept, rest = ([a.substituted({old: new}) for a in some] for some in (kept, rest))
            index = 0
        else:
            index += 1
    return kept, rest
