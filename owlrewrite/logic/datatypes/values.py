"""The values of literals.

Values lie in disjoint spaces. The datatypes of one space form a chain, such as real ⊃ rational ⊃ decimal ⊃ integer, and
a value's rank says how far down that chain it belongs.
"""

import base64
import math
import re
import struct
from collections.abc import Callable, Hashable
from datetime import date
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from owlrewrite.logic.limits import MOST_DIGITS
from owlrewrite.logic.terms import Iri, Literal
from owlrewrite.logic.vocabulary import OWL, RDF, RDFS, XSD

Position: TypeAlias = int | Fraction | float


class Value(NamedTuple):
    """A data value, equal exactly for literals that denote it. `space` is the widest datatype that holds it."""

    space: Iri
    key: Hashable


class NoValue(Enum):
    """Why a literal has no value that we know."""

    ILL_TYPED = "ill-typed"
    UNKNOWN = "of an unknown datatype"


class Extent(NamedTuple):
    """The values of a datatype: those of `space` that have at least `rank`, within the bounds."""

    space: Iri
    rank: int = 0
    least: int | None = None
    greatest: int | None = None


class Point(NamedTuple):
    """What a datatype or a facet can ask of a value. `space` is `None` if even that is not known."""

    space: Iri | None
    rank: int = 0
    position: Position | None = None
    length: int | None = None
    literal: Literal | None = None


DECIMAL, INTEGER = 2, 3
DAY = 86_400
NAME_START = (
    "A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c-\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
NAME_PART = NAME_START + "0-9.\u00b7\u0300-\u036f\u203f-\u2040\\-"
STRING_TYPES = (XSD.string, XSD.normalizedString, XSD.token, XSD.NMTOKEN, XSD.Name, XSD.NCName, XSD.language)
STRING_SHAPES = (
    r"[\s\S]*",
    r"[^\t\n\r]*",
    r"([^\t\n\r ]+( [^\t\n\r ]+)*)?",
    f"[:{NAME_PART}]+",
    f"[:{NAME_START}][:{NAME_PART}]*",
    f"[{NAME_START}][{NAME_PART}]*",
    "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
)
"""By rank, in the syntax that Python and SPARQL share."""
OPAQUE = (XSD.time, XSD.duration, XSD.gYear, XSD.gYearMonth, XSD.gMonth, XSD.gMonthDay, XSD.gDay)
"""Primitive types of XML Schema that OWL 2 leaves out. We know only that each is a space of its own."""
NO_SPACE = RDFS.Literal
"""The space of whatever is in no datatype that we know."""

_WHOLE_SPACES = (XSD.float, XSD.double, XSD.boolean, XSD.hexBinary, XSD.base64Binary, XSD.anyURI, XSD.dateTime)
_WIDTHS = (("long", "Long", 64), ("int", "Int", 32), ("short", "Short", 16), ("byte", "Byte", 8))
EXTENTS: dict[Iri, Extent] = {
    **{iri: Extent(OWL.real, rank) for rank, iri in enumerate((OWL.real, OWL.rational, XSD.decimal, XSD.integer))},
    XSD.nonNegativeInteger: Extent(OWL.real, INTEGER, 0),
    XSD.positiveInteger: Extent(OWL.real, INTEGER, 1),
    XSD.nonPositiveInteger: Extent(OWL.real, INTEGER, None, 0),
    XSD.negativeInteger: Extent(OWL.real, INTEGER, None, -1),
    **{XSD[name]: Extent(OWL.real, INTEGER, -(2 ** (n - 1)), 2 ** (n - 1) - 1) for name, _, n in _WIDTHS},
    **{XSD["unsigned" + name]: Extent(OWL.real, INTEGER, 0, 2**n - 1) for _, name, n in _WIDTHS},
    **{iri: Extent(XSD.string, rank) for rank, iri in enumerate(STRING_TYPES)},
    **{iri: Extent(iri) for iri in (*_WHOLE_SPACES, XSD.date, RDF.langString, RDF.XMLLiteral, *OPAQUE)},
    XSD.dateTimeStamp: Extent(XSD.dateTime, 1),
}

_DECIMAL = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)"
_DATE = r"(-?(?:[1-9][0-9]{3,}|0[0-9]{3}))-([0-9]{2})-([0-9]{2})"
_ZONE = r"(Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
_TIME = r"T((?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?|24:00:00(?:\.0+)?)"


def is_known_datatype(iri: Iri) -> bool:
    """Do we know the values of this datatype?"""
    return iri in EXTENTS or iri in (RDFS.Literal, RDF.PlainLiteral)


def value_of(literal: Literal) -> Value | NoValue:
    """The value that the literal denotes, or why it has none that we know.

    >>> value_of(Literal("1", XSD.int)) == value_of(Literal("1.0", XSD.decimal))
    True
    """
    return _read(literal)[0]


def point_of(literal: Literal) -> Point:
    """Places a literal among the values, for datatypes and facets to test."""
    return _read(literal)[1]


def same_value(one: Literal, other: Literal) -> bool | None:
    """Do they denote the same value? `None` if that depends on a datatype that we do not know."""
    if one == other:
        return True
    (first, here), (second, there) = _read(one), _read(other)
    if isinstance(first, Value) and isinstance(second, Value):
        return first == second
    return None if here.space is None or there.space is None or here.space == there.space else False


def within(extent: Extent, point: Point) -> bool:
    """Is the point among the values of the extent?"""
    if point.space != extent.space or point.rank < extent.rank:
        return False
    return point.position is None or (
        (extent.least is None or extent.least <= point.position)
        and (extent.greatest is None or point.position <= extent.greatest)
    )


