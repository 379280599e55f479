"""Which values a data range holds. Every answer has three values: `None` is "cannot tell"."""

import math
import operator
import struct
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from owlrewrite.logic.concepts import DataAnd, DataNot, DataOneOf, DataOr, DataRange, Datatype
from owlrewrite.logic.datatypes import patterns
from owlrewrite.logic.datatypes.values import (
    DAY,
    DECIMAL,
    EXTENTS,
    INTEGER,
    NO_SPACE,
    OPAQUE,
    STRING_TYPES,
    NoValue,
    Point,
    Position,
    Value,
    number_rank,
    point_of,
    same_value,
    value_of,
    within,
)
from owlrewrite.logic.limits import MOST_DATATYPE_UNFOLDINGS
from owlrewrite.logic.terms import Iri, Literal
from owlrewrite.logic.vocabulary import OWL, RDF, RDFS, XSD

BOUNDS = {XSD.minInclusive: ">=", XSD.minExclusive: ">", XSD.maxInclusive: "<=", XSD.maxExclusive: "<"}
LENGTHS = {XSD.length: "=", XSD.minLength: ">=", XSD.maxLength: "<="}
TEXT_SPACES = (XSD.string, RDF.langString, XSD.anyURI)
ZONE_SPREAD = 14 * 3600
"""A time with no zone may lie this many seconds to either side."""
_COMPARE = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt, "=": operator.eq}
_ZONES = 2 * 14 * 60 + 1
_SINGLE_CHARACTERS = (3, 1, 1000, 100, 1, 1000, 52)  # how many have each rank of string, at least


class Region(NamedTuple):
    """Between `least` and `most` values that no range under study tells apart. `point` stands for them all."""

    point: Point
    least: float
    most: float


def contains(data_range: DataRange, literal: Literal) -> bool | None:
    """Is the literal's value in the range? An ill-typed literal is in no datatype but `rdfs:Literal`."""
    return holds(data_range, point_of(literal))


def has_values(inside: Iterable[DataRange], outside: Iterable[DataRange] = (), count: int = 1) -> bool | None:
    """Are there at least `count` values in all of `inside` and in none of `outside`?

    >>> has_values([Datatype(XSD.byte), Datatype(XSD.unsignedInt)], count=129)
    False
    """
    return _has_values(DataAnd((*inside, *map(DataNot, outside))), count)


@lru_cache(maxsize=1024)
def _has_values(whole: DataRange, count: int) -> bool | None:
    verdicts = [(region, holds(whole, region.point)) for region in regions([whole])]
    if sum(region.least for region, verdict in verdicts if verdict) >= count:
        return True
    return False if sum(region.most for region, verdict in verdicts if verdict is not False) < count else None


def only_value(inside: Iterable[DataRange]) -> Literal | None:
    """A literal for the one value that is in all these ranges, if there is provably just one."""
    whole = DataAnd(tuple(inside))
    literals = all_values([whole], 1)
    return literals[0] if literals and contains(whole, literals[0]) else None


def all_values(inside: Iterable[DataRange], limit: int) -> list[Literal] | None:
    """A literal for each value that is in all these ranges, if there are at most `limit` and we can spell them."""
    literals = _all_values(DataAnd(tuple(inside)), limit)
    return None if literals is None else list(literals)


@lru_cache(maxsize=1024)
def _all_values(whole: DataRange, limit: int) -> list[Literal] | None:
    possible = [region for region in regions([whole]) if _may(whole, region)]
    if sum(region.most for region in possible) > limit:
        return None
    literals = [region.point.literal for region in possible if region.point.literal is not None]
    if any(point.literal is None and point[:2] != (OWL.real, INTEGER) for point, _, _ in possible):
        return None
    if len(literals) < len(possible):
        datatypes = [leaf for leaf in _leaves(whole) if isinstance(leaf, Datatype)]
        for point, _, size in _stretches(datatypes):
            if point[:2] == (OWL.real, INTEGER) and holds(whole, point) is not False:
                literals += [Literal(str((point.position or 0) + n), XSD.integer) for n in range(int(size))]
    return [region.point.literal for region in _singles(literals) if region.point.literal and _may(whole, region)]


def _may(data_range: DataRange, region: Region) -> bool:
    return holds(data_range, region.point) is not False


