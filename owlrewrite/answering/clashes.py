"""Contradictions as the answers to one query."""

from collections.abc import Iterable

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.session import Identity, Session
from owlrewrite.execution.execution import Execution
from owlrewrite.logic import datatypes
from owlrewrite.logic.concepts import DataRange
from owlrewrite.logic.expressions import call, different
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.rules import BOTTOM, SAME, TOP, Atom, DatalogRule, Predicate, as_triple
from owlrewrite.logic.terms import Iri, Literal, Row, Variable, read_term
from owlrewrite.logic.vocabulary import XSD
from owlrewrite.rewriting.normal_form.statements import SAME_VALUE
from owlrewrite.rewriting.normal_form.structural_transformation import X, Y, data_range_of
from owlrewrite.rewriting.pipeline import MediatedQuery
from owlrewrite.rewriting.unfolding.stored import ANYONE
from owlrewrite.stores.memory import MemoryStore
from owlrewrite.stores.request import collecting_gaps

IN_NOTHING, TWO_NAMES, TWO_VALUES = Literal("nothing"), Literal("names"), Literal("values")
_SUSPECT = Predicate("suspect", 3)
_KIND, _FALSE = Variable("kind"), Literal("false", XSD.boolean)


class Clashes:
    """A suspect is a row of kind and two terms. SPARQL cannot compare all data values, so those are judged here."""

    def __init__(self, knowledge: KnowledgeBase) -> None:
        self.knowledge = knowledge
        self.ranges: dict[str, DataRange] = {}
        rules = [DatalogRule(TOP(ANYONE), ()), DatalogRule(_SUSPECT(IN_NOTHING, X, X), (BOTTOM(X),))]
        rules.append(DatalogRule(_SUSPECT(TWO_VALUES, X, Y), (SAME_VALUE(X, Y),), (different(X, Y),)))
        if knowledge.options.unique_names:
            rules.append(DatalogRule(_SUSPECT(TWO_NAMES, X, Y), (SAME(X, Y),), (different(X, Y),)))
        elif knowledge.ontology.signature.untyped_properties:  # a functional one may turn out to have literals
            rules.append(
                DatalogRule(_SUSPECT(TWO_VALUES, X, Y), (SAME(X, Y),), (different(X, Y), call("ISLITERAL", X)))
            )
        for predicate in sorted(knowledge.compiler.theory.concluded()):
            if data_range := data_range_of(predicate, asserted=True):
                self.ranges[kind := Literal(predicate.name)] = data_range
                doubtful = call("!", call("COALESCE", datatypes.membership(data_range, X)[0], _FALSE))
                rules.append(DatalogRule(_SUSPECT(kind, X, X), (predicate(X),), (doubtful,)))
        self.question = MediatedQuery((_KIND, X, Y), (_SUSPECT(_KIND, X, Y),), statements=tuple(rules))

    def find(self, session: Session, identity: Identity) -> tuple[list[Row], list[Gap]]:
        planned = session.question(self.question, identity)
        suspects = session.solve(planned.plan, self.question.answer, identity, expand=False)
        verdicts = {
            row: self._is_clash(row)
            for row in sorted(suspects)
            if row[1] <= row[2] or (row[0], row[2], row[1]) not in suspects
        }
        doubts = [
            Gap(f"we cannot tell whether the value {row[1]} is allowed") for row, v in verdicts.items() if v is None
        ]
        return [row for row, verdict in verdicts.items() if verdict], [*planned.gaps, *identity.gaps, *doubts[:3]]

    def _is_clash(self, row: Row) -> bool | None:
        kind, one, other = map(read_term, row)
        if kind == IN_NOTHING or not (isinstance(one, Literal) and isinstance(other, Literal)):
            return True  # an individual is no data value
        kind = TWO_VALUES if kind == TWO_NAMES else kind
        allowed = datatypes.same_value(one, other) if kind == TWO_VALUES else datatypes.contains(self.ranges[kind], one)
        return None if allowed is None else not allowed


def contradicts(knowledge: KnowledgeBase, atoms: Iterable[Atom]) -> bool:
    """Do these atoms clash, whatever their variables stand for? Two may be one individual, so names are not unique."""
    facts = [
        as_triple(Atom(p, tuple(Iri(f"urn:owlrewrite:{t.name}") if isinstance(t, Variable) else t for t in terms)))
        for p, terms in atoms
    ]
    session = Session(knowledge := knowledge.without_unique_names, Execution(MemoryStore(facts)))
    with collecting_gaps():
        rows, _ = Clashes(knowledge).find(session, session.identity())
    return any(row[0] == IN_NOTHING for row in rows)
