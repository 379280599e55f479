"""Hands generated axioms, rules and triples to the product as a user would: as files, through `Reasoner`."""

from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from tempfile import TemporaryDirectory

from owlrewrite import Reasoner
from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.rules import SAME, TOP
from owlrewrite.logic.terms import Variable
from owlrewrite.logic.vocabulary import OWL

KEYWORDS = {
    c.And: "ObjectIntersectionOf",
    c.Or: "ObjectUnionOf",
    c.Not: "ObjectComplementOf",
    c.OneOf: "ObjectOneOf",
    c.Some: "ObjectSomeValuesFrom",
    c.Only: "ObjectAllValuesFrom",
    c.HasValue: "ObjectHasValue",
    c.HasSelf: "ObjectHasSelf",
    c.AtLeast: "ObjectMinCardinality",
    c.AtMost: "ObjectMaxCardinality",
    c.DataOneOf: "DataOneOf",
    c.DataNot: "DataComplementOf",
    ax.DisjointClasses: "DisjointClasses",
    ax.DisjointProperties: "DisjointObjectProperties",
    ax.Domain: "ObjectPropertyDomain",
    ax.Range: "ObjectPropertyRange",
    ax.ClassAssertion: "ClassAssertion",
    ax.SubClassOf: "SubClassOf",
    ax.EquivalentClasses: "EquivalentClasses",
    ax.SubPropertyOf: "SubObjectPropertyOf",
}


def reasoner_of(axioms=(), rules=(), **options):
    ontology = "\n".join(["Ontology(", *map(functional, axioms), ")"])
    program = "\n".join([f"@top {TOP.iri}", *map(dlgp, rules)])
    with _file(ontology, ".ofn") as ontology_file, _file(program, ".dlgp") as rule_file:
        return Reasoner(ontology_file, rules=[rule_file] if rules else [], **options)


@contextmanager
def graph_of(reasoner, triples, engine="auto"):
    with _file("".join(f"{s} {p} {o} .\n" for s, p, o in triples), ".nt") as data:
        yield reasoner.over(data, engine=engine)


def rows_of(result):
    """Tuples of terms as N-Triples spells them. A true ASK has one empty row."""
    if result.type == "ASK":
        return [()] if result.askAnswer else []
    return [tuple(term.n3() for term in row) for row in result]


def functional(part):
    """An axiom, or a part of one, in functional syntax."""
    match part:
        case c.Role(iri, inverse):
            return f"ObjectInverseOf({iri})" if inverse else iri
        case Variable():
            return f"Variable(<urn:{part.name}>)"
        case str() | int():
            return str(part)
        case tuple():
            return " ".join(map(functional, part))
        case c.And((operand,)) | c.Or((operand,)):
            return functional(operand)
        case ax.Characteristic(trait, role):
            return f"{trait.value}{_kind(role)}Property({functional(role)})"
        case ax.SubPropertyChain(chain, sup):
            return f"SubObjectPropertyOf(ObjectPropertyChain({functional(chain)}) {functional(sup)})"
        case c.Datatype(iri, facets):
            return f"DatatypeRestriction({iri} {functional(facets)})" if facets else iri
        case ax.HasKey(concept, roles):
            objects, values = (functional(tuple(r for r in roles if r.data is data)) for data in (False, True))
            return f"HasKey({functional(concept)} ({objects}) ({values}))"
        case ax.SwrlRule(body, head):
            return f"DLSafeRule(Body({functional(body)}) Head({functional(head)}))"
        case ax.SwrlAtom(c.Role(OWL.sameAs | OWL.differentFrom as iri), terms):
            return f"{'SameIndividual' if iri == OWL.sameAs else 'DifferentIndividuals'}Atom({functional(terms)})"
        case ax.SwrlAtom(predicate, terms):
            return f"{'Class' if len(terms) == 1 else 'ObjectProperty'}Atom({functional((predicate, terms))})"
    arguments = tuple(getattr(part, field.name) for field in fields(part))
    roles = (item for item in getattr(part, "operands", arguments) if isinstance(item, c.Role))
    return f"{KEYWORDS[type(part)].replace('Object', next(map(_kind, roles), 'Object'))}({functional(arguments)})"


def _kind(role):
    return "Data" if role.data else "Object"


def dlgp(rule):
    head, body = (", ".join(map(_atom, atoms)) for atoms in (rule.head, rule.body))
    return f"{head} :- {body}." if body else f"{head}."


def _atom(atom):
    terms = [term.name if isinstance(term, Variable) else term for term in atom.terms]
    return " = ".join(terms) if atom.predicate == SAME else f"{atom.predicate.iri}({', '.join(terms)})"


@contextmanager
def _file(text, suffix):
    with TemporaryDirectory() as folder:
        path = Path(folder, "case").with_suffix(suffix)
        path.write_text(text, encoding="utf-8")
        yield path