def expand(data_range: DataRange, definitions: Mapping[Iri, DataRange]) -> DataRange:
    """The range with defined datatypes unfolded.

    One that is defined by way of itself, or lies past `MOST_DATATYPE_UNFOLDINGS` others, stays an unknown datatype.
    """
    turns = iter(range(1, MOST_DATATYPE_UNFOLDINGS + 1))

    def expanded(part: DataRange, path: tuple[Iri, ...]) -> DataRange:
        match part:
            case Datatype(iri, facets) if iri in definitions and iri not in path and next(turns, 0):
                meaning = expanded(definitions[iri], (*path, iri))
                if isinstance(meaning, Datatype):
                    return Datatype(meaning.iri, meaning.facets + facets)
                return DataAnd((meaning, Datatype(RDFS.Literal, facets))) if facets else meaning
            case DataAnd(operands) | DataOr(operands):
                return type(part)(tuple(expanded(operand, path) for operand in operands))
            case DataNot(operand):
                return DataNot(expanded(operand, path))
        return part

    return expanded(data_range, ())


def holds(data_range: DataRange, point: Point) -> bool | None:
    """Is the point in the range? A point with no literal stands for values that no enumeration lists."""
    match data_range:
        case Datatype(iri, facets):
            member = _in_datatype(iri, point)
            return member and _all(_meets(facet, limit, point) for facet, limit in facets)
        case DataAnd(operands):
            return _all(holds(operand, point) for operand in operands)
        case DataOr(operands):
            return _not(_all(_not(holds(operand, point)) for operand in operands))
        case DataOneOf(literals):
            values, others = _listed(literals)
            value = point.literal and value_of(point.literal)
            if value in values:
                return True
            candidates = literals if isinstance(value, NoValue) else others
            return _not(_all(_not(_is(literal, point)) for literal in candidates))
    return _not(holds(data_range.operand, point))


@lru_cache(maxsize=64)
def _listed(literals: tuple[Literal, ...]) -> tuple[frozenset[Value], list[Literal]]:
    """The values of an enumeration, and its literals whose value we do not know."""
    values = frozenset(value for value in map(value_of, literals) if isinstance(value, Value))
    return values, [literal for literal in literals if value_of(literal) not in values]


def _not(verdict: bool | None) -> bool | None:
    return None if verdict is None else not verdict


def _all(verdicts: Iterable[bool | None]) -> bool | None:
    result: bool | None = True
    for verdict in verdicts:
        if verdict is False:
            return False
        if verdict is None:
            result = None
    return result


def _is(literal: Literal, point: Point) -> bool | None:
    if point.literal is not None:
        return same_value(literal, point.literal)
    return None if point_of(literal).space is None else False


def _in_datatype(iri: Iri, point: Point) -> bool | None:
    if iri == RDFS.Literal:
        return True
    if point.space is None:
        return True if point.literal is not None and point.literal.datatype == iri else None
    if iri == RDF.PlainLiteral:
        return point.space in (XSD.string, RDF.langString)
    return within(EXTENTS[iri], point) if iri in EXTENTS else None


def _meets(facet: Iri, limit: Literal, point: Point) -> bool | None:
    bound = point_of(limit)
    if facet in LENGTHS and point.length is not None and bound.space == OWL.real:
        return bool(_COMPARE[LENGTHS[facet]](point.length, bound.position or 0))
    if facet in BOUNDS and point.position is not None and bound.position is not None and bound.space == point.space:
        sign = BOUNDS[facet]
        if point.space in (XSD.dateTime, XSD.date) and point.rank != bound.rank:
            spread = ZONE_SPREAD if sign[0] == ">" else -ZONE_SPREAD
            return bool(_COMPARE[sign[0]](point.position, bound.position + spread))
        return bool(_COMPARE[sign](point.position, bound.position))
    if facet == RDF.langRange and point.space == XSD.string:
        return False
    if facet == RDF.langRange and point.space == RDF.langString:
        wanted, tag = limit.lexical.lower(), point.literal and point.literal.language
        return True if wanted == "*" else None if tag is None else f"{tag}-".startswith(f"{wanted}-")
    if facet == XSD.pattern and point.space in TEXT_SPACES and point.literal is not None:
        return patterns.matches(limit.lexical, point.literal.lexical)
    return None


