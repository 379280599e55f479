"""The ontology's part of a Datalog program, whose hierarchy and recursion are worked out once for all queries."""

from collections.abc import Callable, Hashable, Iterable, Sequence, Set
from functools import partial
from typing import TypeVar

from owlrewrite.logic.gaps import qualified
from owlrewrite.logic.rules import DatalogRule, Predicate
from owlrewrite.logic.vocabulary import is_reserved
from owlrewrite.rewriting.compilation import CompileOptions
from owlrewrite.rewriting.unfolding.program import compile_program
from owlrewrite.rewriting.unfolding.regular import Recursion

T = TypeVar("T")
_MOST_KEPT = 4


class RuleBase:
    """Rules that many programs begin with.

    An analysis grows as it is used, so a thread takes it out for that time. One that has spent its budget is dropped.
    """

    def __init__(self, rules: Iterable[DatalogRule] = ()) -> None:
        self.rules = tuple(rules)
        self._predicates = {atom.predicate for rule in self.rules for atom in (rule.head, *rule.body)}
        self._idle: dict[Hashable, Recursion] = {}

    def analysed(
        self,
        rules: Sequence[DatalogRule],
        stored: Set[Predicate],
        options: CompileOptions,
        work: Callable[[Recursion], T],
    ) -> T:
        """Does the work on the analysis of a whole program, which is shared as far as it is these rules."""
        own = rules[len(self.rules) :]
        if not self.rules or rules[: len(self.rules)] != self.rules or self._is_changed_by(own):
            return work(_analysis(rules, stored, options))

        def extended(base: Recursion) -> T:
            program = base.program.extended(own, stored.__contains__, self._predicates)
            return work(Recursion(program, fixpoints=options.fixpoints, base=base))

        key = frozenset(stored & self._predicates), options.fixpoints, options.budget
        if base := self._idle.pop(key, None):
            result = qualified(partial(extended, base))
        if not base or base.program.budget.left < 0:  # what earlier queries spent must not count against this one
            base = _analysis(self.rules, key[0], options)
            result = qualified(partial(extended, base))
        if len(self._idle) >= _MOST_KEPT:
            self._idle.clear()
        if base.program.budget.left >= 0:
            self._idle[key] = base
        return result.use()

    def _is_changed_by(self, more: Sequence[DatalogRule]) -> bool:
        return not self._predicates.isdisjoint(rule.head.predicate for rule in more)


def _analysis(rules: Sequence[DatalogRule], stored: Set[Predicate], options: CompileOptions) -> Recursion:
    def is_logical(predicate: Predicate) -> bool:
        return predicate.storable and not is_reserved(predicate.name) and predicate.name not in options.annotations

    return Recursion(
        compile_program(rules, stored.__contains__, is_logical, options.budget), fixpoints=options.fixpoints
    )
