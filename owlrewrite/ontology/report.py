"""What loading has to tell the user: warnings, and gaps for whatever might have had a logical meaning."""

from collections.abc import Callable, Iterable, Mapping

from owlrewrite.logic.gaps import Gap
from owlrewrite.ontology.mapping import Statement
from owlrewrite.ontology.rdf_structure import Structure, short
from owlrewrite.ontology.unread import unread_gap
from owlrewrite.syntax.manchester import Manchester, Shown

MAX_MESSAGES = 20
"""Of each kind. The rest are counted."""


class Report:
    """Collects and words the warnings and gaps of one load."""

    def __init__(
        self,
        prefixes: Mapping[str, str],
        place_of: Callable[[Statement], str | None],
        gaps: Iterable[str],
        warnings: Iterable[str],
    ) -> None:
        self._printer, self._place_of = Manchester(prefixes), place_of
        self._missing, self._warnings = list(gaps), list(warnings)
        self._unread: dict[str, list[Statement]] = {}
        self.unread_triples: list[Statement] = []
        self._strays = 0

    def warn(self, template: str, item: Shown) -> None:
        self._warnings.append(template.format(self._printer.show(item)))

    def unread(self, triple: Statement, cause: str) -> None:
        """A triple that may be an axiom, or part of one."""
        self.unread_triples.append(triple)
        if len(self.unread_triples) <= MAX_MESSAGES:
            self._unread.setdefault(self._about(triple, "could not be read as an axiom", cause), []).append(triple)

    def stray(self, triple: Statement, cause: str) -> None:
        """A triple that forms no axiom, and that no answer can depend on."""
        self._strays += 1
        if self._strays <= MAX_MESSAGES:
            self._warnings.append(self._about(triple, "is only kept as a triple", cause))

    def gaps(self, structure: Structure) -> tuple[Gap, ...]:
        unread = (unread_gap(message, triples, structure) for message, triples in self._unread_by_message().items())
        return (*map(Gap, dict.fromkeys(self._missing)), *unread)

    def warnings(self) -> tuple[str, ...]:
        messages = [*self._missing, *self._unread_by_message(), *self._warnings]
        messages += _beyond_the_limit(self._strays, "form no axiom")
        return tuple(dict.fromkeys(messages))

    def _unread_by_message(self) -> dict[str, list[Statement]]:
        counted = _beyond_the_limit(len(self.unread_triples), "could not be read as axioms")
        return self._unread | dict.fromkeys(counted, self.unread_triples[MAX_MESSAGES:])

    def _about(self, triple: Statement, verdict: str, cause: str) -> str:
        place, shown = self._place_of(triple), " ".join(short(term, self._printer) for term in triple)
        return f"{place + ': ' if place else ''}`{shown}` {verdict}: {cause}"


def _beyond_the_limit(count: int, verdict: str) -> list[str]:
    return [f"{count - MAX_MESSAGES:,} more triples {verdict}"] if count > MAX_MESSAGES else []
