"""Unnamed data values: what the ranges that one is said to lie in imply."""

from collections.abc import Sequence
from itertools import combinations

from owlrewrite.logic import datatypes
from owlrewrite.logic.concepts import DataRange
from owlrewrite.logic.limits import MOST_COMBINED_RANGES, PLENTY_OF_VALUES
from owlrewrite.logic.rules import BOTTOM, Predicate
from owlrewrite.logic.terms import Literal
from owlrewrite.rewriting.normal_form.helpers import Negative, Positive, data_range_of
from owlrewrite.rewriting.normal_form.statements import EdgeRule, ExistentialAxiom, Statement, UpperBound
from owlrewrite.rewriting.saturation import assumptions
from owlrewrite.rewriting.saturation.contexts import Context
from owlrewrite.rewriting.saturation.inference_rules import nominal
from owlrewrite.rewriting.saturation.saturate import Saturation


class UnnamedValues:
    """Derives, in the context of each unnamed value, the data ranges that it must lie in."""

    def __init__(self, saturation: Saturation) -> None:
        self.saturation = saturation
        self.undecided: dict[Context, None] = {}
        """Values of which some must pass one test or another, though not all pass any one test for sure."""
        self.scarce: dict[Context, None] = {}
        """Values from a range so small that two of them may have to coincide."""

    def run(self, statements: Sequence[Statement]) -> None:
        tested = [(rule.roles, rule.far) for rule in statements if isinstance(rule, EdgeRule)]
        tested += [(frozenset([b.role]), frozenset([b.filler])) for b in statements if isinstance(b, UpperBound)]
        self._tests = [
            (roles, atom, data_range)
            for roles, atoms in tested
            for atom in sorted(atoms, key=repr)
            if isinstance(atom, Predicate) and (data_range := data_range_of(atom, Negative))
        ]
        contexts = [context for context in self.saturation.contexts if context.source.data]
        before = None
        while before != (size := [len(label) for context in contexts for label in context.facts.values()]):
            before = size
            for context in contexts:
                self._examine(context)
            self.saturation.resume()

    def _examine(self, context: Context) -> None:
        ranges = {f: r for f in context.facts if isinstance(f, Predicate) and (r := data_range_of(f, Positive))}
        tests = {test: data_range for roles, test, data_range in self._tests if roles <= context.facts.keys()}
        if not isinstance(context.source, ExistentialAxiom) and (
            goal := data_range_of(context.source.filler, Negative)
        ):
            tests[context.source.filler] = goal
        if len(ranges) > MOST_COMBINED_RANGES:
            self.undecided[context] = None
        for size in range(min(len(ranges), MOST_COMBINED_RANGES) + 1):
            for chosen in combinations(list(ranges)[:MOST_COMBINED_RANGES], size):
                self.saturation.budget.spend(20 * (1 + len(tests)))
                label = assumptions.both([context.facts[fact] for fact in chosen], self.saturation.budget)
                self._conclude(context, [ranges[fact] for fact in chosen], tests, label)

    def _conclude(
        self, context: Context, inside: list[DataRange], tests: dict[Predicate, DataRange], label: assumptions.Label
    ) -> None:
        count = context.source.count if isinstance(context.source, ExistentialAxiom) else 1
        possible = datatypes.has_values(inside, count=count)
        passed = [test for test, data_range in tests.items() if datatypes.has_values(inside, [data_range]) is False]
        certain = _all_taken(inside, count) if possible and isinstance(context.source, ExistentialAxiom) else []
        for assumed, why in label.items():
            for fact in [BOTTOM] if possible is False else passed:
                self.saturation.derive(context, fact, assumed, why)
            for about_parent in (fact for value in certain for fact in nominal(context.source, value)):
                self.saturation.derive(context, about_parent, assumed, why)
        if possible is False or certain:
            return
        avoided = [data_range for test, data_range in tests.items() if test not in passed]
        if not datatypes.has_values(inside, avoided, count):
            self.undecided[context] = None
        elif not datatypes.has_values(inside, avoided, count + PLENTY_OF_VALUES):
            self.scarce[context] = None


def _all_taken(inside: list[DataRange], count: int) -> list[Literal]:
    """The values in the ranges, if there are no more than the `count` that are required, and few enough to spell."""
    return datatypes.all_values(inside, min(count, PLENTY_OF_VALUES)) or [] if inside else []
