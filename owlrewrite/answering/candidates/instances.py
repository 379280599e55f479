"""The candidates of a query, as rows of queries that the tableau can read: with a name for each class and property."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from owlrewrite.answering.abox import Abox
from owlrewrite.answering.run_tableau import is_annotation, is_verifiable
from owlrewrite.evaluation.bindings import picker
from owlrewrite.logic.gaps import Gap, disregarding_gaps, report
from owlrewrite.logic.rules import Atom, Predicate, variables_of
from owlrewrite.logic.terms import Iri, Row, Term, Variable, read_term
from owlrewrite.logic.vocabulary import RDF, is_reserved
from owlrewrite.plan.algebra import Plan, Values, join
from owlrewrite.plan.transform import combined
from owlrewrite.rewriting.compilation import MediatedQuery
from owlrewrite.rewriting.unfolding.stored import STORED, TRIPLE, TYPE


@dataclass(frozen=True)
class Instance:
    """A query of class and property atoms, whose hidden variables are all existential."""

    query: MediatedQuery
    open: dict[Row, list[Row]]
    """Its undecided rows, each with the candidates that follow just if it does."""


def widened(abox: Abox, query: MediatedQuery) -> MediatedQuery:
    """The query with further answer variables: all those that only a name can match."""
    noted = variables_of(atom for atom in query.atoms if is_annotation(atom, abox.knowledge))
    names = {*noted, *(atom.terms[1] for atom in query.atoms if atom.predicate in (TYPE, TRIPLE))}
    named = (v for v in variables_of(query.atoms) if v in names or v not in query.existential)
    answer = tuple(dict.fromkeys((*query.answer, *named)))
    return replace(query, answer=answer, existential=query.existential.difference(answer))


def instances(abox: Abox, query: MediatedQuery, candidates: Iterable[Row]) -> Iterator[Instance]:
    """The instances of a widened query. A candidate that is in none comes with a gap.

    The candidates meet the query's conditions, which read answer variables only.
    """
    groups: dict[tuple[Atom, ...], list[Row]] = defaultdict(list)
    for row in sorted(candidates):
        cells: dict[Term, str] = dict(zip(query.answer, row, strict=True))
        groups[tuple(_named(atom, cells) for atom in query.atoms)].append(row)
    for atoms, rows in groups.items():
        yield from _without_annotations(abox, replace(query, atoms=atoms, conditions=()), rows)


def rows_among(abox: Abox, plan: Plan, columns: tuple[Variable, ...], rows: Iterable[Row]) -> set[Row]:
    """Those of the rows that the plan has."""
    given = Values(columns, tuple(rows))
    with disregarding_gaps(because="a row that is not found stays undecided"):
        return set(abox.solve(combined(lambda part: join([given, part]), [plan]), columns)).intersection(given.rows)


def _named(atom: Atom, cells: Mapping[Term, str]) -> Atom:
    """The atom with the candidate's class or property in place of a variable."""
    if atom.predicate not in (TYPE, TRIPLE):
        return atom
    subject, value = atom.terms[0], atom.terms[-1]
    verb = RDF.type if atom.predicate == TYPE else cells.get(atom.terms[1], atom.terms[1])
    name = read_term(cells.get(value, value) if verb == RDF.type else verb)
    if isinstance(name, Variable):
        return atom
    if not isinstance(name, Iri) or is_reserved(name):
        return STORED(subject, read_term(verb), value)
    return Predicate(name, 1)(subject) if verb == RDF.type else Predicate(name, 2)(subject, value)


def _without_annotations(abox: Abox, query: MediatedQuery, rows: list[Row]) -> Iterator[Instance]:
    """Looks the annotations up, and leaves the other atoms for the tableau."""
    annotations = tuple(atom for atom in query.atoms if is_annotation(atom, abox.knowledge))
    atoms, noted = tuple(atom for atom in query.atoms if atom not in annotations), variables_of(annotations)
    columns = tuple(variable for variable in variables_of(atoms) if variable in query.answer)
    logical = replace(query, answer=columns, atoms=atoms)
    if not is_verifiable(logical) or not query.existential.isdisjoint(noted) or TYPE in (a.predicate for a in atoms):
        report(Gap("case analysis takes class and property atoms only"))
        return
    if annotations:
        cells = picker(*map(query.answer.index, noted))
        with disregarding_gaps(because="a row that is not found stays undecided"):
            plan = abox.planner.compile(MediatedQuery(noted, annotations)).plan
        stored = rows_among(abox, plan, noted, set(map(cells, rows)))
        if not stored.issuperset(map(cells, rows)):
            report(Gap("case analysis does not tell which names share their annotations"))
        rows = [row for row in rows if cells(row) in stored]
    instance, cells = Instance(logical, {}), picker(*map(query.answer.index, columns))
    for row in rows:
        instance.open.setdefault(cells(row), []).append(row)
    yield instance
