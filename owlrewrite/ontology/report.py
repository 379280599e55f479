"""What loading has to tell the user: warnings, and gaps for whatever might have had a logical meaning."""

from collections.abc import Callable, Mapping

from owlrewrite.logic.gaps import Gap
from owlrewrite.ontology.mapping import Statement
from owlrewrite.ontology.rdf_structure import short
from owlrewrite.syntax.manchester import Manchester, Shown

MAX_MESSAGES = 20
"""Of each kind. The rest are counted."""


class Report:
    def __init__(self, prefixes: Mapping[str, str], place_of: Callable[[Statement], str | None]) -> None:
        self._printer, self._place_of = Manchester(prefixes), place_of
        self._gaps: list[str] = []
        self._warnings: list[str] = []
        self.unread_triples: list[Statement] = []
        self._strays = 0

    def gap(self, message: str) -> None:
        self._gaps.append(message)

    def warn(self, template: str, *items: Shown) -> None:
        self._warnings.append(template.format(*map(self._printer.show, items)) if items else template)

    def unread(self, triple: Statement, cause: str) -> None:
        """A triple that may be an axiom, or part of one."""
        self.unread_triples.append(triple)
        if len(self.unread_triples) <= MAX_MESSAGES:
            self._gaps.append(self._about(triple, "could not be read as an axiom", cause))

    def stray(self, triple: Statement, cause: str) -> None:
        """A triple that forms no axiom, and that no answer can depend on."""
        self._strays += 1
        if self._strays <= MAX_MESSAGES:
            self._warnings.append(self._about(triple, "is only kept as a triple", cause))

    def gaps(self) -> tuple[Gap, ...]:
        return tuple(map(Gap, self._gap_messages()))

    def warnings(self) -> tuple[str, ...]:
        more = [f"{self._strays - MAX_MESSAGES:,} more triples form no axiom"] * (self._strays > MAX_MESSAGES)
        return tuple(dict.fromkeys([*self._gap_messages(), *self._warnings, *more]))

    def _gap_messages(self) -> list[str]:
        rest = len(self.unread_triples) - MAX_MESSAGES
        return list(dict.fromkeys(self._gaps)) + [f"{rest:,} more triples could not be read as axioms"] * (rest > 0)

    def _about(self, triple: Statement, verdict: str, cause: str) -> str:
        place, shown = self._place_of(triple), " ".join(short(term, self._printer) for term in triple)
        return f"{place + ': ' if place else ''}`{shown}` {verdict}: {cause}"
