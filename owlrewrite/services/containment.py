"""Containment: freeze each conjunctive query of the first as data, and answer the second on it.

Frozen variables may stand for one individual, so the test that proves containment never assumes unique names for
them. A counterexample is believed only once it is seen to be consistent and to lack the answer.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.session import Session
from owlrewrite.answering.translate_pattern import translate_pattern
from owlrewrite.errors import InputError
from owlrewrite.execution.execution import Execution
from owlrewrite.logic.axioms import ClassAssertion, DifferentIndividuals, HasKey, SwrlRule
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.rules import Predicate
from owlrewrite.logic.terms import Iri, Literal, Row, Term, Triple, Variable, read_term
from owlrewrite.logic.vocabulary import RDF, XSD
from owlrewrite.ontology.to_triples import concept_to_triples
from owlrewrite.rewriting.horn import CompileOptions
from owlrewrite.rewriting.pipeline import MediatedQuery
from owlrewrite.services.consistency import check
from owlrewrite.services.freezing import ANY_VALUE, FROZEN, Freezer, Frozen, NotConjunctive, disjuncts
from owlrewrite.stores.memory import MemoryStore
from owlrewrite.stores.request import collecting_gaps
from owlrewrite.syntax.sparql.tree import Pattern, Query

_SAMPLES = (
    ("value {}", XSD.string),
    ("{}", XSD.integer),
    ("-{}.5", XSD.decimal),
    ("true", XSD.boolean),
    ("{}.5", XSD.double),
    ("{}.5", XSD.float),
    ("2{:03}-01-01T00:00:00Z", XSD.dateTime),
)


@dataclass(frozen=True, slots=True)
class Containment:
    """If it fails, `counterexample` is data on which `answer` answers the first query and not the second."""

    holds: bool | None
    gaps: tuple[Gap, ...] = ()
    counterexample: tuple[Triple, ...] = ()
    """Each term in N-Triples."""
    answer: Row = ()

    @property
    def ntriples(self) -> str:
        return "".join(f"{' '.join(triple)} .\n" for triple in self.counterexample)

    def as_json(self) -> dict[str, Any]:
        gaps = list(map(str, self.gaps))
        return {"holds": self.holds, "counterexample": self.ntriples, "answer": list(self.answer), "gaps": gaps}


def containment(knowledge: KnowledgeBase, query: Query, other: Query) -> Containment:
    if len(query.columns) != len(other.columns) and {query.form, other.form} <= {"SELECT", "ASK"}:
        raise InputError(f"the queries have {len(query.columns)} and {len(other.columns)} answer variables")
    given = knowledge
    if knowledge.options.sources is not None:
        knowledge = replace(knowledge, options=replace(knowledge.options, sources=None))
    freezer, which = Freezer(knowledge), "second"
    try:
        test = _Test(knowledge, disjuncts(other), other.columns)
        which = "first"
        instances = [frozen for pattern in disjuncts(query) for frozen in freezer.instances(pattern, query.columns)]
    except NotConjunctive as cause:
        return Containment(None, (Gap(f"the {which} query has {cause}, so it is no union of conjunctive queries"),))
    gaps = [] if freezer.exhaustive else [Gap("the first query repeats a path, which was tried up to two steps only")]
    for frozen in instances:
        if not test.is_certain(frozen):
            refutation = test.refute(frozen)
            if refutation.holds is False and all(_may_be_stored(triple, given) for triple in refutation.counterexample):
                return refutation
            gaps += refutation.gaps or [Gap("the only counterexample that was found has facts outside the sources")]
    if _demands_names(query, other, knowledge):
        gaps.append(
            Gap("a variable that two patterns of the second query share needs a name, which the first may lack")
        )
    return Containment(None if gaps else True, knowledge.worded(gaps))


def _may_be_stored(triple: Triple, knowledge: KnowledgeBase) -> bool:
    _, verb, value = triple
    return knowledge.may_be_stored(Predicate(value, 1) if verb == RDF.type else Predicate(verb, 2))


def _demands_names(query: Query, other: Query, knowledge: KnowledgeBase) -> bool:
    """Freezing gives every variable a name, though a hidden one of the first query may match an unnamed individual."""
    shared = any(not pattern.visible.issubset(other.columns) for pattern in other.patterns)
    ends = ((p, term) for p in query.patterns for s, verb, o in p.triples for term in (s, o, verb))
    hidden = any(not isinstance(term, Iri | Literal) and term not in p.visible for p, term in ends)
    invents = bool(knowledge.rules or knowledge.compiler.theory.generators())
    return shared and hidden and invents and knowledge.options.existential


class _Test:
    def __init__(self, knowledge: KnowledgeBase, patterns: Sequence[Pattern], columns: Sequence[Variable]) -> None:
        self.knowledge, self.patterns, self.columns = knowledge, patterns, columns

    def is_certain(self, frozen: Frozen) -> bool:
        session = self._session(self._general(frozen), frozen)
        return self._answers(session, frozen.answer)[0] or check(session).consistent is False

    def refute(self, frozen: Frozen) -> Containment:
        gaps = [Gap("no counterexample was found, though containment could not be proved either")]
        for candidate in self._candidates(frozen):
            session = self._session(self.knowledge, candidate)
            (found, doubts), consistency = self._answers(session, candidate.answer), check(session)
            if not found and not doubts and consistency.consistent:
                return Containment(False, (), (*candidate.triples, *_spelled(candidate.assertions)), candidate.answer)
            gaps += [*doubts, *consistency.gaps]
        return Containment(None, tuple(gaps))

    def _general(self, frozen: Frozen) -> KnowledgeBase:
        """What holds whatever the variables stand for: the same individual or, if hidden, one with no name."""
        knowledge, ontology = self.knowledge.without_unique_names, self.knowledge.ontology
        terms = {
            t for s, verb, o in frozen.triples for t in ((s,) if verb == RDF.type else (s, o)) if isinstance(t, Iri)
        }
        variables = {term for term in terms if term.value.startswith(FROZEN)}
        axioms = ontology.axioms
        if knowledge.options.existential and variables.difference(frozen.answer):
            axioms = tuple(axiom for axiom in axioms if not isinstance(axiom, SwrlRule | HasKey))
        constants = (terms - variables) | ontology.signature.individuals
        if self.knowledge.options.unique_names and len(constants) > 1:
            axioms += (DifferentIndividuals(tuple(constants)),)
        return knowledge if axioms == ontology.axioms else replace(knowledge, ontology=replace(ontology, axioms=axioms))

    def _candidates(self, frozen: Frozen) -> Iterator[Frozen]:
        """With one name for what must be equal, and with sample values for the data variables."""
        with collecting_gaps():
            names = self._session(self._general(frozen), frozen).identity().classes.members
        same = {name: min(members, key=lambda m: (FROZEN in m, m)) for name, members in names.items() if FROZEN in name}
        values = sorted({o for *_, o in frozen.triples if isinstance(o, Literal) and o.datatype == ANY_VALUE})
        for chosen in islice(product(_SAMPLES, repeat=len(values)), len(_SAMPLES) ** 2):
            samples: dict[str, str] = {
                v: Literal(form.format(i + 1), kind)
                for i, (v, (form, kind)) in enumerate(zip(values, chosen, strict=True))
            }
            yield _renamed(frozen, {**same, **samples})

    def _session(self, knowledge: KnowledgeBase, frozen: Frozen) -> Session:
        ontology = knowledge.ontology
        if frozen.assertions:
            knowledge = replace(knowledge, ontology=replace(ontology, axioms=ontology.axioms + frozen.assertions))
        return Session(knowledge, Execution(MemoryStore([*frozen.triples, *ontology.triples])))

    def _answers(self, session: Session, row: Sequence[Term]) -> tuple[bool, list[Gap]]:
        """Case analysis takes the union whole, since each case may satisfy another of its queries."""
        with collecting_gaps() as gaps:
            setting = CompileOptions(session.present, True)
            readings = [translate_pattern(pattern, session.knowledge, setting) for pattern in self.patterns]
            questions = [replace(reading.certain, answer=tuple(self.columns)) for reading in readings]
            values: dict[Variable, str] = dict(zip(self.columns, row, strict=True))
            if any(session.holds(question, values, verify=False) for question in questions):
                return True, []
            identity = session.identity()
            doubts = [*identity.gaps, *session.question(_together(questions), identity).gaps]
            doubts += [gap for question in questions for gap in session.question(question, identity).gaps]
            if doubts:
                from owlrewrite.answering.run_tableau import verified_rows

                rows, more = verified_rows(session, questions, tuple)
                if tuple(row) in rows:
                    return True, []
                doubts = [*doubts, *more] if more else []
        return False, [*session.knowledge.ontology.gaps, *doubts, *gaps, *(g for r in readings for g in r.gaps)]


def _together(questions: Sequence[MediatedQuery]) -> MediatedQuery:
    """It reaches what any of them does, so its gaps show a choice whose cases lead to different ones."""
    atoms = tuple(atom for question in questions for atom in question.atoms)
    statements = tuple(statement for question in questions for statement in question.statements)
    return MediatedQuery(questions[0].answer, atoms, frozenset().union(*(q.existential for q in questions)), statements)


def _renamed(frozen: Frozen, names: Mapping[str, str]) -> Frozen:
    def name(term: str) -> Any:
        return read_term(names.get(term, term))

    triples = tuple(dict.fromkeys((name(s), verb, name(o)) for s, verb, o in frozen.triples))
    assertions = tuple(replace(a, individual=name(a.individual)) for a in frozen.assertions)
    return Frozen(triples, assertions, tuple(map(name, frozen.answer)))


def _spelled(assertions: Sequence[ClassAssertion]) -> Iterator[Triple]:
    for number, assertion in enumerate(assertions):
        node, triples = concept_to_triples(assertion.concept, f"c{number}x")
        yield from [(assertion.individual, RDF.type, node), *triples]
