"""Consistency: a query for contradictions, run on the user's store."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from owlrewrite.answering.clashes import IN_NOTHING, TWO_NAMES, TWO_VALUES, Clashes
from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.schema_relations import SchemaRelations
from owlrewrite.answering.session import Session
from owlrewrite.logic.concepts import NOTHING
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.rules import Origin
from owlrewrite.logic.terms import Iri, Row, Triple, read_term
from owlrewrite.rewriting.horn import CompileOptions
from owlrewrite.rewriting.unfolding import variable_predicates as generic
from owlrewrite.rewriting.unfolding.stored import ANYONE
from owlrewrite.services.proofs import Proof, prove, stored_fact
from owlrewrite.services.support import find_support
from owlrewrite.stores.request import collecting_gaps

MOST_VIOLATIONS = 50
"""How many are explained. `Consistency.count` tells how many were found."""


@dataclass(frozen=True, slots=True)
class Violation:
    """Stored `facts`, each term in N-Triples, and `axioms` that cannot all be true."""

    facts: tuple[Triple, ...]
    axioms: tuple[Origin, ...]
    proof: Proof

    def __str__(self) -> str:
        return "\n".join(self.proof.lines())


@dataclass(frozen=True)
class Consistency:
    """`consistent` is `True` only if that is proved. If it is `None`, the `gaps` say why we cannot tell."""

    consistent: bool | None
    gaps: tuple[Gap, ...]
    _session: Session = field(repr=False)
    _clashes: Sequence[Row] = field(default=(), repr=False)
    _verified: tuple[Violation, ...] = field(default=(), repr=False)
    graph: str | None = None
    """The named graph that is inconsistent, in N-Triples, if it is not the default graph."""

    @property
    def count(self) -> int:
        """The individuals and values at which a contradiction shows. Several may share one cause."""
        return len(self._clashes) + len(self._verified)

    @cached_property
    def violations(self) -> tuple[Violation, ...]:
        """They are explained when first read, from the data as it is then."""
        found = {
            (frozenset(v.facts), frozenset(v.axioms)): v
            for row in self._clashes[:MOST_VIOLATIONS]
            for v in _violation(self._session, row)
        }
        return (*found.values(), *self._verified)

    @property
    def unsatisfiable(self) -> tuple[str, ...]:
        """The IRIs of the classes that can have no member. There may be more if there are `unsatisfiable_gaps`."""
        return tuple(concept.value for concept, _ in self._empty[0] if isinstance(concept, Iri))

    @property
    def unsatisfiable_gaps(self) -> tuple[Gap, ...]:
        return self._session.knowledge.worded(self._empty[1])

    @cached_property
    def _empty(self) -> Any:
        knowledge = self._session.knowledge
        classes = [predicate.iri for predicate in generic.named(knowledge.names, 1)]
        with collecting_gaps():
            return SchemaRelations(knowledge, CompileOptions(self._session.present, True)).subsumptions(
                classes, [NOTHING]
            )

    def as_json(self) -> dict[str, Any]:
        return {
            "consistent": self.consistent,
            "graph": self.graph,
            "violations": [violation.proof.as_json() for violation in self.violations],
            "unsatisfiable": list(self.unsatisfiable),
            "gaps": list(map(str, self.gaps)),
        }


def check(session: Session) -> Consistency:
    """The default graph and, in a local store, each named graph by itself."""
    verdict, store = _check_graph(session), session.execution.store
    names = () if store.remote or verdict.consistent is False else sorted(store.graph_names())
    if not names or _check_graph(Session(session.knowledge, session.execution.over(names))).consistent:
        return verdict
    for name in names:
        found = _check_graph(Session(session.knowledge, session.execution.over([name])))
        if found.consistent is False:
            return replace(found, graph=name)
        if found.gaps:
            verdict = replace(verdict, consistent=None, gaps=tuple(dict.fromkeys((*verdict.gaps, *found.gaps))))
    return verdict


def _check_graph(session: Session) -> Consistency:
    knowledge = session.knowledge
    with collecting_gaps() as found:
        clashes, gaps = Clashes(knowledge).find(session, session.identity())
        if clashes:
            return Consistency(False, (), session, clashes)
        if gaps:
            violations, more = _by_cases(session)
            if violations:
                return Consistency(False, (), session, (), violations)
            gaps = [*gaps, *more] if more else []
    worded = knowledge.worded([*knowledge.ontology.gaps, *gaps, *found])
    return Consistency(None if worded else True, worded, session)


def _by_cases(session: Session) -> tuple[tuple[Violation, ...], list[Gap]]:
    from owlrewrite.answering.run_tableau import all_axioms, relevant_facts, too_many_facts, unread_rules
    from owlrewrite.verification.consistency import check_consistency

    knowledge, facts = session.knowledge, relevant_facts(session, [])
    if facts is None:
        return (), [too_many_facts(session)]
    unique_names = knowledge.options.unique_names
    verdict = check_consistency(all_axioms(knowledge), facts, unique_names=unique_names, budget=session.budget)
    if verdict.consistent is not False:
        return (), [*verdict.gaps, *unread_rules(knowledge)]
    rules = {axiom: rule for rule, axioms in knowledge.rules_as_axioms.items() for axiom in axioms or ()}
    origins: tuple[Origin, ...] = tuple(dict.fromkeys(rules.get(axiom, axiom) for axiom in verdict.axioms))
    leaves = tuple(stored_fact(fact, knowledge) for fact in verdict.facts)
    proof = Proof("every case ends in a contradiction", tuple(map(knowledge.show, origins)), leaves)
    return (Violation(verdict.facts, origins, proof),), []


def _violation(session: Session, clash: Row) -> Iterator[Violation]:
    clashes = Clashes(session.knowledge)
    values = dict(zip(clashes.question.answer, clash, strict=True))
    support = find_support(session, clashes.question, lambda s: s.holds(clashes.question, values, verify=False))
    if support:
        proof = prove(
            _conclusion(clash, clashes, session.knowledge), clashes.question, values, support, session.knowledge
        )
        yield Violation(support.facts, support.axioms, proof)


def _conclusion(clash: Row, clashes: Clashes, knowledge: KnowledgeBase) -> str:
    kind, one, other = clash[0], *(knowledge.manchester.show(read_term(term)) for term in clash[1:])
    if kind == IN_NOTHING:
        return (
            "an individual that must exist cannot satisfy the axioms"
            if clash[1] == ANYONE
            else f"what is said of {one} is contradictory"
        )
    if kind in (TWO_NAMES, TWO_VALUES):
        return f"{one} and {other} must be the same, but " + ("names are unique" if kind == TWO_NAMES else "differ")
    return f"{one} is not in {knowledge.manchester.show(clashes.ranges[kind])}"
