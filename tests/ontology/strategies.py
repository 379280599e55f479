"""Random axioms, each with its text in functional syntax, which is built without the code under test."""

from hypothesis import strategies as st

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Literal, Variable
from owlrewrite.logic.vocabulary import SWRLB, XSD
from tests.ontology.samples import EX

CLASSES, OBJECT_PROPERTIES, DATA_PROPERTIES = [EX.A, EX.B, EX["or"], EX["1.0"]], [EX.r, EX.inverse], [EX.d, EX.min]
INDIVIDUALS = [EX.a, EX.b, EX.true]


def construct(keyword, build, *arguments):
    """From strategies for pairs of value and text, the strategy for the pair of the whole."""
    return st.tuples(*arguments).map(
        lambda pairs: (build(*(value for value, _ in pairs)), f"{keyword}({' '.join(text for _, text in pairs)})")
    )


def several(strategy, least=2, most=3):
    lists = st.lists(strategy, min_size=least, max_size=most, unique_by=lambda pair: pair[0])
    return lists.map(lambda pairs: (tuple(value for value, _ in pairs), " ".join(text for _, text in pairs)))


def named(iris, build=lambda iri: iri):
    return st.sampled_from([(build(iri), str(iri)) for iri in iris])


def _string(text, language):
    quoted = '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return Literal(text, language=language), quoted + (f"@{language}" if language else "")


classes, individuals = named([*CLASSES, c.THING, c.NOTHING]), named(INDIVIDUALS)
counts = st.integers(0, 3).map(lambda n: (n, str(n)))
plain_roles = named(OBJECT_PROPERTIES, c.Role)
roles = plain_roles | construct("ObjectInverseOf", c.Role.inverted, plain_roles)
data_roles = named(DATA_PROPERTIES, lambda iri: c.Role(iri, data=True))
numbers = st.sampled_from([("01", XSD.integer), ("-1.50", XSD.decimal), ("1e3", XSD.float), ("true", XSD.boolean)]).map(
    lambda pair: (Literal(*pair), f'"{pair[0]}"^^{pair[1]}')
)
literals = numbers | st.builds(_string, st.text('a"\\ <#é', max_size=4), st.sampled_from([None, "en-gb"]))
data_ranges = st.recursive(
    named([XSD.integer, XSD.string], c.Datatype)
    | construct("DataOneOf", c.DataOneOf, several(literals, 1))
    | construct(
        "DatatypeRestriction",
        lambda datatype, facet, value: c.Datatype(datatype, ((facet, value),)),
        *(named([XSD.decimal]), named([XSD.maxExclusive, XSD.minInclusive, XSD.length]), numbers),
    ),
    lambda inner: (
        construct("DataComplementOf", c.DataNot, inner)
        | construct("DataUnionOf", c.DataOr, several(inner))
        | construct("DataIntersectionOf", c.DataAnd, several(inner))
    ),
    max_leaves=3,
)
_BOUNDS = {"Min": c.AtLeast, "Max": c.AtMost, "Exact": c.Exactly}


def _restrictions(word, role, filler):
    bounded = [construct(f"{word}{name}Cardinality", kind, counts, role, filler) for name, kind in _BOUNDS.items()]
    some = construct(f"{word}SomeValuesFrom", c.Some, role, filler)
    return st.one_of(some, construct(f"{word}AllValuesFrom", c.Only, role, filler), *bounded)


def _compound(inner):
    return st.one_of(
        construct("ObjectIntersectionOf", c.And, several(inner)),
        construct("ObjectUnionOf", c.Or, several(inner)),
        construct("ObjectComplementOf", c.Not, inner),
        _restrictions("Object", roles, inner),
    )


_leaves = st.one_of(
    construct("ObjectOneOf", c.OneOf, several(individuals, 1)),
    construct("ObjectHasValue", c.HasValue, roles, individuals),
    construct("ObjectHasSelf", c.HasSelf, roles),
)
object_concepts = st.recursive(classes | _leaves.map(tuple), _compound, max_leaves=3)
_data_leaves = _restrictions("Data", data_roles, data_ranges) | construct(
    "DataHasValue", c.HasValue, data_roles, literals
)
concepts = st.recursive(classes | _leaves.map(tuple) | _data_leaves.map(tuple), _compound, max_leaves=4)

