"""Property paths: regular expressions over properties. A single step is its `Iri`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, product
from typing import TypeAlias, TypeVar

from owlrewrite.logic.terms import Iri, Term, Variable

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Inverse:
    """`^path`"""

    path: Path


@dataclass(frozen=True, slots=True)
class Sequence:
    """`a/b`. With no steps it is `EMPTY_PATH`, which the constructors below leave only at the top."""

    steps: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class Alternative:
    """`a|b`. With no options it is `NO_PATH`, which the constructors below leave only at the top."""

    options: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class OneOrMore:
    """`path+`"""

    path: Path


@dataclass(frozen=True, slots=True)
class ZeroOrMore:
    """`path*`"""

    path: Path


@dataclass(frozen=True, slots=True)
class ZeroOrOne:
    """`path?`"""

    path: Path


@dataclass(frozen=True, slots=True)
class NegatedSet:
    """One forward step over any other property. `!(a|^b)` is an alternative of this and an inverse of this."""

    excluded: tuple[Iri, ...]


Path: TypeAlias = Iri | Inverse | Sequence | Alternative | OneOrMore | ZeroOrMore | ZeroOrOne | NegatedSet

EMPTY_PATH = Sequence(())
NO_PATH = Alternative(())


def inverse(path: Path) -> Path:
    """The path backward, with `Inverse` on single steps only."""
    match path:
        case Inverse(inner):
            return inner
        case Sequence(steps):
            return Sequence(tuple(inverse(step) for step in reversed(steps)))
        case Alternative(options):
            return alternative(map(inverse, options))
        case OneOrMore(inner) | ZeroOrMore(inner) | ZeroOrOne(inner):
            return type(path)(inverse(inner))
    return Inverse(path)


def sequence(steps: Iterable[Path]) -> Path:
    """The steps in turn, simplified. Like those after it, it keeps the matching pairs, not the number of matches."""
    flat: list[Path] = []
    for step in (s for part in steps for s in (part.steps if isinstance(part, Sequence) else [part])):
        if step == NO_PATH:
            return NO_PATH
        merged = _merged(flat[-1], step) if flat else None
        if merged is None:
            flat.append(step)
        else:
            flat[-1] = merged
    return flat[0] if len(flat) == 1 else Sequence(tuple(flat))


def alternative(options: Iterable[Path]) -> Path:
    """Any of the options, flattened and sorted."""
    flat = {o for part in options for o in _options(part)}
    if EMPTY_PATH in flat and len(flat) > 1:
        return zero_or_one(alternative(flat - {EMPTY_PATH}))
    repeated = {o for part in flat if isinstance(part, OneOrMore | ZeroOrMore) for o in _options(part.path)}
    kept = sorted(flat - repeated, key=repr)
    return kept[0] if len(kept) == 1 else Alternative(tuple(kept))


def one_or_more(path: Path) -> Path:
    """`path+`, simplified."""
    if matches_empty(path):
        return zero_or_more(path)
    return path if path == NO_PATH else OneOrMore(_unrepeated(path))


def zero_or_more(path: Path) -> Path:
    """`path*`, simplified."""
    return EMPTY_PATH if path in (EMPTY_PATH, NO_PATH) else ZeroOrMore(_unrepeated(path))


def zero_or_one(path: Path) -> Path:
    """`path?`, simplified."""
    if isinstance(path, OneOrMore):
        return ZeroOrMore(path.path)
    return EMPTY_PATH if path == NO_PATH else path if matches_empty(path) else ZeroOrOne(path)


def matches_empty(path: Path) -> bool:
    """Does the path have a match of length zero?"""
    match path:
        case Inverse(inner) | OneOrMore(inner):
            return matches_empty(inner)
        case Sequence(steps):
            return all(map(matches_empty, steps))
        case Alternative(options):
            return any(map(matches_empty, options))
    return isinstance(path, ZeroOrMore | ZeroOrOne)


def nonempty(path: Path) -> Path:
    """The path without its match of length zero."""
    if not matches_empty(path):
        return path
    match path:
        case Sequence(steps):
            return alternative(sequence([nonempty(step), *steps[i + 1 :]]) for i, step in enumerate(steps))
        case Alternative(options):
            return alternative(map(nonempty, options))
        case OneOrMore(inner) | ZeroOrMore(inner):
            return one_or_more(nonempty(inner))
        case Inverse(inner):
            return inverse(nonempty(inner))
        case ZeroOrOne(inner):
            return nonempty(inner)
    return path


def steps_in(path: Path) -> Iterator[Iri | NegatedSet]:
    """The single steps that the path is made of."""
    match path:
        case Iri() | NegatedSet():
            yield path
        case Sequence(parts) | Alternative(parts):
            for part in parts:
                yield from steps_in(part)
        case _:
            yield from steps_in(path.path)


def expansions(
    triples: Iterable[tuple[Term, Variable | Path, Term]],
    stops: Iterator[Term],
    leaf: Callable[[Term, Variable | Path, Term], list[list[T]]],
    most: int,
) -> list[list[T]]:
    """Spells out inverses, sequences and alternatives: the first `most` conjunctions whose union the triples are.

    `stops` gives new terms for the middle of a sequence. `leaf` gives the alternatives for any other triple pattern:
    one with a property, a variable, a negated set, a repetition or the empty path.
    """

    def ways(start: Term, path: Variable | Path, end: Term) -> list[list[T]]:
        match path:
            case Inverse(inner):
                return ways(end, inner, start)
            case Alternative(options):
                return list(islice((way for option in options for way in ways(start, option, end)), most))
            case Sequence(steps) if steps:
                middle = list(islice(stops, len(steps) - 1))
                return expansions(zip([start, *middle], steps, [*middle, end], strict=True), stops, leaf, most)
        return leaf(start, path, end)

    return [list(chain(*chosen)) for chosen in islice(product(*(ways(*triple) for triple in triples)), most)]


def _options(path: Path) -> tuple[Path, ...]:
    return path.options if isinstance(path, Alternative) else (path,)


def _unrepeated(path: Path) -> Path:
    """What a repetition of this path repeats: `(a+|b)*` is `(a|b)*`."""
    repeats = OneOrMore | ZeroOrMore | ZeroOrOne
    return alternative(_unrepeated(o.path) if isinstance(o, repeats) else o for o in _options(path))


def _merged(first: Path, second: Path) -> Path | None:
    """`a/a*` is `a+`, and so on."""
    for star, other in ((first, second), (second, first)):
        if isinstance(star, ZeroOrMore):
            if other in (star.path, OneOrMore(star.path)):
                return OneOrMore(star.path)
            if other in (star, ZeroOrOne(star.path)):
                return star
    return None
