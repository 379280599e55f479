"""Helper predicates that stand for something. The type of one tells what kind it is, and it holds its `meaning`."""

from typing import Any, ClassVar, Generic, Self, TypeVar

from owlrewrite.logic.concepts import ANY_LITERAL, DataRange, Filler
from owlrewrite.logic.rules import TOP, Predicate
from owlrewrite.logic.terms import Iri

T = TypeVar("T")


class Helper(Predicate, Generic[T]):
    """A predicate that is named after its meaning, so that it hashes and compares as fast as any other."""

    __match_args__ = ("meaning",)
    mark: ClassVar[str]
    places: ClassVar[int] = 1
    meaning: T

    def __new__(cls, meaning: T) -> Self:
        helper = tuple.__new__(cls, (f"{cls.mark}{meaning!r}", cls.places))
        helper.meaning = meaning
        return helper

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.meaning,)


class Positive(Helper[Filler]):
    """The name of an expression on the right of `⊑`: it implies the expression."""

    mark = "+"


class Negative(Helper[Filler]):
    """The name of an expression on the left of `⊑`: the expression implies it."""

    mark = "-"


class Many(Helper[int]):
    """The edge to an unnamed filler that stands for so many distinct ones, all alike."""

    mark, places = "at least ", 2


def name_of(expression: Filler, polarity: type[Positive | Negative]) -> Predicate:
    """The predicate for a class expression or data range. A named class is its own."""
    if isinstance(expression, Iri):
        return Predicate(expression, 1)
    return TOP if expression == ANY_LITERAL else polarity(expression)


def data_range_of(item: object, polarity: type[Positive | Negative]) -> DataRange | None:
    """The data range that a predicate of this polarity stands for, if any."""
    return item.meaning if isinstance(item, polarity) and isinstance(item.meaning, DataRange) else None
