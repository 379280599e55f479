"""rdflib's result, with the verdict on completeness."""

from collections.abc import Iterator, Mapping, MutableSequence
from typing import Any

import rdflib
from rdflib.query import Result, ResultRow

from owlrewrite.logic.gaps import Gap
from owlrewrite.serializers import ExactGraph, row_format
from owlrewrite.stores.rdflib_terms import RdflibTerms
from owlrewrite.stores.store import Answer
from owlrewrite.syntax.sparql.tree import Query


class ReasonedResult(Result):
    """Every row is right. If the result is not `complete`, its `gaps` say why rows may be missing.

    Rows become rdflib terms only when they are read.
    """

    def __init__(self, query: Query, answer: Answer, gaps: tuple[Gap, ...], terms: RdflibTerms) -> None:
        super().__init__(query.form)
        self.gaps, self.answer, self._terms = gaps, answer, terms
        self.askAnswer = answer.boolean
        if query.form == "SELECT":
            self.vars = [rdflib.Variable(column.name) for column in answer.columns]
        elif answer.triples is not None:
            self.graph = ExactGraph(bind_namespaces="core")
            for prefix, namespace in query.prefixes.items():
                self.graph.bind(prefix, namespace)
            self.graph += terms.rows(answer.triples)  # type: ignore[arg-type]

    @property
    def complete(self) -> bool:
        return not self.gaps

    @property
    def bindings(self) -> MutableSequence[Mapping[rdflib.Variable, rdflib.term.Identifier]]:
        if self._bindings is None and self.vars is not None:
            rows = (zip(self.vars, row, strict=True) for row in self._terms.rows(self.answer.rows))
            self._bindings = [{variable: term for variable, term in row if term is not None} for row in rows]
        return self._bindings

    @bindings.setter
    def bindings(self, bindings: Any) -> None:
        self._bindings = list(bindings)

    def serialize(self, destination: Any = None, encoding: str = "utf-8", format: str = "xml", **args: Any) -> Any:
        """As in rdflib, with every term as it is, and with `tsv` as a further format."""
        chosen = row_format(format) if self.graph is None else {"format": format}
        return super().serialize(destination, encoding, **args, **chosen)

    def __len__(self) -> int:
        return len(self.answer.rows) if self._unread else super().__len__()

    def __iter__(self) -> Iterator[Any]:
        if not self._unread:
            return (
                iter([ResultRow(b, self.vars) for b in self.bindings]) if self.vars is not None else super().__iter__()
            )
        labels = {column.name: index for index, column in enumerate(self.answer.columns)}
        row_type = type("ResultRow", (_Row,), {"labels": labels})
        return (tuple.__new__(row_type, row) for row in self._terms.rows(self.answer.rows))

    @property
    def _unread(self) -> bool:
        return self.type == "SELECT" and self._bindings is None


class _Row(ResultRow):
    """The rows of one result share their labels, as an attribute of their class."""

    def __reduce__(self) -> tuple[Any, ...]:
        return ResultRow, (dict(zip(self.labels, self, strict=True)), list(self.labels))
