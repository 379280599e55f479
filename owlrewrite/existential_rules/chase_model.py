"""What a chase builds: facts, closed under equality."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import count

from owlrewrite.existential_rules.matching import IndexedFacts
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.rule_parts import LITERAL
from owlrewrite.logic.rules import SAME, TOP, Atom
from owlrewrite.logic.terms import Blank, Literal, Term
from owlrewrite.logic.unification import UnionFind


class ChaseModel:
    """Facts in which equal names each get a copy of every fact.

    An invented term that equals an older term is replaced by it. Its facts are true, so they stay where they are, but
    nothing more is built on it.
    """

    def __init__(self, terms: Iterable[Term], *, equality: bool) -> None:
        """It needs to know the terms that it will be given, and whether any fact will be an equality."""
        self.facts = IndexedFacts()
        self.known: set[Atom] = set()
        self.invented: dict[Term, int] = {}
        self.replaced: dict[Term, Term] = {}
        self.copies: list[Atom] = []
        """The facts that equality added, for the chase to take."""
        self._named = dict.fromkeys(terms)
        self._labels = (blank for number in count(1) if (blank := Blank(f"invented{number}")) not in self._named)
        self._classes = UnionFind[Term]()
        self._links: dict[Term, list[Term]] = {}
        self._mentions: dict[Term, list[Atom]] | None = {} if equality else None

    def invent(self) -> Term:
        term = next(self._labels)
        self.invented[term] = len(self.invented)
        return term

    def equal_to(self, name: Term) -> set[Term]:
        return reachable([name], lambda term: self._links.get(term, ()))

    def add(self, fact: Atom) -> bool:
        """Returns whether the fact is new."""
        if fact in self.known:
            return False
        if self._mentions is None:
            self.known.add(fact)
            self.facts.add(fact)
        else:
            self._add_with_copies(fact, self._mentions)
        return True

    def add_individuals(self) -> None:
        """Puts every individual so far in `TOP`. There is always at least one."""
        values = {row[0] for row in self.facts.rows.get(LITERAL, ())}
        known: list[Term] = [
            term for term in (*self._named, *self.invented) if not isinstance(term, Literal) and term not in values
        ]
        for term in known or [self.invent()]:
            self.add(TOP(term))

    def add_identities(self, more: Iterable[Term]) -> None:
        for term in (*self._named, *more):
            self.add(SAME(term, term))

    def _add_with_copies(self, first: Atom, mentions: dict[Term, list[Atom]]) -> None:
        pending = deque([first])
        while pending:
            if (fact := pending.popleft()) in self.known:
                continue
            self.known.add(fact)
            if stale := next((term for term in fact.terms if term in self.replaced), None):
                pending.append(next(_copies(fact, stale, self.replaced[stale])))
                continue
            self.facts.add(fact)
            if fact is not first:
                self.copies.append(fact)
            for term in dict.fromkeys(fact.terms):
                mentions.setdefault(term, []).append(fact)
                for other in self._links.get(term, ()):
                    pending += _copies(fact, term, other)
            if fact.predicate == SAME:
                for old, new in self._equated(fact):
                    pending += [copy for known in mentions[old] for copy in _copies(known, old, new)]

    def _equated(self, equality: Atom) -> list[tuple[Term, Term]]:
        """Notes a new equality, and returns which term's facts go to which."""
        older, newer = sorted(equality.terms, key=lambda term: self.invented.get(term, -1))
        if older != newer and newer in self.invented:
            self.replaced[newer] = older
            return [(newer, older)]
        if isinstance(older, Literal) or isinstance(newer, Literal) or not self._classes.merge(older, newer):
            return []
        # The links form a forest, so each fact is copied along each of them once.
        self._links.setdefault(older, []).append(newer)
        self._links.setdefault(newer, []).append(older)
        return [(newer, older), (older, newer)]


def _copies(fact: Atom, old: Term, new: Term) -> Iterator[Atom]:
    for place, term in enumerate(fact.terms):
        if term == old:
            yield fact.predicate(*fact.terms[:place], new, *fact.terms[place + 1 :])
