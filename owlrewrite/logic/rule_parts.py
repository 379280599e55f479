"""The parts of a rule (its frontier, its existential variables, the pieces of its head), and its built-in atoms."""

from collections.abc import Collection, Iterable, Sequence

from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.homomorphisms import components
from owlrewrite.logic.rules import SAME, TOP, Atom, ConjunctiveQuery, ExistentialRule, Origin, Predicate, variables_of
from owlrewrite.logic.terms import Literal, Term, Variable
from owlrewrite.logic.unification import UnionFind
from owlrewrite.logic.vocabulary import RDFS

LITERAL = Predicate(RDFS.Literal, 1)
"""In a head, it says that an existential variable is a data value, and so not in `TOP`."""
MAX_BLAMED = 20


def frontier(rule: ExistentialRule) -> tuple[Variable, ...]:
    """The variables that body and head share."""
    in_body = set(variables_of(rule.body))
    return tuple(variable for variable in variables_of(rule.head) if variable in in_body)


def existentials(rule: ExistentialRule) -> frozenset[Variable]:
    """The variables that only the head has."""
    return frozenset(variables_of(rule.head)).difference(variables_of(rule.body))


def predicates_of(atoms: Iterable[Atom]) -> tuple[Predicate, ...]:
    """The atoms' predicates, each once and in order."""
    return tuple(dict.fromkeys(atom.predicate for atom in atoms))


def names_in(atoms: Iterable[Atom]) -> tuple[Term, ...]:
    """The individuals that the atoms name."""
    terms = dict.fromkeys(term for atom in atoms for term in atom.terms)
    return tuple(term for term in terms if not isinstance(term, Variable | Literal))


def is_ground_fact(rule: ExistentialRule) -> bool:
    """Has the rule no body and no variable?"""
    return not rule.body and not variables_of(rule.head)


def equates(rule: ExistentialRule) -> bool:
    """Does the rule conclude an equality?"""
    return any(atom.predicate == SAME for atom in rule.head)


def origins_of(*rules: ExistentialRule) -> tuple[Origin, ...]:
    """What the user wrote that these rules follow from."""
    return merged(*(rule.origins or ((rule,) if rule.place else ()) for rule in rules))


def blamed(rules: Sequence[ExistentialRule], reason: str) -> list[Gap]:
    """A gap for each origin of the rules, the user's rules before their axioms."""
    origins = merged(*(origins_of(rule) or (rule,) for rule in rules))
    ordered = sorted(origins, key=lambda origin: not isinstance(origin, ExistentialRule))
    gaps = [Gap(reason, origin) for origin in ordered[:MAX_BLAMED]]
    if rest := ordered[MAX_BLAMED:]:
        gaps.append(Gap(f"the same holds of {len(rest):,} more axioms and rules"))
    return gaps


def merged(*origins: Iterable[Origin]) -> tuple[Origin, ...]:
    """All these origins, each once and in order."""
    # By identity, since hashing an axiom walks all of it.
    return tuple({id(origin): origin for some in origins for origin in some}.values())


def variant(
    rule: ExistentialRule, body: Iterable[Atom], head: Iterable[Atom], using: Iterable[ExistentialRule] = ()
) -> ExistentialRule:
    """A rule that follows from this one and those that it is `using`; the very same if nothing changes."""
    body, head = tuple(dict.fromkeys(body)), tuple(dict.fromkeys(head))
    if (body, head) == (rule.body, rule.head):
        return rule
    return ExistentialRule(body, head, rule.label, origins=origins_of(rule, *using))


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
    equal, kept = UnionFind[Term](), []
    for atom in atoms:
        if atom.predicate == SAME:
            one, other = map(equal.find, atom.terms)
            if one == other or one in free or other in free:
                equal.merge(*((one, other) if other in free else (other, one)))
                continue
        kept.append(atom)
    same = {term: equal.find(term) for term in list(equal.parents)}
    return [atom.substituted(same) for atom in kept], [atom.substituted(same) for atom in others]


def without_idle_tops(atoms: Sequence[Atom], kept: Collection[Term]) -> tuple[Atom, ...]:
    """Drops `TOP` of a name, of a subject, and of a variable that is not `kept` and is in no other atom."""
    if TOP not in predicates_of(atoms):
        return tuple(atoms)
    others = [atom for atom in atoms if atom.predicate != TOP]
    idle = {*names_in(atoms), *(atom.terms[0] for atom in others if _is_assertion(atom))}
    idle |= set(variables_of(atoms)).difference(kept, variables_of(others))
    return tuple(atom for atom in atoms if atom.predicate != TOP or atom.terms[0] not in idle)


def _is_assertion(atom: Atom) -> bool:
    return atom.predicate.storable and atom.predicate not in (SAME, LITERAL)


def plain_rule(rule: ExistentialRule) -> ExistentialRule:
    """The same rule with as few built-in atoms as it can have."""
    rule = without_equalities(rule)
    return variant(rule, without_idle_tops(rule.body, frontier(rule)), rule.head)


def plain_query(query: ConjunctiveQuery) -> ConjunctiveQuery:
    """The same query with as few built-in atoms as it can have."""
    atoms, _ = solved(query.atoms, (), set(variables_of(query.atoms)).difference(query.answer))
    lost = set(variables_of(query.atoms)).intersection(query.answer).difference(variables_of(atoms))
    atoms += [TOP(variable) for variable in sorted(lost)]
    return ConjunctiveQuery(query.answer, without_idle_tops(tuple(dict.fromkeys(atoms)), query.answer), query.origins)


def with_tops(rule: ExistentialRule) -> ExistentialRule:
    """The rule, saying that what it invents is in `TOP`, which is then a predicate like any other."""
    tops = [TOP(variable) for variable in sorted(existentials(rule)) if LITERAL(variable) not in rule.head]
    return variant(rule, rule.body, (*rule.head, *tops))
