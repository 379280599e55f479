import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from owlrewrite.errors import InputError, LimitError
from owlrewrite.logic.rules import BOTTOM, SAME, TOP, Atom, ConjunctiveQuery, ExistentialRule, Predicate
from owlrewrite.logic.terms import Iri, Literal, Variable
from owlrewrite.logic.vocabulary import XSD
from owlrewrite.syntax.dlgp import parse_rules, read_rules
from owlrewrite.syntax.dlgp_printer import print_dlgp, show_rule

T = "http://example.org/t#"
X, Y, Z = map(Variable, "XYZ")
DOCUMENT = f"""% Everything that the format has.
@base <{T}>
@prefix t: <{T}>
@top thing
@una
@facts
[first] p(a), <Q>(t:b, X). a = t:b.
@rules
[ sale ] t:sale(X, Y, Z), p(Z):-<{T}Q>(X, Y), thing(X). % a comment
X = Y :- <Q>(Z, X), <Q>(Z, Y).
@constraints
! :- p(X), <Q>(X, "é\\n"@FR).
@queries
?(X) :- p(X).
? :- <Q>(a, 1.5).
"""


def test_every_kind_of_statement():
    p, q, sale = Predicate(Iri(T + "p"), 1), Predicate(Iri(T + "Q"), 2), Predicate(Iri(T + "sale"), 3)
    a, b = Iri(T + "a"), Iri(T + "b")
    read = parse_rules(DOCUMENT, "f.dlgp")
    assert read.rules == (
        ExistentialRule((), (p(a), q(b, X))),
        ExistentialRule((), (SAME(a, b),)),
        ExistentialRule((q(X, Y), TOP(X)), (sale(X, Y, Z), p(Z))),
        ExistentialRule((q(Z, X), q(Z, Y)), (SAME(X, Y),)),
        ExistentialRule((p(X), q(X, Literal("é\n", language="fr"))), (BOTTOM(X),)),
    )
    assert read.queries == (ConjunctiveQuery((X,), (p(X),)), ConjunctiveQuery((), (q(a, Literal("1.5", XSD.decimal)),)))
    assert (read.una, read.prefixes) == (True, {"t": T})
    assert (read.rules[2].label, read.rules[2].place) == ("sale", "f.dlgp:9")
    assert show_rule(read.rules[2], {"t": T}) == "[sale] t:sale(X, Y, Z), t:p(Z) :- t:Q(X, Y), owl:Thing(X)."


@pytest.mark.parametrize(
    ("written", "term"),
    [
        ("-12", Literal("-12", XSD.integer)),
        ("1e3", Literal("1e3", XSD.double)),
        ("true", Literal("true", XSD.boolean)),
        ("'it\\'s 100%'", Literal("it's 100%")),
        ('"""two "quoted"\nlines"""', Literal('two "quoted"\nlines')),
        ('""', Literal("")),
        ('"\\u00e9\\U0001F600"^^xsd:token', Literal("é😀", XSD.token)),
        (":a.b-c\\,d", Iri(T + "a.b-c,d")),
        ("élève", Iri(T + "élève")),
        ("Élève", Variable("Élève")),
        ("<#a>", Iri(T + "a")),
        ("<../a>", Iri("http://example.org/a")),
        ("<Two words>", Iri(T + "Two%20words")),
    ],
)
def test_terms(written, term):
    assert parse_rules(f"X = {written}.", prefixes={"": T}).rules[0].head[0].terms[1] == term


def test_a_bare_name_takes_the_base_then_the_empty_prefix_then_graals_default():
    def name(header, prefixes):
        return parse_rules(header + " p(a).", prefixes=prefixes).rules[0].head[0].predicate.name

    assert name("@base <urn:b:>", {"": T}) == "<urn:b:p>"
    assert name("@prefix : <urn:e:> .", {"": T}) == "<urn:e:p>"
    assert name("", {"": T}) == f"<{T}p>"
    assert name("", {}) == "<http://www.lirmm.fr/dlgp/p>"