def regions(ranges: Iterable[DataRange]) -> list[Region]:
    """A partition of all values, cut at every bound, length and listed value of the ranges."""
    leaves = [leaf for data_range in ranges for leaf in _leaves(data_range)]
    datatypes = list(dict.fromkeys(leaf for leaf in leaves if isinstance(leaf, Datatype)))
    listed = [literal for leaf in leaves if isinstance(leaf, DataOneOf) for literal in leaf.operands]
    singles = _singles([*listed, *_landmarks(datatypes)])
    tests = [Datatype(d.iri, tuple(f for f in d.facets if f[0] in BOUNDS or f[0] in LENGTHS)) for d in datatypes]

    def kind(point: Point) -> tuple[object, ...]:
        return point.space, point.rank, *[holds(test, point) for test in tests]

    merged: dict[tuple[object, ...], Region] = {}
    for region in _stretches(datatypes):
        key = kind(region.point)
        point, least, most = merged.get(key, (region.point, 0, 0))
        merged[key] = Region(point, least + region.least, most + region.most)
    taken = Counter(kind(single.point) for single in singles)
    rest = [Region(r.point, max(0, r.least - taken[key]), r.most - taken[key]) for key, r in merged.items()]
    return singles + [region for region in rest if region.most > 0]


def _leaves(data_range: DataRange) -> Iterator[Datatype | DataOneOf]:
    match data_range:
        case DataAnd(operands) | DataOr(operands):
            for operand in operands:
                yield from _leaves(operand)
        case DataNot(operand):
            yield from _leaves(operand)
        case _:
            yield data_range


def literals_in(data_range: DataRange) -> Iterator[Literal]:
    """The literals that the range lists, and those of its facets."""
    for leaf in _leaves(data_range):
        yield from leaf.operands if isinstance(leaf, DataOneOf) else (limit for _, limit in leaf.facets)


def _singles(literals: Iterable[Literal]) -> list[Region]:
    """A literal whose value we do not know may be the same as another, so it cannot be counted on."""
    by_value: dict[object, Region] = {}
    for literal in literals:
        value = value_of(literal)
        known = isinstance(value, Value)
        by_value.setdefault(value if known else literal, Region(point_of(literal), int(known), 1))
    return list(by_value.values())


def _landmarks(datatypes: list[Datatype]) -> Iterator[Literal]:
    """Values that deserve a region of their own."""
    yield from (Literal("true", XSD.boolean), Literal("false", XSD.boolean), Literal(""))
    for datatype in datatypes:
        for facet, limit in datatype.facets:
            if facet in BOUNDS and isinstance(value_of(limit), Value):
                yield limit
            elif facet == XSD.pattern:
                space = XSD.anyURI if datatype.iri == XSD.anyURI else XSD.string
                yield from (Literal(text, space) for text in patterns.examples(limit.lexical))
            elif facet == RDF.langRange and limit.lexical != "*":
                yield from (Literal("a" * n, language=limit.lexical) for n in range(8))


def _stretches(datatypes: list[Datatype]) -> Iterator[Region]:
    """All values, the landmarks included. Spaces that no datatype names need no cuts."""
    cuts: dict[Iri | None, set[Position]] = {}
    lengths = {0, 1, 2}
    for datatype in datatypes:
        if extent := EXTENTS.get(datatype.iri):
            cuts.setdefault(extent.space, set()).update(n for n in extent[2:] if isinstance(n, int))
        for facet, limit in datatype.facets:
            bound = point_of(limit)
            if facet in BOUNDS and bound.position is not None and bound.position == bound.position:
                cuts.setdefault(bound.space, set()).add(bound.position)
            elif facet in LENGTHS and bound.space == OWL.real and bound.position is not None:
                lengths |= {max(0, int(bound.position)), max(0, int(bound.position) + 1)}
    yield from _numbers(cuts.get(OWL.real, set()))
    for space in (XSD.float, XSD.double):
        yield from _floats(space, cuts.get(space, set()))
    for space in (XSD.dateTime, XSD.date):
        yield from _moments(space, cuts.get(space, set()))
    yield from _sequences(sorted(lengths))
    yield Region(Point(XSD.boolean), 2, 2)
    yield from (Region(Point(space), 1000, math.inf) for space in OPAQUE)
    yield from (Region(Point(space), math.inf, math.inf) for space in (RDF.XMLLiteral, NO_SPACE))


