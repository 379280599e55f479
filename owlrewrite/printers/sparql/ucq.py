"""The fast way to print a long union of conjunctive queries: one line an arm, and each triple spelled once."""

from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import cast

from owlrewrite.logic.terms import Term, Variable
from owlrewrite.plan.algebra import Join, Plan, Project, Scan
from owlrewrite.printers.sparql.layout import ARMS_PER_GROUP, Lines, alternatives, block
from owlrewrite.syntax.sparql.notation import Notation, Scope


class FlatArms:
    """Arms never meet, so they share the names of the variables that they hide."""

    def __init__(self, visible: Scope, notation: Notation, fresh: Callable[[str], str]) -> None:
        self._scope, self._notation, self._fresh = dict(visible), notation, fresh
        self._triples: dict[int, str] = {}

    def union(self, arms: Sequence[Plan]) -> Lines | None:
        """The whole union, if every arm is flat. Many arms go into each string, so that indenting them is cheap."""
        lines = list(takewhile(bool, map(self.line, arms)))
        if len(lines) < len(arms):
            return None
        chunks = (
            cast(list[str], lines[start : start + ARMS_PER_GROUP]) for start in range(0, len(lines), ARMS_PER_GROUP)
        )
        return alternatives([block("", ["\n      UNION ".join(chunk)]) for chunk in chunks])

    def line(self, arm: Plan) -> str | None:
        """The arm as a group, if it is a join of scans and nothing else."""
        if type(arm) is Project:
            arm = arm.part
        parts = arm.parts if type(arm) is Join else (arm,)
        try:
            return "{ " + " . ".join(map(self._triples.__getitem__, map(id, parts))) + " }"
        except KeyError:
            for part in parts:
                if type(part) is not Scan:
                    return None
                if id(part) not in self._triples:
                    self._triples[id(part)] = self._triple(part)
            return self.line(arm)

    def _triple(self, scan: Scan) -> str:
        subject, predicate, object = map(self._named, (scan.subject, scan.predicate, scan.object))
        notation, scope = self._notation, self._scope
        return f"{notation.term(subject, scope)} {notation.verb(predicate, scope)} {notation.term(object, scope)}"

    def _named(self, term: Term) -> Term:
        if isinstance(term, Variable) and term not in self._scope:
            self._scope[term] = self._fresh(term)
        return term
