"""The triples that spell axioms, fetched at once. Reading axioms takes a look-up for each of their blank nodes, and a
statement for each would take minutes on a large ontology."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from owlrewrite.evaluation.triple_source import AnyOf
from owlrewrite.logic.terms import Row, Variable, read_term
from owlrewrite.logic.vocabulary import OWL, RDF, RDFS, is_reserved
from owlrewrite.plan.algebra import Plan, Scan, Values, bind, join, union
from owlrewrite.printers.sql.quads_table import Kind
from owlrewrite.stores.store import Store

MOST_KEPT = 1_000_000
"""If there are more such triples than this, none is kept in memory."""
_ABOUT_INDIVIDUALS = {OWL.sameAs, OWL.differentFrom, OWL.NamedIndividual, OWL.Thing, RDF.value, RDF.Statement}
_ABOUT_INDIVIDUALS |= {RDF.subject, RDF.predicate, RDF.object, RDFS.label, RDFS.comment, RDFS.seeAlso, RDFS.isDefinedBy}
_S, _P, _O = _COLUMNS = tuple(Variable(name) for name in "spo")


class AxiomTriples:
    """Answers the look-ups that reading axioms makes from memory."""

    def __init__(self, store: Store, sizes: Mapping[Kind, int]) -> None:
        kinds = [kind for kind in sizes if _spells_axioms(kind)]
        self._store, self._kinds = store, kinds if sum(sizes[kind] for kind in kinds) <= MOST_KEPT else []
        self._by_kind: dict[Kind, list[Row]] | None = None

    def match(self, subjects: AnyOf, predicate: str | None, objects: AnyOf) -> list[Row] | None:
        """The triples of one such kind, or of one of their blank nodes. `None` for any other question."""
        if subjects is None and predicate is not None and (objects is None or len(objects) == 1):
            kind = (predicate, None if objects is None else next(iter(objects)))
            return self._of_kinds().get(kind, []) if kind in self._kinds else None
        if subjects is not None and len(subjects) == 1 and predicate is None and objects is None and self._by_kind:
            return self._by_subject.get(next(iter(subjects)))
        return None

    def _of_kinds(self) -> dict[Kind, list[Row]]:
        if self._by_kind is None:
            found: dict[Kind, list[Row]] = defaultdict(list)
            for s, p, o in self._store.solve(union(map(_scan, self._kinds), _COLUMNS), _COLUMNS):
                found[p, o if p == RDF.type else None].append((s, p, o))
            self._by_kind = dict(found)
        return self._by_kind

    @cached_property
    def _by_subject(self) -> dict[str, list[Row]]:
        blanks = {node for rows in self._of_kinds().values() for row in rows for node in row if node[0] == "_"}
        found: dict[str, list[Row]] = {node: [] for node in blanks}
        about_them = join([Values((_S,), tuple((node,) for node in blanks)), Scan(_S, _P, _O)])
        for row in self._store.solve(about_them, _COLUMNS):
            found[row[0]].append(row)
        return found


def _spells_axioms(kind: Kind) -> bool:
    name = kind[1] or kind[0]
    return is_reserved(name) and name not in _ABOUT_INDIVIDUALS and not name.startswith(f"<{RDF.prefix}_")


def _scan(kind: Kind) -> Plan:
    predicate, name = read_term(kind[0]), None if kind[1] is None else read_term(kind[1])
    rows = bind(Scan(_S, predicate, name), _O, name) if name else Scan(_S, predicate, _O)
    return bind(rows, _P, predicate)
