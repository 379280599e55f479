"""A proof tree, found by running a query's rules forward on the few facts of its support."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from owlrewrite.answering.abox import Abox
from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.planner import EQUALITY
from owlrewrite.logic.gaps import disregarding_gaps
from owlrewrite.logic.rules import SAME, TOP, Atom, DatalogRule, Origin, Predicate, X, Y, as_triple, variables_of
from owlrewrite.logic.terms import Iri, Term, Triple, Variable, read_term
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan.algebra import Plan, Values, bind, join, where
from owlrewrite.rewriting.compilation import MediatedQuery
from owlrewrite.rewriting.normal_form.helpers import Negative, Positive
from owlrewrite.rewriting.unfolding.stored import STORED, TYPE, reads_triples, stored
from owlrewrite.services.justification import Justification

MOST_FACTS = 60
"""With more facts than this, a proof is one step from all of them."""
_MOST_ROUNDS = 64


@dataclass(frozen=True, slots=True)
class Proof:
    """A conclusion, from premises by axioms, all in Manchester syntax. A leaf is a stored `triple`."""

    conclusion: str
    axioms: tuple[str, ...] = ()
    premises: tuple["Proof", ...] = ()
    triple: Triple | None = None

    def lines(self, indent: str = "") -> Iterator[str]:
        yield f"{indent}{self.conclusion}{'   (stored)' if self.triple else ''}"
        yield from (f"{indent}  by {axiom}" for axiom in self.axioms)
        for premise in self.premises:
            yield from premise.lines(indent + "    ")

    def as_json(self) -> dict[str, Any]:
        if self.triple:
            return {"conclusion": self.conclusion, "stored": list(self.triple)}
        premises = [premise.as_json() for premise in self.premises]
        return {"conclusion": self.conclusion, "axioms": list(self.axioms), "premises": premises}


@disregarding_gaps(because="the justification has been seen to suffice")
def prove(
    conclusion: str,
    query: MediatedQuery,
    values: Mapping[Variable, str],
    justification: Justification,
    shown: KnowledgeBase,
) -> Proof:
    """Builds the proof of an answer. If the rules do not reach it, as after a chase or the tableau, it is one step."""
    prover = _Prover(query, justification, shown)
    goal = prover.run(values) if len(justification.facts) <= MOST_FACTS else None
    if goal is not None:
        origins, premises = prover.step(goal)
        unused = [origin for origin in justification.axioms if origin not in prover.cited]
        return Proof(conclusion, prover.show([*origins, *unused]), tuple(dict.fromkeys(premises)))
    return Proof(
        conclusion, prover.show(justification.axioms), tuple(stored_fact(fact, shown) for fact in justification.facts)
    )


def stored_fact(triple: Triple, knowledge: KnowledgeBase) -> Proof:
    """A leaf of a proof."""
    subject, verb, value = map(read_term, triple)
    atom = (
        Predicate(value, 1)(subject)
        if verb == RDF.type and isinstance(value, Iri)
        else Predicate(verb, 2)(subject, value)
    )
    return Proof(_sentence(atom, knowledge) or " ".join(triple), triple=triple)


class _Prover:
    def __init__(self, query: MediatedQuery, justification: Justification, shown: KnowledgeBase) -> None:
        self.query, self.justification, self.shown = query, justification, shown
        self.reasons: dict[Atom, tuple[DatalogRule, tuple[Atom, ...]] | None] = {}
        self.cited: set[Origin] = set()

    def run(self, values: Mapping[Variable, str]) -> Atom | None:
        """Derives the goal round by round, so that each fact keeps one of its shallowest derivations."""
        session = self.justification.session
        planner = Abox(session.knowledge, session.execution).planner
        rules = list(planner.compile(self.query).derivation.rules)
        if session.abox().equalities:
            rules += [rule for rule in planner.compile(EQUALITY).derivation.rules if rule.head != EQUALITY.goal]
            rules += _laws_of_equality({atom.predicate for rule in rules for atom in (rule.head, *rule.body)})
        self._load({atom.predicate for rule in rules for atom in rule.body})
        for _ in range(_MOST_ROUNDS):
            found = {head: (rule, body) for rule in reversed(rules) for head, body in self._firings(rule)}
            new = {head: reason for head, reason in found.items() if head not in self.reasons}
            self.reasons.update(new)
            for fact in new:
                image = dict(zip(self.query.answer, fact.terms, strict=False))
                if fact.predicate == self.query.goal.predicate and values.items() <= image.items():
                    return fact
            if not new:
                break
        return None

    def _load(self, predicates: set[Predicate]) -> None:
        session = self.justification.session
        for predicate in sorted(p for p in predicates if p.storable or reads_triples(p)):
            columns = [Variable(f"c{i}") for i in range(predicate.arity)]
            rows = session.execution.solve(stored(predicate, columns, session.knowledge.compile_options), columns)
            self.reasons.update(dict.fromkeys(predicate(*map(read_term, row)) for row in sorted(rows)))

    def _firings(self, rule: DatalogRule) -> Iterator[tuple[Atom, tuple[Atom, ...]]]:
        plan = join(map(self._matches, rule.body))
        for variable, expression in rule.bindings:
            plan = bind(plan, variable, expression)
        columns = sorted(plan.variables)
        for row in sorted(
            self.justification.session.execution.solve(where(plan, *rule.conditions), columns), reverse=True
        ):
            image: dict[Term, Term] = dict(zip(columns, map(read_term, row), strict=True))
            yield rule.head.substituted(image), tuple(atom.substituted(image) for atom in rule.body)

    def _matches(self, atom: Atom) -> Plan:
        columns = variables_of([atom])
        if atom.predicate == TOP and not columns:
            self.reasons.setdefault(atom, None)
        facts = (fact for fact in self.reasons if fact.predicate == atom.predicate)
        images = ((fact, dict(zip(atom.terms, fact.terms, strict=True))) for fact in facts)
        fitting = (image for fact, image in images if atom.substituted({v: image[v] for v in columns}) == fact)
        return Values(columns, tuple({tuple(image[column] for column in columns) for image in fitting}))

    def step(self, fact: Atom) -> tuple[list[Origin], list[Proof]]:
        """The axioms and premises of a derived fact. Our own helpers are no steps: theirs move up."""
        reason = self.reasons[fact]
        if reason is None:
            return [], [stored_fact(triple, self.shown) for triple in self._triples(fact)]
        origins, premises = [origin for origin in reason[0].origins if origin in self.justification.axioms], []
        self.cited.update(origins)
        for premise in reason[1]:
            axioms, proofs = self.step(premise)
            sentence = self.reasons[premise] and _sentence(premise, self.shown)
            if sentence and (axioms or len(proofs) > 1) and sentence not in (proof.conclusion for proof in proofs):
                premises.append(Proof(sentence, self.show(axioms), tuple(dict.fromkeys(proofs))))
            else:
                origins, premises = origins + axioms, premises + proofs
        return origins, premises

    def _triples(self, fact: Atom) -> list[Triple]:
        if fact.predicate == STORED:
            return [(fact.terms[0], fact.terms[1], fact.terms[2])]
        if not reads_triples(fact.predicate):
            return [as_triple(fact)]
        return [triple for triple in self.justification.facts if set(fact.terms) <= set(triple)][:1]

    def show(self, origins: Sequence[Origin]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(self.shown.show, origins)))


def _laws_of_equality(predicates: set[Predicate]) -> Iterator[DatalogRule]:
    yield DatalogRule(SAME(Y, X), (SAME(X, Y),))
    for predicate in sorted(predicates):
        terms = [Variable(f"t{i}") for i in range(predicate.arity)]
        for term in terms if predicate != STORED else ():
            yield DatalogRule(predicate(*terms).substituted({term: Y}), (predicate(*terms), SAME(term, Y)))


def _sentence(atom: Atom, knowledge: KnowledgeBase) -> str | None:
    """The atom in Manchester syntax, or `None` for a helper that means nothing to the user."""
    (name, arity), terms, show = atom.predicate, atom.terms, knowledge.manchester.show
    if isinstance(atom.predicate, Positive | Negative):
        return f"{show(terms[0])} Type {show(atom.predicate.meaning)}"
    if atom.predicate in (SAME, TYPE):
        return f"{show(terms[0])} {'Type' if atom.predicate == TYPE else 'SameAs'} {show(terms[1])}"
    if not isinstance(name, Iri):
        return None
    if arity <= 2:
        return f"{show(terms[0])} Type {show(name)}" if arity == 1 else " ".join(map(show, (terms[0], name, terms[1])))
    return f"{show(name)}({', '.join(map(show, terms))})"
