"""Contradictions as the answers to one query."""

from collections.abc import Iterable, Mapping

from owlrewrite.answering.abox import Abox
from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.run_chase import chased
from owlrewrite.answering.session import Session
from owlrewrite.logic import datatypes
from owlrewrite.logic.concepts import DataRange
from owlrewrite.logic.expressions import call, different
from owlrewrite.logic.gaps import Gap, disregarding_gaps, report
from owlrewrite.logic.rules import BOTTOM, SAME, Atom, DatalogRule, Predicate, X, Y, as_triple
from owlrewrite.logic.terms import Literal, Row, Variable, frozen, read_term
from owlrewrite.logic.value_functions import RangeTest
from owlrewrite.rewriting.compilation import MediatedQuery
from owlrewrite.rewriting.normal_form.helpers import Positive, data_range_of
from owlrewrite.rewriting.normal_form.statements import SAME_VALUE
from owlrewrite.rewriting.someone import SOMEONE_EXISTS

IN_NOTHING, TWO_NAMES, TWO_VALUES = Literal("nothing"), Literal("names"), Literal("values")
_SUSPECT = Predicate("suspect", 3)
_KIND = Variable("kind")


def data_ranges(knowledge: KnowledgeBase) -> dict[str, DataRange]:
    """The ranges that a value can be said to lie in, by the kind of suspect that lies outside."""
    ranges = ((p, data_range_of(p, Positive)) for p in sorted(knowledge.theory.concluded()))
    return {Literal(predicate.name): data_range for predicate, data_range in ranges if data_range}


def clash_query(knowledge: KnowledgeBase) -> MediatedQuery:
    """The query for suspects, each a kind and two terms. SPARQL cannot compare all data values, so some are none."""
    rules = [DatalogRule(_SUSPECT(IN_NOTHING, X, X), (BOTTOM(X),))]
    rules.append(DatalogRule(_SUSPECT(TWO_VALUES, X, Y), (SAME_VALUE(X, Y),), (different(X, Y),)))
    if knowledge.options.unique_names:
        rules.append(DatalogRule(_SUSPECT(TWO_NAMES, X, Y), (SAME(X, Y),), (different(X, Y),)))
    elif knowledge.ontology.signature.untyped_properties:  # a functional one may turn out to have literals
        rules.append(DatalogRule(_SUSPECT(TWO_VALUES, X, Y), (SAME(X, Y),), (different(X, Y), call("ISLITERAL", X))))
    for kind, data_range in data_ranges(knowledge).items():
        doubtful = call(RangeTest(data_range, doubting=True), X)
        rules.append(DatalogRule(_SUSPECT(read_term(kind), X, X), (Positive(data_range)(X),), (doubtful,)))
    return MediatedQuery((_KIND, X, Y), (_SUSPECT(_KIND, X, Y),), statements=(*SOMEONE_EXISTS, *rules))


def find_clashes(abox: Abox) -> list[Row]:
    """The suspects that are contradictions."""
    query, ranges = clash_query(abox.knowledge), data_ranges(abox.knowledge)
    suspects = abox.solve(chased(abox, abox.planner.compile(query)).plan, query.answer, expand=False)
    rows = [row for row in sorted(suspects) if row[1] <= row[2] or (row[0], row[2], row[1]) not in suspects]
    verdicts = {row: _is_clash(row, ranges) for row in rows}
    undecided = [row[1] for row in rows if verdicts[row] is None]
    report(*(Gap(f"we cannot tell whether the value {value} is allowed") for value in undecided[:3]))
    return [row for row in rows if verdicts[row]]


def _is_clash(row: Row, ranges: Mapping[str, DataRange]) -> bool | None:
    kind, one, other = map(read_term, row)
    if kind == IN_NOTHING or not (isinstance(one, Literal) and isinstance(other, Literal)):
        return True  # an individual is no data value
    allowed = datatypes.contains(ranges[kind], one) if kind in ranges else datatypes.same_value(one, other)
    return None if allowed is None else not allowed


def contradicts(knowledge: KnowledgeBase, atoms: Iterable[Atom]) -> bool:
    """Do these atoms clash, whatever their variables stand for? Two may be one individual, so names are not unique."""
    facts = (as_triple(Atom(predicate, tuple(map(frozen, terms)))) for predicate, terms in atoms)
    with disregarding_gaps(because="only a contradiction that is found is acted on"):
        clashes = find_clashes(Session.of_triples(knowledge.without_unique_names, facts).abox())
    return any(kind == IN_NOTHING for kind, _, _ in clashes)
