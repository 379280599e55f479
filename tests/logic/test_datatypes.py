import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from owlrewrite.logic.concepts import ANY_LITERAL, DataAnd, DataNot, DataOneOf, DataOr, Datatype
from owlrewrite.logic.datatypes import (
    all_values,
    contains,
    expand,
    has_values,
    membership,
    only_value,
    same_value,
    value_of,
)
from owlrewrite.logic.datatypes.patterns import matches
from owlrewrite.logic.datatypes.values import NoValue
from owlrewrite.logic.terms import Iri, Literal, Variable
from owlrewrite.logic.vocabulary import OWL, RDF, XSD
from tests.logic.sparql_values import passing

MINE = Iri("http://example.org/mine")


def lit(text, datatype="integer"):
    return Literal(str(text), XSD[datatype])


def limited(datatype, **facets):
    return Datatype(XSD[datatype], tuple((XSD[name], limit) for name, limit in facets.items()))


NUMBERS = [lit(n) for n in (-129, -1, 0, 1, 2, 3, 300)] + [lit(n, "decimal") for n in ("1.0", "2.5")] + [lit(2, "int")]
FLOATS = [lit(n, "double") for n in ("0", "-0", "1", "2.5", "INF", "NaN")]
TIMES = [
    lit(f"2020-01-{day}:00:00{zone}", "dateTime") for day in ("01T10", "01T11", "02T12") for zone in ("", "Z", "+01:00")
]
DATES = [lit(f"2020-01-0{day}{zone}", "date") for day in (1, 2, 3) for zone in ("", "Z", "-05:00")]
TEXTS = [Literal(text) for text in ("", "a", "ab", "a b", " a", "a:b", "1a", "a\n", "a$")]
OTHERS = [Literal("a", language="en-gb"), lit("true", "boolean"), lit(0, "boolean"), lit(1, "float")]
OTHERS += [lit("0A", "hexBinary"), lit("YWI=", "base64Binary"), lit("a", "anyURI")]
LITERALS = NUMBERS + FLOATS + TIMES + DATES + TEXTS + OTHERS
NAMES = "integer decimal byte positiveInteger double float string token Name NCName boolean dateTime dateTimeStamp date"


def with_facet(datatypes, facets, limits):
    return st.builds(
        lambda datatype, facet, limit: limited(datatype, **{facet: limit}),
        *map(st.sampled_from, (datatypes, facets, limits)),
    )


ORDER = ["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"]
RANGES = st.recursive(
    st.one_of(
        st.sampled_from([Datatype(iri) for iri in (*map(XSD.__getitem__, NAMES.split()), RDF.PlainLiteral, OWL.real)]),
        with_facet(["integer", "decimal"], ORDER, NUMBERS),
        with_facet(["double"], ORDER, FLOATS),
        with_facet(["dateTime"], ORDER, TIMES),
        with_facet(["date"], ORDER, DATES),
        with_facet(["string", "hexBinary", "base64Binary"], ["length", "minLength", "maxLength"], NUMBERS[2:5]),
        with_facet(["string"], ["pattern"], [Literal(pattern) for pattern in ("a|ab", "[a-z]+", "a$", r"\s?a")]),
        st.lists(st.sampled_from(LITERALS), min_size=1, max_size=3).map(DataOneOf),
    ),
    lambda inner: inner.map(DataNot) | st.tuples(inner, inner).map(DataAnd) | st.tuples(inner, inner).map(DataOr),
    max_leaves=4,
)


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        (lit(1, "int"), lit("1.0", "decimal"), True),
        (Literal("1/2", OWL.rational), lit(".5", "decimal"), True),
        (lit(1, "float"), lit(1, "double"), False),
        (lit(1, "double"), lit(1), False),
        (lit(0, "float"), lit("-0", "float"), False),
        (lit("16777217", "float"), lit("16777216", "float"), True),
        (lit("1e50", "float"), lit("INF", "float"), True),
        (Literal("a@EN", RDF.PlainLiteral), Literal("a", language="en"), True),
        (Literal("a@", RDF.PlainLiteral), lit("a", "token"), True),
        (lit("a", "anyURI"), Literal("a"), False),
        (lit("2019-12-31T24:00:00Z", "dateTime"), lit("2020-01-01T00:00:00+00:00", "dateTimeStamp"), True),
        (lit("2020-01-01T01:00:00+01:00", "dateTime"), lit("2020-01-01T00:00:00Z", "dateTime"), False),
        (lit("0a", "hexBinary"), lit("0A", "hexBinary"), True),
        (Literal("<a b='1'/>", RDF.XMLLiteral), Literal('<a b="1"></a>', RDF.XMLLiteral), True),
        (lit("P1Y", "duration"), lit("P12M", "duration"), None),
        (lit("2020", "gYear"), lit(2020), False),
        (Literal("1", MINE), lit(1), None),
    ],
)
def test_same_value(one, other, same):
    assert same_value(one, other) is same


