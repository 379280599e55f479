"""What a chase builds: facts with their reasons, closed under equality."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from owlrewrite.existential_rules.matching import Facts
from owlrewrite.logic.rule_parts import LITERAL
from owlrewrite.logic.rules import SAME, TOP, Atom, ExistentialRule
from owlrewrite.logic.terms import Blank, Literal, Term


class Reason(NamedTuple):
    """Why a fact holds. With no rule it is logic: equals replace equals, and every individual is a thing and itself."""

    rule: ExistentialRule | None
    premises: tuple[Atom, ...]


_TRUISM = Reason(None, ())


class Model:
    """Equal names each get a copy of every fact. An invented term that equals an older term is replaced by it.

    Its facts are true, so they stay where they are, but nothing more is built on it.
    """

    def __init__(self, terms: Iterable[Term], *, equality: bool) -> None:
        """It needs to know the terms that it will be given, and whether any fact will be an equality."""
        self.facts = Facts()
        self.reasons: dict[Atom, Reason | None] = {}
        """`None` for a given fact."""
        self.invented: dict[Term, int] = {}
        self.replaced: dict[Term, tuple[Term, Atom]] = {}
        self.copies: list[Atom] = []
        """The facts that equality added, for the chase to take."""
        self._named = dict.fromkeys(terms)
        self._labels = (blank for number in count(1) if (blank := Blank(f"invented{number}")) not in self._named)
        self._equals: dict[Term, list[tuple[Term, Atom]]] = {}
        self._classes: dict[Term, frozenset[Term]] = {}
        self._mentions: dict[Term, list[Atom]] | None = {} if equality else None

    def invent(self) -> Term:
        term = next(self._labels)
        self.invented[term] = len(self.invented)
        return term

    def equal_to(self, name: Term) -> frozenset[Term]:
        return self._classes.get(name) or frozenset([name])

    def add(self, fact: Atom, reason: Reason | None) -> bool:
        """Returns whether the fact is new."""
        if fact in self.reasons:
            return False
        if self._mentions is None:
            self.reasons[fact] = reason
            self.facts.add(fact)
        else:
            self._add_with_copies(fact, reason, self._mentions)
        return True

    def add_individuals(self) -> None:
        """Puts every individual so far in `TOP`. There is always at least one."""
        values = {row[0] for row in self.facts.rows.get(LITERAL, ())}
        known: list[Term] = [
            term for term in (*self._named, *self.invented) if not isinstance(term, Literal) and term not in values
        ]
        for term in known or [self.invent()]:
            self.add(TOP(term), _TRUISM)

    def add_identities(self, more: Iterable[Term]) -> None:
        for term in (*self._named, *more):
            self.add(SAME(term, term), _TRUISM)

    def _add_with_copies(self, first: Atom, why: Reason | None, mentions: dict[Term, list[Atom]]) -> None:
        pending = deque([(first, why)])
        while pending:
            fact, reason = pending.popleft()
            if fact in self.reasons:
                continue
            self.reasons[fact] = reason
            if stale := next((term for term in fact.terms if term in self.replaced), None):
                pending.append(next(_copies(fact, stale, *self.replaced[stale])))
                continue
            self.facts.add(fact)
            if fact is not first:
                self.copies.append(fact)
            for term in dict.fromkeys(fact.terms):
                mentions.setdefault(term, []).append(fact)
                for other, equality in self._equals.get(term, ()):
                    pending += _copies(fact, term, other, equality)
            if fact.predicate == SAME:
                for old, new in self._equated(fact):
                    pending += [copy for known in mentions[old] for copy in _copies(known, old, new, fact)]

    def _equated(self, equality: Atom) -> list[tuple[Term, Term]]:
        """Notes a new equality, and returns which term's facts go to which."""
        older, newer = sorted(equality.terms, key=lambda term: self.invented.get(term, -1))
        if older != newer and newer in self.invented:
            self.replaced[newer] = older, equality
            return [(newer, older)]
        if isinstance(older, Literal) or isinstance(newer, Literal) or newer in self.equal_to(older):
            return []
        # The links form a forest, so each fact is copied along each of them once.
        names = self.equal_to(older) | self.equal_to(newer)
        self._classes |= dict.fromkeys(names, names)
        self._equals.setdefault(older, []).append((newer, equality))
        self._equals.setdefault(newer, []).append((older, equality))
        return [(newer, older), (older, newer)]


def _copies(fact: Atom, old: Term, new: Term, equality: Atom) -> Iterator[tuple[Atom, Reason | None]]:
    for place, term in enumerate(fact.terms):
        if term == old:
            yield fact.predicate(*fact.terms[:place], new, *fact.terms[place + 1 :]), Reason(None, (fact, equality))