def test_a_type_atom_is_a_class_atom():
    assert parse_rules("rdf:type(X, c) :- p(X).").rules == parse_rules("c(X) :- p(X).").rules


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p(a).\nq(X) :- p(X)", "f:2:13: unexpected end of input"),
        ("p(a).\n  ex:q(a).", "f:2:3: unknown prefix 'ex:'"),
        ("?(Y) :- p(X).", "f:1:3: the answer variable Y"),
        ('p("\\q").', "f:1:3: \\q is not an escape"),
        ('p("\\uD800").', "f:1:3: \\uD800 is not an escape"),
        ("p(X) :- rdf:type(X, C).", "f:1:9: the class in an rdf:type atom"),
        ("p(X) :- not q(X).", "f:1:13: unexpected 'q'"),
        ("@prefix a:b <urn:x>", "f:1:9: a prefix ends"),
    ],
)
def test_errors_name_the_place(text, message):
    with pytest.raises(InputError) as caught:
        parse_rules(text, "f")
    assert str(caught.value).startswith(message) and str(caught.value).endswith("^")


def test_only_ground_facts_may_be_of_any_length():
    atoms = ", ".join(f"p(a{i})" for i in range(300))
    assert len(parse_rules(atoms + ".").rules[0].head) == 300
    with pytest.raises(LimitError, match="200 atoms"):
        parse_rules(f"q(a) :- {atoms}.")


def test_a_file_as_windows_saves_it(tmp_path):
    path = tmp_path / "règles.dlgp.gz"
    path.write_bytes(gzip.compress(DOCUMENT.replace("\n", "\r\n").encode("utf-16")))
    assert read_rules(path) == parse_rules(DOCUMENT)


iris = st.text(max_size=4).map(lambda local: Iri(T + local))
literals = st.builds(Literal, st.text(max_size=4), st.sampled_from([None, XSD.integer, Iri("urn:d")]))
terms = st.one_of(st.sampled_from([X, Y, Z]), iris, literals)
atoms = st.builds(lambda name, ts: Atom(Predicate(name, len(ts)), tuple(ts)), iris, st.lists(terms, max_size=3))
conjunctions = st.lists(atoms | st.builds(SAME, terms, terms), min_size=1, max_size=3, unique=True).map(tuple)


@given(conjunctions, conjunctions, st.text(max_size=5))
def test_what_is_printed_reads_back(body, head, label):
    rule, query = ExistentialRule(body, head, label), ConjunctiveQuery(body[0].terms, body)
    read = parse_rules(print_dlgp([query], [rule], {"t": T, "bad prefix": "http://"}))
    assert (read.rules, read.queries) == ((rule,), (query,))


def test_names_that_dlgp_cannot_spell_stay_apart():
    variables = tuple(map(Variable, ["x", "X", "_1", "é", "è"]))
    query = ConjunctiveQuery(variables, tuple(Predicate(name, 5)(*variables) for name in ["∃r", "∃s", "a:b", "h"]))
    [read] = parse_rules(print_dlgp([query], [], {})).queries
    assert (len(set(read.answer)), len(read.atoms)) == (5, 4)


def test_any_damage_gives_rules_or_an_input_error():
    parsed = []

    @settings(max_examples=500)
    @given(st.integers(0, len(DOCUMENT)), st.integers(0, 9), st.text("\"'\\<>[]:.-,()@%^?!=uU/ \nXa1\0é", max_size=6))
    def check(start, length, inserted):
        try:
            read = parse_rules(DOCUMENT[:start] + inserted + DOCUMENT[start + length :])
        except InputError as error:
            assert error.line is not None
        else:
            assert all(rule.head and rule.place for rule in read.rules)
            parsed.append(read)

    check()
    assert 70 <= len(parsed) <= 450
