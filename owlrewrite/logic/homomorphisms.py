"""Homomorphisms between sets of atoms, modulo a hierarchy of predicates, and cores."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.graphs import connected_order
from owlrewrite.logic.rules import Atom, Predicate, variables_of
from owlrewrite.logic.terms import Term, Variable
from owlrewrite.logic.unification import UnionFind

Substitution: TypeAlias = dict[Term, Term]
Terms: TypeAlias = tuple[Term, ...]
Link: TypeAlias = tuple[Predicate, tuple[int, ...]]
"""A predicate, and for each of its places the place of another atom that its term comes from."""
Table: TypeAlias = Mapping[Predicate, Sequence[Terms]]


class PredicateHierarchy:
    """Inclusions between predicates of one arity, each of which may permute the terms, as an inverse does."""

    def __init__(self, inclusions: Iterable[tuple[Atom, Atom]] = ()) -> None:
        """An inclusion is a pair of atoms, the narrower first, over the same distinct variables."""
        self._up: dict[Predicate, list[Link]] = {}
        self._above: dict[Predicate, tuple[Link, ...]] = {}
        self._predicates: dict[Predicate, frozenset[Predicate]] = {}
        for narrow, wide in inclusions:
            self._up.setdefault(narrow.predicate, []).append(
                (wide.predicate, tuple(map(narrow.terms.index, wide.terms)))
            )

    def above(self, predicate: Predicate) -> tuple[Link, ...]:
        """The predicate itself first, then all that it is included in."""
        return self._above.get(predicate) or self._above.setdefault(predicate, _reached(predicate, self._up))

    def predicates_above(self, predicate: Predicate) -> frozenset[Predicate]:
        if predicate not in self._predicates:
            self._predicates[predicate] = frozenset(wide for wide, _ in self.above(predicate))
        return self._predicates[predicate]

    def implied(self, atom: Atom) -> list[Atom]:
        return [Atom(p, tuple([atom.terms[i] for i in places])) for p, places in self.above(atom.predicate)]


def _reached(start: Predicate, links: Mapping[Predicate, list[Link]]) -> tuple[Link, ...]:
    found: list[Link] = [(start, tuple(range(start.arity)))]
    seen = set(found)
    for predicate, places in found:
        for other, step in links.get(predicate, ()):
            if (link := (other, tuple([places[i] for i in step]))) not in seen:
                seen.add(link)
                found.append(link)
    return tuple(found)


def table(atoms: Iterable[Atom], hierarchy: PredicateHierarchy | None = None) -> dict[Predicate, list[Terms]]:
    """The atoms, and those that they imply, by predicate: the target of a homomorphism."""
    if hierarchy is not None:
        atoms = dict.fromkeys(implied for atom in atoms for implied in hierarchy.implied(atom))
    rows: dict[Predicate, list[Terms]] = {}
    for predicate, terms in atoms:
        rows.setdefault(predicate, []).append(terms)
    return rows


def homomorphisms(
    atoms: Sequence[Atom], target: Table, given: Mapping[Term, Term] | None = None, budget: Budget | None = None
) -> Iterator[Substitution]:
    """Each way to extend `given` so that every atom lands in the target, whose own variables count as constants."""
    mapping = dict(given or {})
    if any(atom.predicate not in target for atom in atoms):
        return
    if not atoms:
        yield mapping
        return
    # Atoms that touch what is already mapped come first, so that a wrong choice fails early.
    ordered = sorted(atoms, key=lambda atom: len(target[atom.predicate]))
    if len(ordered) > 2:
        ordered = connected_order(ordered, lambda atom: atom.terms, mapping)
    levels = [_landings(ordered[0], target, mapping, budget)]
    while levels:
        if not next(levels[-1], False):
            levels.pop()
        elif len(levels) == len(ordered):
            yield dict(mapping)
        else:
            levels.append(_landings(ordered[len(levels)], target, mapping, budget))


def _landings(atom: Atom, target: Table, mapping: Substitution, budget: Budget | None) -> Iterator[bool]:
    """Extends the mapping in place for each row that the atom fits, and leaves it as it was."""
    rows = target[atom.predicate]
    if budget is not None:
        budget.spend(1 + len(rows) // 4)
    for row in rows:
        added = []
        for term, image in zip(atom.terms, row, strict=True):
            if term in mapping:
                if mapping[term] != image:
                    break
            elif isinstance(term, Variable):
                mapping[term] = image
                added.append(term)
            elif term != image:
                break
        else:
            yield True
        for term in added:
            del mapping[term]


def maps_into(
    atoms: Sequence[Atom], target: Table, given: Mapping[Term, Term] | None = None, budget: Budget | None = None
) -> bool:
    """Is there a homomorphism? Parts that share no free variable are tried apart, so their choices do not multiply."""
    parts = [atoms] if len(atoms) < 4 else components(atoms, set(variables_of(atoms)).difference(given or ()))
    return all(next(homomorphisms(part, target, given, budget), None) is not None for part in parts)


def matching(terms: Terms, row: Terms, mapping: Substitution | None = None) -> Substitution | None:
    """The substitution that extends `mapping` and turns the terms into the row, if there is one."""
    mapping = mapping or {}
    for term, image in zip(terms, row, strict=True):
        if term not in mapping and isinstance(term, Variable):
            mapping = {**mapping, term: image}
        elif mapping.get(term, term) != image:
            return None
    return mapping


def core(
    atoms: Iterable[Atom],
    fixed: Iterable[Term],
    hierarchy: PredicateHierarchy | None = None,
    budget: Budget | None = None,
    context: Sequence[Atom] = (),
) -> tuple[Atom, ...]:
    """A smallest subset of the atoms that they all map into while the `fixed` terms stay where they are.

    They may also map into the `context`, whose variables must be fixed.
    """
    kept = list(dict.fromkeys(atoms))
    given = {term: term for term in fixed}
    gives = {
        atom: hierarchy.predicates_above(atom.predicate) if hierarchy else (atom.predicate,)
        for atom in (*kept, *context)
    }
    for atom in reversed(tuple(kept)):
        rest = [other for other in kept if other is not atom]
        if any(atom.predicate in gives[other] for other in (*rest, *context)):
            target = table((*rest, *context), hierarchy)
            if budget is not None:
                budget.spend(len(kept) + len(target))
            if maps_into([atom], target, given, budget) and maps_into(kept, target, given, budget):
                kept = rest
    return tuple(kept)


def components(atoms: Iterable[Atom], linking: Container[Term]) -> list[tuple[Atom, ...]]:
    """The atoms, grouped so that those which share a `linking` term stay together. The order is kept."""
    listed, linked, holders = list(atoms), UnionFind[int](), dict[Term, int]()
    for index, atom in enumerate(listed):
        for term in atom.terms:
            if term in linking:
                linked.merge(holders.setdefault(term, index), index)
    groups: dict[int, list[Atom]] = {}
    for index, atom in enumerate(listed):
        groups.setdefault(linked.find(index), []).append(atom)
    return list(map(tuple, groups.values()))
