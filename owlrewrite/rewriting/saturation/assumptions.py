"""Labels: the least sets of assumptions under which something holds, each with one reason why."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.rules import Origin
from owlrewrite.rewriting.normal_form.statements import NONE, UnaryAtom

Why: TypeAlias = tuple["Why | Origin", ...]
"""Axioms, nested as they were combined. Flattening is put off, since most derivations are never reported."""
Label: TypeAlias = dict[frozenset[UnaryAtom], Why]
"""A disjunction of conjunctions, none of which contains another."""


def _covers(label: Label, assumed: frozenset[UnaryAtom]) -> bool:
    if assumed in label or NONE in label:
        return True
    if len(assumed) <= 2:
        return len(assumed) == 2 and any(frozenset([atom]) in label for atom in assumed)
    return any(known <= assumed for known in label)


def add(label: Label, assumed: frozenset[UnaryAtom], why: Why) -> bool:
    """Adds a way to hold, unless a weaker one is known."""
    if label:
        if _covers(label, assumed):
            return False
        for stronger in [known for known in label if assumed < known]:
            del label[stronger]
    label[assumed] = why
    return True


def either(labels: Iterable[Label], budget: Budget) -> Label:
    """The label of a disjunction."""
    ways = sorted((way for label in labels for way in label.items()), key=lambda way: len(way[0]))
    result: Label = {}
    for assumed, why in ways:
        budget.spend(1 + (len(result) >> 6 if len(assumed) > 2 else 0))
        if not _covers(result, assumed):
            result[assumed] = why
    return result


def both(labels: Iterable[Label], budget: Budget) -> Label:
    """The label of a conjunction."""
    result: Label = {NONE: ()}
    for label in labels:
        if not label:
            return {}
        budget.spend(len(result) * len(label))
        ways: Label = {a | b: (why, also) for a, why in result.items() for b, also in label.items()}
        result = either([ways], budget) if len(ways) > 1 else ways
    return result


class Origins(Sequence[Origin]):
    """The axioms of a reason, found when they are first read. A derivation can be long, and few are ever shown."""

    def __init__(self, why: Why) -> None:
        self._why = why

    @cached_property
    def _found(self) -> tuple[Origin, ...]:
        return origins_in(self._why)

    def __len__(self) -> int:
        return len(self._found)

    def __getitem__(self, index: Any) -> Any:
        return self._found[index]


def origins_in(why: Why) -> tuple[Origin, ...]:
    """The axioms of a reason, each once."""
    seen, origins = set[int](), []
    pending: list[Why | Origin] = [why]
    while pending:
        item = pending.pop()
        if id(item) not in seen:
            seen.add(id(item))
            if isinstance(item, tuple):
                pending.extend(item)
            else:
                origins.append(item)
    return tuple(origins)