def number_rank(number: Position) -> int:
    """Ranks a number as an integer, a decimal or any other rational."""
    denominator = Fraction(number).denominator
    if denominator == 1:
        return INTEGER
    return DECIMAL if pow(10, denominator.bit_length(), denominator) == 0 else 1


def single_precision(number: float) -> float:
    """The nearest `xsd:float`."""
    try:
        return float(struct.unpack("<f", struct.pack("<f", number))[0])
    except OverflowError:
        return math.copysign(math.inf, number)


@lru_cache(maxsize=1 << 14)
def _read(literal: Literal) -> tuple[Value | NoValue, Point]:
    datatype, text, language = literal.datatype, literal.lexical, literal.language
    if datatype == RDF.PlainLiteral:
        text, at, language = text.rpartition("@")
        if not at:
            return NoValue.ILL_TYPED, Point(NO_SPACE, literal=literal)
        return _read(Literal(text, language=language))
    if language:
        return Value(datatype, (text, language)), Point(datatype, length=len(text), literal=literal)
    extent = EXTENTS.get(datatype)
    if extent is None or datatype in OPAQUE:
        return NoValue.UNKNOWN, Point(extent and extent.space, literal=literal)
    if extent.space == OWL.real and len(text) > MOST_DIGITS:
        return NoValue.UNKNOWN, Point(None, literal=literal)
    try:
        key, point = _READERS[extent.space](text if extent.space == XSD.string else text.strip(" \t\n\r"), literal)
    except (ValueError, ZeroDivisionError):
        return NoValue.ILL_TYPED, Point(NO_SPACE, literal=literal)
    if not within(extent, point):
        return NoValue.ILL_TYPED, Point(NO_SPACE, literal=literal)
    return Value(extent.space, key), point._replace(literal=literal)


def _match(shape: str, text: str) -> re.Match[str]:
    found = re.fullmatch(shape, text)
    if found is None:
        raise ValueError(text)
    return found


def _real(text: str, literal: Literal) -> tuple[Hashable, Point]:
    shapes = {OWL.real: "(?!)", OWL.rational: "[+-]?[0-9]+/[0-9]+", XSD.decimal: _DECIMAL}
    _match(shapes.get(literal.datatype, "[+-]?[0-9]+"), text)
    number = Fraction(text)
    return number, Point(OWL.real, number_rank(number), number)


def _floating(text: str, literal: Literal) -> tuple[Hashable, Point]:
    """The key is the number's own spelling, because NaN is itself and the two zeros differ."""
    number = float(_match(f"{_DECIMAL}([eE][+-]?[0-9]+)?|[+-]?INF|NaN", text)[0])
    if literal.datatype == XSD.float:
        number = single_precision(number)
    return repr(number), Point(literal.datatype, position=number)


def _string(text: str, _: Literal) -> tuple[Hashable, Point]:
    rank = 0
    while rank + 1 < len(STRING_SHAPES) and re.fullmatch(STRING_SHAPES[rank + 1], text):
        rank += 1
    return text, Point(XSD.string, rank, length=len(text))


def _boolean(text: str, _: Literal) -> tuple[Hashable, Point]:
    return _match("true|false|1|0", text)[0] in ("true", "1"), Point(XSD.boolean)


def _binary(text: str, literal: Literal) -> tuple[Hashable, Point]:
    if literal.datatype == XSD.hexBinary:
        octets = bytes.fromhex(_match("[0-9a-fA-F]*", text)[0])
    else:
        octets = base64.b64decode("".join(text.split()), validate=True)
    return octets, Point(literal.datatype, length=len(octets))


def _moment(text: str, literal: Literal) -> tuple[Hashable, Point]:
    """Seconds on the time line, and the zone: one instant in two zones is two values, though facets see one."""
    is_date = literal.datatype == XSD.date
    year, month, day, time, zone = _match(_DATE + ("()" if is_date else _TIME) + _ZONE, text).groups()
    cycles, year_in_cycle = divmod(int(year), 400)
    days = date(400 + year_in_cycle, int(month), int(day)).toordinal() + (cycles - 1) * 146_097
    offset = 0 if zone in (None, "Z") else int(zone[0] + "60") * (int(zone[1:3]) * 60 + int(zone[4:]))
    clock = 0 if is_date else int(time[:2]) * 3600 + int(time[3:5]) * 60 + Fraction(time[6:])
    seconds = days * DAY + clock - offset
    return (seconds, zone and offset), Point(XSD.date if is_date else XSD.dateTime, int(bool(zone)), seconds)


def _xml(_: str, literal: Literal) -> tuple[Hashable, Point]:
    from xml.etree.ElementTree import ParseError, canonicalize

    try:  # inside an element there can be no document type, and so no entity to expand
        return canonicalize(f"<x>{literal.lexical}</x>", with_comments=True), Point(RDF.XMLLiteral)
    except ParseError as error:
        raise ValueError(literal) from error


def _untagged(text: str, _: Literal) -> tuple[Hashable, Point]:
    raise ValueError(text)


_READERS: dict[Iri, Callable[[str, Literal], tuple[Hashable, Point]]] = {
    OWL.real: _real,
    XSD.float: _floating,
    XSD.double: _floating,
    XSD.string: _string,
    XSD.boolean: _boolean,
    XSD.hexBinary: _binary,
    XSD.base64Binary: _binary,
    XSD.anyURI: lambda text, _: (text, Point(XSD.anyURI, length=len(text))),
    XSD.dateTime: _moment,
    XSD.date: _moment,
    RDF.XMLLiteral: _xml,
    RDF.langString: _untagged,
}