_terms = st.sampled_from([(Variable(name), f"Variable(<urn:v#{name}>)") for name in "xy"]) | individuals
_atoms = st.one_of(
    construct("ClassAtom", lambda concept, term: ax.SwrlAtom(concept, (term,)), concepts, _terms),
    construct("DataRangeAtom", lambda data_range, term: ax.SwrlAtom(data_range, (term,)), data_ranges, literals),
    construct("ObjectPropertyAtom", lambda role, *terms: ax.SwrlAtom(role, terms), roles, _terms, _terms),
    construct("DataPropertyAtom", lambda role, *terms: ax.SwrlAtom(role, terms), data_roles, _terms, literals),
    construct("BuiltInAtom", ax.SwrlBuiltin, named([SWRLB.add]), several(literals, 1)),
)
_kinds = (
    construct("SubClassOf", ax.SubClassOf, concepts, concepts),
    construct("EquivalentClasses", ax.EquivalentClasses, several(concepts, most=2)),
    construct("DisjointClasses", ax.DisjointClasses, several(concepts)),
    construct("DisjointUnion", ax.DisjointUnion, named(CLASSES), several(concepts)),
    construct("SubObjectPropertyOf", ax.SubPropertyOf, roles, roles),
    construct("SubDataPropertyOf", ax.SubPropertyOf, data_roles, data_roles),
    construct(
        "SubObjectPropertyOf", ax.SubPropertyChain, construct("ObjectPropertyChain", tuple, several(roles)), roles
    ),
    construct("EquivalentObjectProperties", ax.EquivalentProperties, several(roles, most=2)),
    construct("DisjointObjectProperties", ax.DisjointProperties, several(roles)),
    construct("DisjointDataProperties", ax.DisjointProperties, several(data_roles)),
    construct("InverseObjectProperties", ax.InverseProperties, several(roles, most=2)),
    construct("ObjectPropertyDomain", ax.Domain, roles, concepts),
    construct("DataPropertyDomain", ax.Domain, data_roles, concepts),
    construct("ObjectPropertyRange", ax.Range, roles, concepts),
    construct("DataPropertyRange", ax.Range, data_roles, data_ranges),
    st.sampled_from(ax.Trait).flatmap(
        lambda trait: construct(f"{trait.value}ObjectProperty", lambda role: ax.Characteristic(trait, role), roles)
    ),
    construct("DatatypeDefinition", ax.DatatypeDefinition, named([EX.size]), data_ranges),
    construct(
        "HasKey",
        lambda concept, objects, values: ax.HasKey(concept, objects + values),
        *(concepts, construct("", tuple, several(roles, 0)), construct("", tuple, several(data_roles, 1))),
    ),
    construct("SameIndividual", ax.SameIndividual, several(individuals, most=2)),
    construct("DifferentIndividuals", ax.DifferentIndividuals, several(individuals)),
    construct("ClassAssertion", ax.ClassAssertion, concepts, individuals),
    construct("ObjectPropertyAssertion", ax.PropertyAssertion, plain_roles, individuals, individuals),
    construct("DataPropertyAssertion", ax.PropertyAssertion, data_roles, individuals, literals),
    construct("NegativeObjectPropertyAssertion", ax.NegativePropertyAssertion, roles, individuals, individuals),
    construct("NegativeDataPropertyAssertion", ax.NegativePropertyAssertion, data_roles, individuals, literals),
    construct(
        "DLSafeRule",
        ax.SwrlRule,
        construct("Body", tuple, several(_atoms, 0)),
        construct("Head", tuple, several(_atoms, 1)),
    ),
)


@st.composite
def _any_kind(draw):
    return draw(_kinds[draw(st.integers(0, len(_kinds) - 1))])


axioms = _any_kind()
DECLARATIONS = " ".join(f"Declaration(DataProperty({iri}))" for iri in DATA_PROPERTIES)