def test_ill_typed_and_unknown_differ():
    for literal in (lit("x"), lit(128, "byte"), lit("1.0"), lit("2021-02-29", "date"), lit("a b", "NCName")):
        assert value_of(literal) is NoValue.ILL_TYPED
        assert contains(Datatype(literal.datatype), literal) is False
    assert value_of(Literal("x", MINE)) is NoValue.UNKNOWN
    assert contains(Datatype(MINE), Literal("x", MINE)) is True
    assert contains(Datatype(MINE), lit(1)) is None


@pytest.mark.parametrize(
    ("inside", "outside", "size"),
    [
        ([Datatype(XSD.byte)], [DataOneOf((lit(1), lit("1.0", "decimal"), lit(300)))], 255),
        ([Datatype(XSD.boolean)], [], 2),
        ([Datatype(XSD.integer), Datatype(XSD.string)], [], 0),
        ([limited("float", minExclusive=lit(0, "float"), maxExclusive=lit("1.401298464324817e-45", "float"))], [], 0),
        ([limited("double", minInclusive=lit(0, "double"), maxInclusive=lit(0, "double"))], [], 2),
        ([limited("hexBinary", maxLength=lit(1))], [], 257),
        ([limited("string", maxLength=lit(0))], [], 1),
        ([limited("date", minInclusive=DATES[0], maxInclusive=DATES[0])], [], 1),
        ([], [ANY_LITERAL], 0),
    ],
)
def test_sizes(inside, outside, size):
    assert has_values(inside, outside, size) is True
    assert has_values(inside, outside, size + 1) is False


def test_what_cannot_be_told():
    assert has_values([Datatype(MINE)]) is None
    assert has_values([limited("string", pattern=Literal(r"\d{3}-[A-Z]+"))]) is True
    assert has_values([limited("string", pattern=Literal("a")), limited("string", pattern=Literal("b"))]) is None


def test_only_value():
    assert only_value([limited("integer", minExclusive=lit(4), maxExclusive=lit(6))]) == lit(5)
    assert only_value([Datatype(XSD.nonNegativeInteger), Datatype(XSD.nonPositiveInteger)]) == lit(0)
    assert only_value([DataOneOf((lit(1), lit(2))), DataOneOf((lit(2), lit(3)))]) == lit(2)
    assert only_value([limited("decimal", minExclusive=lit(4), maxExclusive=lit(6))]) is None


def test_expand_stops_at_a_cycle():
    assert expand(DataNot(Datatype(MINE)), {MINE: Datatype(XSD.int)}) == DataNot(Datatype(XSD.int))
    assert expand(Datatype(MINE), {MINE: DataNot(Datatype(MINE))}) == DataNot(Datatype(MINE))


@settings(max_examples=300)
@given(RANGES)
@example(limited("date", minInclusive=DATES[0], maxExclusive=DATES[-1]))
@example(DataNot(limited("double", minInclusive=FLOATS[-1])))
def test_conditions_agree_with_contains(data_range):
    condition, exact = membership(data_range, Variable("x"))
    members = {literal for literal in LITERALS if contains(data_range, literal)}
    assert exact
    assert passing(condition, [*LITERALS, MINE]) == members
    assert has_values([data_range], count=len(set(map(value_of, members)))) is not False


@given(RANGES)
def test_counts_agree_with_enumeration(data_range):
    window = limited("integer", minInclusive=lit(-140), maxInclusive=lit(5))
    size = sum(contains(data_range, lit(n)) for n in range(-140, 6))
    assert has_values([window, data_range], count=size) is True
    assert has_values([window, data_range], count=size + 1) is False
    assert len(all_values([window, data_range], size)) == size


PATTERNS = st.recursive(
    st.sampled_from(["a", "b", ".", "[^a]", "[a-c]", r"\d"]),
    lambda inner: (
        st.builds("{}{}".format, inner, inner)
        | st.builds("({}|{})".format, inner, inner)
        | st.builds("({}){}".format, inner, st.sampled_from(["*", "+", "?", "{2}", "{1,2}", "{2,}"]))
    ),
    max_leaves=4,
)


@settings(max_examples=300)
@given(PATTERNS, st.text("ab1", max_size=4))
def test_patterns_agree_with_python(pattern, text):
    assert matches(pattern, text) is bool(re.fullmatch(pattern, text))


def test_patterns_of_xml_schema():
    assert matches("(a*)*b", "a" * 200) is False
    assert matches(r"[a-z-[aeiou]]\p{Lu}\i", "bÉ_") is True
    assert matches("[a-z-[aeiou]]", "e") is False
    assert matches("(a", "a") is None
