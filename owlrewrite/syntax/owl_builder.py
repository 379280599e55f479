"""Expressions and axioms from the constructs of the functional syntax, with their arguments checked."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple, cast

from owlrewrite.errors import InputError
from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Blank, Constant, Individual, Iri, Literal, Term
from owlrewrite.logic.vocabulary import OWL, SWRLB
from owlrewrite.syntax.owl import (
    MAX_NESTING,
    Argument,
    Construct,
    RuleVariables,
    combined,
    is_builtin_datatype,
    too_deep,
)

_QUANTIFIERS: dict[str, type[c.Some | c.Only]] = {"SomeValuesFrom": c.Some, "AllValuesFrom": c.Only}
_BOUNDS: dict[str, type[c.AtLeast | c.AtMost | c.Exactly]] = {
    "MinCardinality": c.AtLeast,
    "MaxCardinality": c.AtMost,
    "ExactCardinality": c.Exactly,
}
_BUILTINS = (f"<{SWRLB.prefix}", "<http://swrl.stanford.edu/ontologies/built-ins/", "<http://sqwrl.stanford.edu/")
_TRAITS = {f"{trait.value}Property": trait for trait in ax.Trait}


class Vocabulary(NamedTuple):
    """What is known of names, for constructs that do not say; and where to note each name with its kind of entity."""

    is_data_property: Callable[[Iri], bool]
    is_datatype: Callable[[Iri], bool]
    note: Callable[[str, Iri], object] = lambda kind, iri: None


class ExpressionBuilder:
    """Builds expressions from constructs. Blank nodes get `label` before their own."""

    def __init__(self, source: str | None, vocabulary: Vocabulary, label: str = "") -> None:
        self.source, self.vocabulary, self.label = source, vocabulary, label
        self.line: int | None = None

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.line)

    def concept(self, argument: Argument, depth: int = 0) -> c.Concept:
        if not isinstance(argument, Construct) or argument.kind == "Class":
            return self.entity(argument, "Class")
        kind, data = self._entered(argument, depth)
        match kind, argument.arguments:
            case "IntersectionOf" | "UnionOf", [_, *_] as operands if not data:
                concepts = [self.concept(operand, depth + 1) for operand in operands]
                return cast(c.Concept, combined(c.And if kind == "IntersectionOf" else c.Or, concepts))
            case "ComplementOf", [operand] if not data:
                return c.Not(self.concept(operand, depth + 1))
            case "OneOf", [_, *_] as members if not data:
                return c.OneOf(tuple(map(self.individual, members)))
            case "HasSelf", [role] if not data:
                return c.HasSelf(self.role(role, False))
            case "HasValue", [role, value]:
                return c.HasValue(*self._role_and_value(role, value, data))
            case _, [role, filler] if kind in _QUANTIFIERS:
                return _QUANTIFIERS[kind](*self._role_and_filler(role, filler, data, depth))
            case _, [int(count), role, filler] if kind in _BOUNDS:
                return _BOUNDS[kind](count, *self._role_and_filler(role, filler, data, depth))
            case _, [int(count), role] if kind in _BOUNDS:
                bounded = self.role(role, data)
                return _BOUNDS[kind](count, bounded, c.top(bounded))
        raise self._misplaced(argument, "a class expression")

    def data_range(self, argument: Argument, depth: int = 0) -> c.DataRange:
        if not isinstance(argument, Construct) or argument.kind == "Datatype":
            return c.Datatype(self.entity(argument, "Datatype"))
        kind, data = self._entered(argument, depth)
        match kind if data is not False else None, argument.arguments:
            case "IntersectionOf" | "UnionOf", [_, *_] as operands:
                ranges = [self.data_range(operand, depth + 1) for operand in operands]
                return cast(c.DataRange, combined(c.DataAnd if kind == "IntersectionOf" else c.DataOr, ranges))
            case "ComplementOf", [operand]:
                return c.DataNot(self.data_range(operand, depth + 1))
            case "OneOf", [_, *_] as members:
                return c.DataOneOf(tuple(map(self.literal, members)))
            case "DatatypeRestriction", [datatype, *rest] if rest and len(rest) % 2 == 0:
                facets = zip(map(self.iri, rest[::2]), map(self.literal, rest[1::2]), strict=True)
                return c.Datatype(self.entity(datatype, "Datatype"), tuple(facets))
        raise self._misplaced(argument, "a data range")

    def role(self, argument: Argument, data: bool | None) -> c.Role:
        match argument:
            case Construct("ObjectInverseOf", [inverted]) if not data:
                return c.Role(self.entity(inverted, "ObjectProperty"), inverse=True)
            case Construct("ObjectProperty" | "DataProperty" as kind) if data is None:
                data = kind == "DataProperty"
            case Iri() if data is None:
                data = self.vocabulary.is_data_property(argument)
        return c.Role(self.entity(argument, "DataProperty" if data else "ObjectProperty"), data=bool(data))

    def entity(self, argument: Argument, kind: str) -> Iri:
        """OWL/XML says the kind of a name each time that it is used."""
        if isinstance(argument, Construct) and argument.kind == kind and len(argument.arguments) == 1:
            argument = argument.arguments[0]
        if not isinstance(argument, Iri):
            raise self._misplaced(argument, f"the name of {'an' if kind[0] in 'AO' else 'a'} {kind}")
        self.vocabulary.note(kind, argument)
        return argument

    def individual(self, argument: Argument) -> Individual:
        return self.blank(argument) if isinstance(argument, Blank) else self.entity(argument, "NamedIndividual")

    def blank(self, node: Blank) -> Blank:
        return Blank(f"{self.label}_{node.label}")

    def iri(self, argument: Argument) -> Iri:
        if not isinstance(argument, Iri):
            raise self._misplaced(argument, "an IRI")
        return argument

    def literal(self, argument: Argument) -> Literal:
        if not isinstance(argument, Literal):
            raise self._misplaced(argument, "a literal")
        return argument

    def is_data_range(self, argument: Argument) -> bool:
        while isinstance(argument, Construct) and argument.kind in (
            "UnionOf",
            "IntersectionOf",
            "ComplementOf",
            "OneOf",
        ):
            if not argument.arguments:
                return False
            argument = argument.arguments[0]
        if isinstance(argument, Iri):
            return is_builtin_datatype(argument) or self.vocabulary.is_datatype(argument)
        return isinstance(argument, Literal) or (
            isinstance(argument, Construct) and argument.kind == "DatatypeRestriction"
        )

    def _role_and_filler(
        self, written: Argument, filler: Argument, data: bool | None, depth: int = -1
    ) -> tuple[c.Role, c.Filler]:
        role = self.role(written, True if data is None and self.is_data_range(filler) else data)
        return role, self.data_range(filler, depth + 1) if role.data else self.concept(filler, depth + 1)

    def _role_and_value(self, role: Argument, value: Argument, data: bool | None) -> tuple[c.Role, Constant]:
        data = isinstance(value, Literal) if data is None else data
        return self.role(role, data), self.literal(value) if data else self.individual(value)

    def _entered(self, node: Construct, depth: int) -> tuple[str, bool | None]:
        self.line = node.line
        if depth >= MAX_NESTING:
            raise too_deep(self.source, node.line)
        return _generic(node.kind)

    def _misplaced(self, argument: Argument, needed: str) -> InputError:
        if not isinstance(argument, Construct):
            return self.error(f"{needed} is needed, not {str(argument)[:200]}")
        self.line, count = argument.line, len(argument.arguments)
        return self.error(f"{argument.kind}(…) with {count} argument{'' if count == 1 else 's'} is not {needed}")


class AxiomBuilder(ExpressionBuilder):
    """Builds axioms and SWRL rules from constructs."""

    def axiom(self, node: Construct) -> ax.Axiom:
        """The logical axiom of a node that has no annotations left."""
        kind, data = self._entered(node, 0)
        concept, individual = self.concept, self.individual
        match kind, node.arguments:
            case "SubClassOf", [sub, sup]:
                return ax.SubClassOf(concept(sub), concept(sup))
            case "EquivalentClasses", [_, _, *_] as operands:
                return ax.EquivalentClasses(tuple(map(concept, operands)))
            case "DisjointClasses", [_, _, *_] as operands:
                return ax.DisjointClasses(tuple(map(concept, operands)))
            case "DisjointUnion", [union, *parts] if parts:
                return ax.DisjointUnion(self.entity(union, "Class"), tuple(map(concept, parts)))
            case "SubPropertyOf", [Construct("ObjectPropertyChain", [_, _, *_] as chain), sup] if not data:
                return ax.SubPropertyChain(self._roles(chain, False), self.role(sup, False))
            case "SubPropertyOf", [_, _] as pair:
                return ax.SubPropertyOf(*self._roles(pair, data))
            case "EquivalentProperties", [_, _, *_] as operands:
                return ax.EquivalentProperties(self._roles(operands, data))
            case "DisjointProperties", [_, _, *_] as operands:
                return ax.DisjointProperties(self._roles(operands, data))
            case "InverseProperties", [_, _] as pair if not data:
                return ax.InverseProperties(self._roles(pair, False))
            case "PropertyDomain", [role, domain]:
                return ax.Domain(self.role(role, data), concept(domain))
            case "PropertyRange", [role, filler]:
                return ax.Range(*self._role_and_filler(role, filler, data))
            case _, [role] if kind in _TRAITS and (not data or kind == "FunctionalProperty"):
                return ax.Characteristic(_TRAITS[kind], self.role(role, bool(data)))
            case "DatatypeDefinition", [datatype, definition]:
                return ax.DatatypeDefinition(self.entity(datatype, "Datatype"), self.data_range(definition))
            case "HasKey", [keyed, Construct("", objects), Construct("", values)]:
                return ax.HasKey(concept(keyed), self._roles(objects, False) + self._roles(values, True))
            case "HasKey", [keyed, *roles]:
                return ax.HasKey(concept(keyed), tuple(self.role(role, None) for role in roles))
            case "SameIndividual", [_, _, *_] as members:
                return ax.SameIndividual(tuple(map(individual, members)))
            case "DifferentIndividuals", [_, _, *_] as members:
                return ax.DifferentIndividuals(tuple(map(individual, members)))
            case "ClassAssertion", [asserted, member]:
                return ax.ClassAssertion(concept(asserted), individual(member))
            case "PropertyAssertion" | "NegativePropertyAssertion", [role, subject, written]:
                stated, value = self._role_and_value(role, written, data)
                assertion = ax.PropertyAssertion if kind == "PropertyAssertion" else ax.NegativePropertyAssertion
                return assertion(stated, individual(subject), value)
            case "DLSafeRule", [Construct("Body", body), Construct("Head", head)]:
                names = RuleVariables()
                return ax.SwrlRule(*(tuple(self._atom(atom, names) for atom in side) for side in (body, head)))
        raise self._misplaced(node, "an axiom")

    def _roles(self, arguments: Sequence[Argument], data: bool | None) -> tuple[c.Role, ...]:
        if data is None:
            data = any(isinstance(name, Iri) and self.vocabulary.is_data_property(name) for name in arguments)
        return tuple(self.role(argument, data) for argument in arguments)

    def _atom(self, atom: Argument, names: RuleVariables) -> ax.SwrlAtom | ax.SwrlBuiltin:
        def terms(*arguments: Argument) -> tuple[Term, ...]:
            return tuple(self._term(argument, names) for argument in arguments)

        match atom:
            case Construct("Atom", [predicate, *arguments], line):
                return self._atom(Construct(self._kind_of_atom(predicate, arguments), atom.arguments, line), names)
            case Construct("ClassAtom", [concept, term]):
                return ax.SwrlAtom(self.concept(concept), terms(term))
            case Construct("DataRangeAtom", [data_range, term]):
                return ax.SwrlAtom(self.data_range(data_range), terms(term))
            case Construct("ObjectPropertyAtom" | "DataPropertyAtom" as kind, [role, one, other]):
                return ax.SwrlAtom(self.role(role, kind == "DataPropertyAtom"), terms(one, other))
            case Construct("SameIndividualAtom" | "DifferentIndividualsAtom" as kind, [one, other]):
                relation = OWL.sameAs if kind == "SameIndividualAtom" else OWL.differentFrom
                return ax.SwrlAtom(c.Role(relation), terms(one, other))
            case Construct("BuiltInAtom", [builtin, *arguments]):
                return ax.SwrlBuiltin(self.iri(builtin), terms(*arguments))
        raise self._misplaced(atom, "an atom of a rule")

    def _kind_of_atom(self, predicate: Argument, terms: Sequence[Argument]) -> str:
        """Manchester syntax writes all atoms alike."""
        if isinstance(predicate, Iri) and (predicate.startswith(_BUILTINS) or len(terms) not in (1, 2)):
            return "BuiltInAtom"
        if len(terms) != 2:
            return "DataRangeAtom" if self.is_data_range(predicate) else "ClassAtom"
        is_data = isinstance(predicate, Iri) and self.vocabulary.is_data_property(predicate)
        return "DataPropertyAtom" if is_data or isinstance(terms[1], Literal) else "ObjectPropertyAtom"

    def _term(self, argument: Argument, names: RuleVariables) -> Term:
        match argument:
            case Construct("Variable", [Iri() as name]):
                return names[name]
        return argument if isinstance(argument, Literal) else self.individual(argument)


@lru_cache(maxsize=256)
def _generic(kind: str) -> tuple[str, bool | None]:
    """`DataHasValue` is `HasValue`, about data."""
    word = re.search(r"Object|Data(?!type)", kind)
    return (kind.replace(word[0], "", 1), word[0] == "Data") if word else (kind, None)