def _intervals(cuts: Iterable[Position]) -> Iterator[tuple[Fraction, Fraction, bool]]:
    """The open intervals between the cuts, and whether each really goes on for ever."""
    inner = sorted(Fraction(cut) for cut in cuts) or [Fraction(0)]
    yield inner[0] - 2 * DAY, inner[0], True
    yield from ((low, high, False) for low, high in pairwise(inner))
    yield inner[-1], inner[-1] + 2 * DAY, True


def _multiples(step: int, low: Fraction, high: Fraction) -> tuple[int, int]:
    """The first multiple of `step` in the open interval, and how many it holds."""
    first = low // step + 1
    return first * step, min(max(0, -(-high // step) - first), 10**300)


def _numbers(cuts: set[Position]) -> Iterator[Region]:
    yield from (Region(Point(OWL.real, number_rank(cut), cut), 1, 1) for cut in cuts or {0})
    for low, high, endless in _intervals(cuts):
        first, count = _multiples(1, low, high)
        if count:
            size = math.inf if endless else count
            yield Region(Point(OWL.real, INTEGER, first), size, size)
        yield from (Region(Point(OWL.real, rank, (low + high) / 2), math.inf, math.inf) for rank in range(DECIMAL + 1))


def _floats(space: Iri, cuts: set[Position]) -> Iterator[Region]:
    number, whole = ("<f", "<I") if space == XSD.float else ("<d", "<Q")

    def ordinal(x: Position) -> int:
        bits: int = struct.unpack(whole, struct.pack(number, abs(x)))[0]
        return bits if x > 0 else -bits

    def numbered(n: int) -> float:
        return math.copysign(struct.unpack(number, struct.pack(whole, abs(n)))[0], n)

    marks = sorted({ordinal(cut) for cut in (*cuts, -math.inf, 0.0, math.inf)})
    yield Region(Point(space, position=math.nan), 1, 1)
    yield from (Region(Point(space, position=numbered(mark)), 1 if mark else 2, 1 if mark else 2) for mark in marks)
    for low, high in pairwise(marks):
        if high - low > 1:
            yield Region(Point(space, position=numbered(low + 1)), high - low - 1, high - low - 1)


def _moments(space: Iri, bounds: set[Position]) -> Iterator[Region]:
    """An instant is one value with no zone, and one for each zone. A day starts at midnight in one or two zones."""
    cuts = {bound + shift for bound in bounds for shift in (-ZONE_SPREAD, 0, ZONE_SPREAD)} or {0}
    for zoned, step in enumerate((DAY, 60)):
        for cut in cuts:
            if space == XSD.dateTime:
                yield Region(Point(space, zoned, cut), _ZONES**zoned, _ZONES**zoned)
            elif cut % step == 0:
                yield Region(Point(space, zoned, cut), 1, 1 + zoned)
        for low, high, endless in _intervals(cuts):
            first, count = _multiples(step, low, high)
            if space == XSD.dateTime or endless:
                yield Region(Point(space, zoned, (low + high) / 2), math.inf, math.inf)
            elif count:
                yield Region(Point(space, zoned, first), count, count * (1 + zoned))


def _sequences(lengths: list[int]) -> Iterator[Region]:
    """Strings and binaries, by length. The counts of longer ones are safe underestimates."""
    for length, end in pairwise([*lengths, None]):
        assert length is not None
        plenty = math.inf if end is None else 50 ** min(length, 12)
        yield Region(Point(RDF.langString, length=length), math.inf, math.inf)
        yield Region(Point(XSD.anyURI, length=length), plenty, math.inf if length else 1)
        for space in (XSD.hexBinary, XSD.base64Binary):
            size = math.inf if end is None else sum(256**n for n in range(min(length, 20), min(end, 21)))
            yield Region(Point(space, length=length), size, size if end is not None and end <= 20 else math.inf)
        if length == 0:
            yield Region(Point(XSD.string, STRING_TYPES.index(XSD.token), length=0), 1, 1)
            continue
        for rank, singles in enumerate(_SINGLE_CHARACTERS):
            yield Region(Point(XSD.string, rank, length=length), singles if length == 1 else plenty, math.inf)
