"""The reader of Manchester syntax: whole documents, and the expressions in them."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import lark

from owlrewrite.logic.axioms import Trait
from owlrewrite.logic.terms import Blank, Iri, Literal
from owlrewrite.logic.vocabulary import RDF, XSD, number_datatype
from owlrewrite.syntax import grammars
from owlrewrite.syntax.files import Warn
from owlrewrite.syntax.manchester import FACET_SIGNS
from owlrewrite.syntax.owl import MAX_TREE_DEPTH, Argument, Construct, ParsedOntology, too_deep
from owlrewrite.syntax.owl_names import Names, TextReader

_RESTRICTIONS = {
    "SOME": "SomeValuesFrom",
    "ONLY": "AllValuesFrom",
    "VALUE": "HasValue",
    "SELF": "ObjectHasSelf",
    "MIN": "MinCardinality",
    "MAX": "MaxCardinality",
    "EXACTLY": "ExactCardinality",
}
_OPERATORS = {"description": "UnionOf", "conjunction": "IntersectionOf", "enumeration": "OneOf"}
_FACETS = {sign: facet for facet, sign in FACET_SIGNS.items()} | {
    "langRange": RDF.langRange,
    **{name: XSD[name] for name in ("length", "minLength", "maxLength", "pattern", "totalDigits", "fractionDigits")},
}
_PROPERTY_CLAUSES = {"SubPropertyOf": "Sub{}PropertyOf", "Domain": "{}PropertyDomain", "Range": "{}PropertyRange"}
_SET_CLAUSES = {"EquivalentTo": "Equivalent{}Properties", "DisjointWith": "Disjoint{}Properties"}
_CLAUSES: dict[str, dict[str, str]] = {
    "Class": {"SubClassOf": "SubClassOf", "EquivalentTo": "EquivalentClasses", "DisjointWith": "DisjointClasses"},
    "Datatype": {"EquivalentTo": "DatatypeDefinition"},
    "Individual": {"Types": "ClassAssertion", "SameAs": "SameIndividual", "DifferentFrom": "DifferentIndividuals"},
    "ObjectProperty": _PROPERTY_CLAUSES | _SET_CLAUSES | {"InverseOf": "InverseObjectProperties"},
    "DataProperty": _PROPERTY_CLAUSES | _SET_CLAUSES,
    "AnnotationProperty": _PROPERTY_CLAUSES,
}
_ONLY_IN = {"facts": "Individual", "chain": "ObjectProperty", "key": "Class"}
_BARE_DATATYPES = {name: XSD[name] for name in ("integer", "decimal", "float", "string")}


def parse_ontology(text: str, source: str, base: str, warn: Warn) -> ParsedOntology:
    """Parses a document in Manchester syntax."""
    reader = _DocumentReader(text, Names(source, base, warn))
    return reader.document(reader.parse(manchester_parser(), "document"))


def manchester_parser() -> lark.Lark:
    """The parser for a `document`, and for a `description`, which is one class expression."""
    return grammars.parser("manchester", ("document", "description"))


class ManchesterReader(TextReader):
    """From the parse tree of an expression to the constructs of the functional syntax."""

    def expression(self, tree: Any, depth: int = 0) -> Argument:
        if isinstance(tree, lark.Token):
            return self.name(tree, "class")
        line = self.line(tree)
        if depth > MAX_TREE_DEPTH:
            raise too_deep(self.source, line)
        first, *rest = tree.children
        match tree.data:
            case "description" | "conjunction":
                return Construct(_OPERATORS[tree.data], [self.expression(c, depth + 1) for c in tree.children], line)
            case "negation":
                return Construct("ComplementOf", [self.expression(rest[0], depth + 1)], line)
            case "enumeration":
                return Construct("OneOf", list(map(self.value, tree.children)), line)
            case "inverse":
                return self.role(tree)
            case "datatype":
                facets = [part for facet in rest for part in self._facet(*facet.children)]
                return Construct("DatatypeRestriction", [self.name(first, "datatype"), *facets], line)
        keyword, *rest = rest
        arguments: list[Argument] = [self.role(first)]
        if keyword.type == "VALUE":
            return Construct("HasValue", [*arguments, self.value(rest[0])], line)
        if keyword.type in ("MIN", "MAX", "EXACTLY"):
            if not re.fullmatch(r"\+?[0-9]{1,100}", count := rest.pop(0)):
                raise self.error("a cardinality is a whole number", count)
            arguments.insert(0, int(count))
        return Construct(_RESTRICTIONS[keyword.type], arguments + [self.expression(c, depth + 1) for c in rest], line)

    def name(self, token: lark.Token, place: str) -> Iri | Blank:
        """`place` says what the name stands for there, for readers that look names up."""
        return self.term(token)

    def role(self, tree: Any) -> Argument:
        if isinstance(tree, lark.Token):
            return self.name(tree, "property")
        return Construct("ObjectInverseOf", [self.name(tree.children[0], "property")], self.line(tree))

    def value(self, tree: Any) -> Argument:
        if isinstance(tree, lark.Token):
            return Literal(tree.value, XSD.boolean) if tree in ("true", "false") else self.name(tree, "individual")
        if tree.data == "variable":
            name = tree.children[0]
            plain = re.fullmatch(r"[\w-]+", name)
            return Construct("Variable", [Iri(f"urn:swrl:var#{name}") if plain else self.iri(name)], name.line)
        first = tree.children[0]
        if first.type == "STRING":
            return self.string(*tree.children)
        if first[-1] in "fF":
            return Literal(first[:-1], XSD.float)
        return Literal(first.value, number_datatype(first))

    def line(self, tree: Any) -> int:
        while not isinstance(tree, lark.Token) and tree.children:
            tree = tree.children[0]
        return getattr(tree, "line", None) or 1

    def _facet(self, name: lark.Token, value: Any) -> tuple[Argument, Argument]:
        return _FACETS.get(name) or self.iri(name), self.value(value)


class _DocumentReader(ManchesterReader):
    def document(self, tree: Any) -> ParsedOntology:
        ontology = ParsedOntology(prefixes=self.names.prefixes)
        frames = [part.children for part in tree.children if part.data == "frame" and part.children[0] != "Datatype:"]
        self._declared = {frame[1] for frame in frames if isinstance(frame[1], lark.Token)}
        for part in tree.children:
            if part.data == "prefix":
                self.declare_prefix(*part.children)
            elif part.data == "header":
                self._header(part.children, ontology)
            elif part.data == "frame":
                ontology.statements += self._frame(*part.children)
            elif part.data == "listing":
                ontology.statements.append(self._listing(*part.children))
            else:
                ontology.statements.append(self._rule(part))
        return ontology

    def term(self, token: lark.Token) -> Iri | Blank:
        if token.startswith("'"):
            raise self.error("a file names things by their IRIs, not by quoted labels", token)
        if token in _BARE_DATATYPES and token not in self._declared:
            return _BARE_DATATYPES[token]
        return super().term(token)

    def _header(self, parts: list[Any], ontology: ParsedOntology) -> None:
        ontology.iri, ontology.version, *_ = [self.iri(p) for p in parts if isinstance(p, lark.Token)] + [None, None]
        if ontology.iri:
            namespace = ontology.iri.value
            self.names.prefixes.setdefault("", namespace if namespace.endswith(("#", "/")) else namespace + "#")
        for part in parts:
            if not isinstance(part, lark.Token):
                if part.data == "imported":
                    ontology.imports.append(self.iri(part.children[0]))
                else:
                    ontology.statements += self._annotations(part)

    def _frame(self, keyword: lark.Token, about: Any, *sections: Any) -> Iterator[Construct]:
        frame, subject, line = keyword[:-1], self.expression(about), self.line(keyword)
        if isinstance(subject, Iri):
            entity = Construct("NamedIndividual" if frame == "Individual" else frame, [subject], line)
            yield Construct("Declaration", [entity], line)
        for section in sections:
            if _ONLY_IN.get(section.data, frame) != frame:
                cause = f"this {frame} frame has a section that belongs under `{_ONLY_IN[section.data]}:`"
                raise self.error(cause, keyword)
            if section.data == "annotations":
                for _, (*notes, name, value), at in self._annotations(section):
                    yield Construct("AnnotationAssertion", [*notes, name, subject, value], at)
            elif section.data == "facts":
                yield from (self._fact(fact, subject) for fact in section.children)
            elif section.data == "clause":
                yield from self._clause(frame, subject, *section.children)
            else:
                notes, rest = self._annotated(section)
                roles, line = list(map(self.role, rest)), self.line(section)
                if section.data == "key":
                    yield Construct("HasKey", [*notes, subject, *roles], line)
                else:
                    yield Construct(
                        "SubObjectPropertyOf", [*notes, Construct("ObjectPropertyChain", roles, line), subject], line
                    )

    def _clause(self, frame: str, subject: Argument, keyword: lark.Token, *items: Any) -> Iterator[Construct]:
        name, family = keyword[:-1].replace("Super", "Sub"), frame.removesuffix("Property")
        if (frame, name) == ("Class", "DisjointUnionOf"):
            notes, operands = self._items(items)
            yield Construct("DisjointUnion", [*notes, subject, *operands], self.line(keyword))
            return
        for item in items:
            notes, (operand,) = self._annotated(item)
            if name == "Characteristics" and family in ("Object", "Data"):
                traits = [trait.value for trait in Trait] if family == "Object" else ["Functional"]
                if not isinstance(operand, lark.Token) or operand not in traits:
                    raise self.error(f"the characteristics here are {', '.join(traits)}", keyword)
                yield Construct(f"{operand}{family}Property", [*notes, subject], self.line(item))
            elif name in _CLAUSES[frame]:
                pair = [subject, self.expression(operand)]
                if name == "Types" or keyword.startswith("Super"):
                    pair.reverse()
                yield Construct(_CLAUSES[frame][name].format(family), notes + pair, self.line(item))
            else:
                raise self.error(f"`{keyword}` cannot stand under `{frame}:`", keyword)

    def _fact(self, fact: Any, subject: Argument) -> Construct:
        notes, (*negated, role, written) = self._annotated(fact)
        value = self.value(written)
        kind = f"{'Negative' if negated else ''}{'Data' if isinstance(value, Literal) else 'Object'}PropertyAssertion"
        return Construct(kind, [*notes, self.role(role), subject, value], self.line(fact))

    def _listing(self, keyword: lark.Token, *items: Any) -> Construct:
        notes, operands = self._items(items)
        return Construct(keyword[:-1], notes + operands, self.line(keyword))

    def _items(self, items: Iterable[Any]) -> tuple[list[Argument], list[Argument]]:
        """The annotations and operands of one n-ary axiom."""
        pairs = list(map(self._annotated, items))
        return [note for notes, _ in pairs for note in notes], [self.expression(rest[0]) for _, rest in pairs]

    def _rule(self, tree: Any) -> Construct:
        notes, (body, head) = self._annotated(tree)
        line = max(self.line(body), self.line(head))
        sides = [
            Construct(kind, list(map(self._atom, side.children)), line)
            for kind, side in (("Body", body), ("Head", head))
        ]
        return Construct("DLSafeRule", [*notes, *sides], line)

    def _atom(self, tree: Any) -> Construct:
        predicate, terms = tree.children[0], list(map(self.value, tree.children[1:]))
        if isinstance(predicate, lark.Token) and predicate in ("SameAs", "sameAs", "DifferentFrom", "differentFrom"):
            kind = "SameIndividualAtom" if predicate in ("SameAs", "sameAs") else "DifferentIndividualsAtom"
            return Construct(kind, terms, self.line(tree))
        return Construct("Atom", [self.expression(predicate), *terms], self.line(tree))

    def _annotated(self, tree: Any, depth: int = 0) -> tuple[list[Argument], list[Any]]:
        """The annotations that a tree starts with, and its other children."""
        first = tree.children[0]
        if isinstance(first, lark.Token) or first.data != "annotations":
            return [], tree.children
        return list(self._annotations(first, depth)), tree.children[1:]

    def _annotations(self, tree: Any, depth: int = 0) -> list[Construct]:
        if depth > MAX_TREE_DEPTH:
            raise too_deep(self.source, self.line(tree))
        nodes = []
        for annotation in tree.children:
            notes, (name, value) = self._annotated(annotation, depth + 1)
            nodes.append(Construct("Annotation", [*notes, self.iri(name), self.value(value)], name.line))
        return nodes
