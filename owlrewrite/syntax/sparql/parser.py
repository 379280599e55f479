"""Reads a SPARQL 1.1 query."""

import re
from collections.abc import Collection, Mapping
from itertools import count
from types import MappingProxyType

import lark

from owlrewrite.errors import InputError, LimitError
from owlrewrite.logic.terms import Blank, Iri, Term, Variable
from owlrewrite.logic.vocabulary import STANDARD_PREFIXES
from owlrewrite.syntax import grammars
from owlrewrite.syntax.sparql import tree
from owlrewrite.syntax.sparql.analysis import annotate
from owlrewrite.syntax.sparql.groups import GroupReader, span
from owlrewrite.syntax.sparql.terms import Node, decode_code_points, first_token, kind
from owlrewrite.syntax.sparql.tree import Edit, Query, Span

MAX_LENGTH = 4_000_000
"""Characters in a query."""

NO_PREFIXES: Mapping[str, str] = MappingProxyType({})
_UPDATE = r"(?i)(INSERT|DELETE|LOAD|CLEAR|DROP|CREATE|ADD|MOVE|COPY|WITH)\b"
_FORMS: dict[str, tree.Form] = {"select": "SELECT", "ask": "ASK", "describe": "DESCRIBE"}


def parse_query(
    text: str,
    *,
    prefixes: Mapping[str, str] = NO_PREFIXES,
    base: str | None = None,
    source: str = "query",
    given: Collection[Variable] = (),
) -> Query:
    """`prefixes`, and those of RDF, RDFS, OWL and XML Schema, need no declaration. `source` names the text in errors.

    The `given` variables are about to get values, so they may be selected without being grouped.

    >>> parse_query("SELECT * { ?x a owl:Class ; rdfs:label [] }").columns
    (?x,)
    """
    if len(text) > MAX_LENGTH:
        raise LimitError(f"the query is past the limit of {MAX_LENGTH:,} characters", source)
    text = decode_code_points(text.removeprefix("\ufeff"), source)
    try:
        prologue, body = grammars.parser("sparql").parse(text).children
    except lark.UnexpectedInput as error:
        raise _syntax_error(error, text, source) from None
    return _QueryReader(text, source, {**STANDARD_PREFIXES, **prefixes}, base, given).query(prologue, body)


def _syntax_error(error: lark.UnexpectedInput, text: str, source: str) -> InputError:
    place = error.pos_in_stream or 0
    expected = getattr(error, "expected", None) or getattr(error, "allowed", None) or ()
    if "ASK" in expected and (word := re.compile(_UPDATE).match(text, place)):
        cause = f"{word[0].upper()} starts an update, and owlrewrite is read only: it answers queries alone"
    elif isinstance(error, lark.UnexpectedCharacters) and text[place] in "\"'":
        cause = "this string is not closed"
    elif isinstance(error, lark.UnexpectedCharacters) and text[place] == "#":
        cause = "a comment cannot hold the escape of a line end"
    elif "IRI" in expected and re.compile(r"<\w+:").match(text, place):
        cause = 'this IRI is not closed, or holds a space or one of <"{}|^`\\'
    else:
        return grammars.syntax_error(error, text, source)
    return grammars.error_at(cause, text, place, source)


class _QueryReader(GroupReader):
    def query(self, prologue: Node, body: Node) -> Query:
        given_base = self.base
        for declaration in prologue.children:
            self.declare(declaration)
        clauses = {kind(part): part for part in body.children}
        form = _FORMS.get(kind(body), "CONSTRUCT")
        datasets = [part for part in body.children if kind(part) == "dataset"]
        where = self.group(clauses["group"]) if "group" in clauses else tree.Group(())
        template = self._template(clauses, where) if form == "CONSTRUCT" else ()
        described = self._described(body, clauses, where) if form == "DESCRIBE" else ()
        terms = dict.fromkeys((*described, *(term for triple in template for term in triple)))
        select = self.select(clauses, where, [tree.SelectItem(t) for t in terms if isinstance(t, Variable)])
        graphs = [(self.iri(part.children[-1]), len(part.children) == 3) for part in datasets]
        fresh = self._fresh_prefix()
        shields = [Edit(at, text.format(" ".join(names or [f"?{fresh}"]))) for at, names, text in self.shields]
        return Query(
            text=self.text,
            form=form,
            select=select,
            patterns=annotate(select, form == "SELECT" or any(isinstance(term, Blank) for term in terms)),
            template=template,
            described=described,
            default_graphs=tuple(dict.fromkeys(graph for graph, named in graphs if not named)),
            named_graphs=tuple(dict.fromkeys(graph for graph, named in graphs if named)),
            has_service=self.has_service,
            prefixes=MappingProxyType(self.prefixes),
            base=self.base,
            fresh_prefix=fresh,
            layout=tree.Layout(
                source=self.source,
                declared=frozenset(self.declared),
                undeclared=self.undeclared,
                given_base=given_base,
                variables=frozenset(self.variables.values()),
                dataset=tuple(map(span, datasets)),
                dataset_start=self._dataset_start(body, clauses),
                repairs=tuple(self.repairs),
                shields=tuple(shields),
                accessors=tuple(self.accessors),
            ),
        )

    def _template(self, clauses: Mapping[str, Node], where: tree.Group) -> tuple[tuple[Term, Term, Term], ...]:
        if "template" in clauses:
            blocks = clauses["template"].children
        else:
            blocks = clauses["group"].children[1:-1]
            if any(kind(block) != "triples" for block in blocks):
                cause = "CONSTRUCT WHERE takes triples alone; write CONSTRUCT { … } WHERE { … }"
                raise self.error(cause, clauses["WHERE"])
            end, copy = span(clauses["CONSTRUCT"]).end, self.text[slice(*where.span)]
            self.shield(Span(end, end), (), " " + copy.replace("{", "{{").replace("}", "}}") + " ")
        triples = [triple for block in blocks for triple in self.triples(block, {}, with_paths=False)]
        return tuple((s, p, o) for s, p, o in triples if isinstance(p, Iri | Variable))

    def _described(self, body: Node, clauses: Mapping[str, Node], where: tree.Group) -> tuple[Iri | Variable, ...]:
        if "STAR" not in clauses:
            return tuple(self.variable_or_iri(part) for part in body.children if kind(part) in ("VAR", "IRI"))
        values = self.trailing_values(clauses)
        variables = tuple(dict.fromkeys((*tree.in_scope(where), *(values.columns if values else ()))))
        self.shield(span(clauses["STAR"]), variables, " {} ")
        return variables

    def _dataset_start(self, body: Node, clauses: Mapping[str, Node]) -> int:
        if "WHERE" in clauses or "group" in clauses:
            return span(first_token(clauses.get("WHERE") or clauses["group"])).start
        return max(span(part).end for part in body.children if kind(part) in ("VAR", "IRI", "STAR"))

    def _fresh_prefix(self) -> str:
        candidates = ("_" if n == 0 else f"_{n}_" for n in count())
        taken = {match[0] for name in self.variables if (match := re.match(r"_(\d+_)?", name))}
        return next(prefix for prefix in candidates if prefix not in taken and (prefix != "_" or not taken))
