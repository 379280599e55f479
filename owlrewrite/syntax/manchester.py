"""Axioms and expressions in Manchester syntax, on one line, as Protégé shows them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Iri, Literal, Term
from owlrewrite.logic.vocabulary import OWL, STANDARD_PREFIXES, SWRLB, XSD

KEYWORDS = frozenset(
    ("and", "or", "not", "some", "only", "value", "min", "max", "exactly", "that", "inverse", "Self", "true", "false")
)
FACET_SIGNS = {XSD.minInclusive: ">=", XSD.minExclusive: ">", XSD.maxInclusive: "<=", XSD.maxExclusive: "<"}

_WORD = r"[^\W\d](?:[\w.-]*\w)?"
_BARE_LITERALS = {XSD.integer: r"[+-]?[0-9]+", XSD.decimal: r"[+-]?[0-9]+\.[0-9]+", XSD.boolean: "true|false"}
_BOUNDS = {c.AtLeast: "min", c.AtMost: "max", c.Exactly: "exactly"}
_SETS: dict[type, tuple[str, str]] = {
    ax.EquivalentClasses: ("EquivalentTo", "EquivalentClasses"),
    ax.DisjointClasses: ("DisjointWith", "DisjointClasses"),
    ax.EquivalentProperties: ("EquivalentTo", "EquivalentProperties"),
    ax.DisjointProperties: ("DisjointWith", "DisjointProperties"),
    ax.InverseProperties: ("InverseOf", "InverseProperties"),
    ax.SameIndividual: ("SameAs", "SameIndividual"),
    ax.DifferentIndividuals: ("DifferentFrom", "DifferentIndividuals"),
}

Shown = ax.Axiom | c.Filler | c.Role | Term


class Manchester:
    """A printer. A name is shown by its label, if that is its alone; else with a prefix; else in full.

    >>> pizza = Manchester({"": "http://example.org/"})
    >>> pizza.show(c.Some(c.Role(Iri("http://example.org/hasTopping")), c.Not(Iri("http://example.org/Meat"))))
    'hasTopping some (not Meat)'
    """

    def __init__(self, prefixes: Mapping[str, str] | None = None, labels: Mapping[Iri, str] | None = None) -> None:
        known = {**STANDARD_PREFIXES, "swrlb": SWRLB.prefix, **(prefixes or {})}
        self._prefixes = sorted(known.items(), key=_preference)
        self._labels = labels or {}

    def show(self, item: Shown) -> str:
        match item:
            case Iri():
                return self._name(item)
            case Literal():
                return self._literal(item)
            case str():
                return str(item)
            case c.Role(iri, inverse):
                return f"inverse {self._name(iri)}" if inverse else self._name(iri)
        return self._expression(item) or self._axiom(item)

    @cached_property
    def _uses_of_label(self) -> Counter[str]:
        return Counter(self._labels.values())

    def _name(self, iri: Iri) -> str:
        label = self._labels.get(iri)
        if label and self._uses_of_label[label] == 1:
            label = " ".join("".join(letter if letter.isprintable() else " " for letter in label).split())
            return label if _is_word(label) else "'" + re.sub(r"['\\]", r"\\\g<0>", label) + "'"
        for prefix, namespace in self._prefixes:
            if iri.startswith(namespace, 1) and re.fullmatch(r"\w(?:[\w.-]*\w)?", local := iri.value[len(namespace) :]):
                return local if not prefix and _is_word(local) else f"{prefix}:{local}"
        return str(iri)

    def _literal(self, literal: Literal) -> str:
        if literal.language or literal.datatype == XSD.string:
            return str(literal)
        if literal.datatype in _BARE_LITERALS and re.fullmatch(_BARE_LITERALS[literal.datatype], literal.lexical):
            return literal.lexical
        return f"{Literal(literal.lexical)}^^{self._name(literal.datatype)}"

    def _expression(self, item: Shown) -> str | None:
        match item:
            case c.And(operands) | c.DataAnd(operands):
                return " and ".join(map(self._nested, operands))
            case c.Or(operands) | c.DataOr(operands):
                return " or ".join(map(self._nested, operands))
            case c.OneOf(members) | c.DataOneOf(members):
                return f"{{{self._listed(members)}}}"
            case c.Not(operand) | c.DataNot(operand):
                return f"not {self._nested(operand)}"
            case c.Some(role, filler):
                return f"{self.show(role)} some {self._nested(filler)}"
            case c.Only(role, filler):
                return f"{self.show(role)} only {self._nested(filler)}"
            case c.HasValue(role, value):
                return f"{self.show(role)} value {self.show(value)}"
            case c.HasSelf(role):
                return f"{self.show(role)} Self"
            case c.Cardinality(count, role, filler):
                bound = f"{self.show(role)} {_BOUNDS[type(item)]} {count}"
                return bound if filler in (c.THING, c.ANY_LITERAL) else f"{bound} {self._nested(filler)}"
            case c.Datatype(iri, facets):
                shown = (f"{FACET_SIGNS.get(facet, facet.local_name)} {self.show(value)}" for facet, value in facets)
                return self._name(iri) + (f"[{', '.join(shown)}]" if facets else "")
        return None

    def _axiom(self, item: Shown) -> str:
        show = self.show
        match item:
            case ax.SubClassOf(sub, sup):
                return f"{show(sub)} SubClassOf {show(sup)}"
            case ax.SubPropertyOf(sub_role, sup_role):
                return f"{show(sub_role)} SubPropertyOf {show(sup_role)}"
            case ax.SubPropertyChain(chain, sup_role):
                return f"{' o '.join(map(show, chain))} SubPropertyOf {show(sup_role)}"
            case ax.DisjointUnion(union, parts):
                return f"{show(union)} DisjointUnionOf {self._listed(parts)}"
            case ax.Domain(role, concept):
                return f"{show(role)} Domain {show(concept)}"
            case ax.Range(role, filler):
                return f"{show(role)} Range {show(filler)}"
            case ax.Characteristic(trait, role):
                return f"{trait.value}: {show(role)}"
            case ax.DatatypeDefinition(datatype, data_range):
                return f"{show(datatype)} EquivalentTo {show(data_range)}"
            case ax.HasKey(concept, roles):
                return f"{show(concept)} HasKey {self._listed(roles)}"
            case ax.ClassAssertion(concept, individual):
                return f"{show(individual)} Type {show(concept)}"
            case ax.PropertyAssertion(role, subject, value):
                return f"{show(subject)} {show(role)} {show(value)}"
            case ax.NegativePropertyAssertion(role, subject, value):
                return f"not ({show(subject)} {show(role)} {show(value)})"
            case ax.SwrlRule(body, head):
                return f"{', '.join(map(self._atom, body))} -> {', '.join(map(self._atom, head))}".strip()
            case c.Operands(operands):
                between, before = _SETS[type(item)]
                if len(operands) in (1, 2):
                    return f"{show(operands[0])} {between} {show(operands[-1])}"
                return f"{before}: {self._listed(operands)}"
        raise TypeError(f"not an axiom or expression: {item!r}")

    def _atom(self, atom: ax.SwrlAtom | ax.SwrlBuiltin) -> str:
        predicate = atom.builtin if isinstance(atom, ax.SwrlBuiltin) else atom.predicate
        if isinstance(predicate, c.Role):
            special = {OWL.sameAs: "SameAs", OWL.differentFrom: "DifferentFrom"}.get(predicate.iri)
            name = special or (f"({self.show(predicate)})" if predicate.inverse else self.show(predicate))
        else:
            name = self._nested(predicate)
        return f"{name}({self._listed(atom.terms)})"

    def _nested(self, filler: c.Filler) -> str:
        simple = isinstance(filler, Iri | c.Datatype | c.OneOf | c.DataOneOf)
        return self.show(filler) if simple else f"({self.show(filler)})"

    def _listed(self, items: Iterable[Shown]) -> str:
        return ", ".join(map(self.show, items))


def _preference(entry: tuple[str, str]) -> tuple[int, bool, int, str]:
    """The longest namespace first; of its prefixes a standard one, and else the shortest."""
    prefix, namespace = entry
    return -len(namespace), prefix not in STANDARD_PREFIXES, len(prefix), prefix


def _is_word(text: str) -> bool:
    return re.fullmatch(_WORD, text) is not None and text not in KEYWORDS
