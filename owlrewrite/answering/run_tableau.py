"""Closes gaps by case analysis on the facts that can matter, when they are few enough for the budget."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import TYPE_CHECKING

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.planner import CompiledQuery
from owlrewrite.logic.axioms import Axiom, EquivalentClasses
from owlrewrite.logic.concepts import Concept
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.limits import TABLEAU_STEPS_PER_FACT
from owlrewrite.logic.rules import DIFFERENT, SAME, TOP, Atom, ConjunctiveQuery, Predicate, as_triple, variables_of
from owlrewrite.logic.terms import Iri, Literal, Row, Term, Triple, Variable
from owlrewrite.logic.vocabulary import ANNOTATIONS, OWL, RDF, is_reserved
from owlrewrite.plan.algebra import Values, join
from owlrewrite.plan.transform import combined
from owlrewrite.rewriting.normal_form.statements import CONSTRAINED, Clause, Described, Disjunction, EdgeTo, Statement
from owlrewrite.rewriting.normal_form.structural_transformation import X
from owlrewrite.rewriting.pipeline import MediatedQuery
from owlrewrite.rewriting.unfolding import variable_predicates as generic
from owlrewrite.rewriting.unfolding.stored import STORED, TYPE, stored
from owlrewrite.verification.answers import verify
from owlrewrite.verification.evidence import as_budget
from owlrewrite.verification.subsumption import Schema

if TYPE_CHECKING:
    from owlrewrite.answering.session import Identity, Session

_BYSTANDER = Iri("urn:owlrewrite:bystander")
"""Stands for all the individuals that no relevant fact mentions."""
_UNREAD_RULES = Gap("case analysis does not take in rules that OWL cannot express")


def verified(session: Session, planned: CompiledQuery, identity: Identity) -> CompiledQuery:
    """The plan with the further answers; and without its gaps, if every candidate was decided."""
    question = planned.derivation.question
    notes = [atom for atom in question.atoms if _is_note(atom, session.knowledge)]
    if len(notes) == len(question.atoms):
        return replace(planned, gaps=planned.derivation.gaps)  # no case has a bearing on annotations
    if not notes:
        rows, gaps = verified_rows(session, [question], lambda: session.solve(planned.plan, question.answer, identity))
        return planned.with_rows(rows, [*planned.gaps, *gaps] if gaps else ())
    atoms, noted = tuple(atom for atom in question.atoms if atom not in notes), variables_of(notes)
    shared = tuple(variable for variable in variables_of(atoms) if variable in (*question.answer, *noted))
    logical = replace(question, answer=shared, atoms=atoms, existential=question.existential.difference(noted))
    part = session.question(logical, identity)
    rows, gaps = verified_rows(session, [logical], lambda: session.solve(part.plan, shared, identity))
    annotated = session.question(MediatedQuery(noted, tuple(notes)), identity).plan
    whole = combined(lambda plan: join([Values(shared, tuple(rows)), plan]), [annotated])
    return planned.with_rows(session.solve(whole, question.answer, identity), [*planned.gaps, *gaps] if gaps else ())


def _is_note(atom: Atom, knowledge: KnowledgeBase) -> bool:
    """An annotation or a declaration: it is stored or not, whatever the axioms say."""
    if atom.predicate == STORED:
        return True
    is_annotation = atom.predicate.name in ANNOTATIONS or atom.predicate.name in knowledge.compiler.annotations
    return is_annotation and atom.predicate.arity == 2 and not any(knowledge.compiler.theory.writers(atom.predicate))


def verified_rows(
    session: Session, questions: Sequence[MediatedQuery], known: Callable[[], Collection[Row]]
) -> tuple[set[Row], list[Gap]]:
    """The certain answers of the union beyond the `known` ones, and why there may be still more."""
    knowledge, budget = session.knowledge, as_budget(session.budget)
    if not all(map(_is_verifiable, questions)):
        return set(), [Gap("case analysis takes class and property atoms only")]
    names: dict[Predicate, Predicate] = {}
    queries = [_spelled(question, names) for question in questions]
    axioms = [*all_axioms(knowledge), *(_definition(name, helper) for helper, name in names.items())]
    goals = {atom.predicate for question in questions for atom in question.atoms}
    classes = generic.named(knowledge.names | session.execution.vocabulary(), 1) if TYPE in goals else []
    statements = [statement for question in questions for statement in question.statements]
    named = {v for q in questions for v in variables_of(q.atoms) if v not in q.existential and v not in q.answer}
    ask = partial(verify, axioms, unique_names=knowledge.options.unique_names, budget=budget, named=named)
    for everyone in (False, True):
        facts = relevant_facts(session, [*goals - {TYPE}, *classes], statements, everyone=everyone)
        if facts is None:
            break
        given, rows, gaps = set(known()), set[Row](), unread_rules(knowledge)
        for union in _instances(queries, classes):
            result = ask(facts, union, given)
            rows, gaps = rows | result.rows, [*gaps, *result.gaps]
            if budget.left < 0:
                return {row for row in rows if _BYSTANDER not in row}, gaps or [too_many_facts(session)]
        if not any(_BYSTANDER in row for row in rows):
            return rows, gaps
    return set(), [too_many_facts(session)]


def all_axioms(knowledge: KnowledgeBase) -> list[Axiom]:
    """Those of the ontology, plain assertions aside, and those that the rules amount to."""
    return [*knowledge.axioms_beyond_facts, *(a for axioms in knowledge.rules_as_axioms.values() for a in axioms or ())]


def unread_rules(knowledge: KnowledgeBase) -> list[Gap]:
    return [_UNREAD_RULES] if None in knowledge.rules_as_axioms.values() else []


def too_many_facts(session: Session) -> Gap:
    return Gap(
        f"case analysis takes at most {session.budget // TABLEAU_STEPS_PER_FACT:,} facts within its budget; raise `budget`"
    )


def relevant_facts(
    session: Session, goals: Iterable[Predicate], statements: Sequence[Statement] = (), *, everyone: bool = False
) -> list[Triple] | None:
    """The stored facts that can lead to the goals or to a contradiction, or `None` if they are too many.

    All other individuals are alike, so one bystander stands for them; unless `everyone` is wanted, or an axiom names
    individuals, and so may limit how many there are.
    """
    knowledge = session.knowledge
    module = knowledge.compiler.theory.extended(statements).module([*goals, *CONSTRAINED], anywhere=True)
    present = session.present([p for p in module.predicates | {SAME, DIFFERENT} if p.storable and p != TOP])
    everyone = everyone or any(map(_names_individuals, module.statements))
    store, most = session.execution.store, session.budget // TABLEAU_STEPS_PER_FACT
    sizes = [store.size(RDF.type, p.name) if p.arity == 1 else store.size(p.name) for p in present]
    if sum(filter(None, sizes)) > 2 * most or (everyone and (store.size(RDF.type) or 0) > 4 * most):
        return None
    facts = [as_triple(fact) for fact in islice(session.facts(present), most + 1)]
    names: set[str] = {_BYSTANDER}
    if everyone:
        rows = session.solve(stored(TOP, [X], knowledge.compiler.annotations), [X], None)
        names = {*(name for (name,) in rows), *knowledge.unclassified}.difference(subject for subject, _, _ in facts)
    facts += [(name, RDF.type, OWL.Thing) for name in names]
    return facts if len(facts) <= most else None


def _names_individuals(statement: Statement) -> bool:
    if isinstance(statement, Clause):
        return isinstance(statement.head, EdgeTo) and not isinstance(statement.head.constant, Literal)
    return isinstance(statement, Disjunction) and statement.options == (frozenset([SAME]),)


def verified_subsumptions(
    knowledge: KnowledgeBase,
    subs: Collection[Concept],
    supers: Collection[Concept],
    known: frozenset[tuple[Concept, Concept]],
) -> tuple[set[tuple[Concept, Concept]], bool]:
    """The known pairs and those that case analysis adds, and whether it decided them all."""
    budget = as_budget(knowledge.options.budget)
    axioms = [*knowledge.ontology.axioms, *(a for axioms in knowledge.rules_as_axioms.values() for a in axioms or ())]
    schema = Schema(axioms, unique_names=knowledge.options.unique_names, budget=budget)
    pairs, decided = set(known), not unread_rules(knowledge)
    for sub, sup in (pair for pair in product(subs, supers) if pair not in known):
        holds = schema.subsumes(sup, sub).holds
        pairs.update([(sub, sup)] if holds else [])
        decided &= holds is not None
        if budget.left < 0:
            return pairs, False
    return pairs, decided


def _is_verifiable(question: MediatedQuery) -> bool:
    classes = [atom.terms[1] for atom in question.atoms if atom.predicate == TYPE]
    individuals = {
        term for atom in question.atoms for term in (atom.terms[:1] if atom.predicate == TYPE else atom.terms)
    }
    plain = (
        p in (TOP, TYPE) or isinstance(p.name, Described) or (p.storable and not is_reserved(p.name))
        for p, _ in question.atoms
    )
    return (
        all(plain)
        and not question.conditions
        and all(isinstance(c, Variable) and c not in individuals for c in classes)
    )


def _instances(queries: Sequence[ConjunctiveQuery], classes: Sequence[Predicate]) -> Iterator[list[ConjunctiveQuery]]:
    """A variable class stands for one name at a time, so each choice of names is asked by itself."""
    variables = list(dict.fromkeys(a.terms[1] for query in queries for a in query.atoms if a.predicate == TYPE))
    for chosen in product(classes, repeat=len(variables)):
        names: dict[Term, Term] = {variable: p.iri for variable, p in zip(variables, chosen, strict=True)}
        yield [
            ConjunctiveQuery(
                tuple(names.get(term, term) for term in query.answer),
                tuple(
                    Predicate(a.terms[1], 1)(a.terms[0]) if a.predicate == TYPE else a
                    for a in (atom.substituted(names) for atom in query.atoms)
                ),
            )
            for query in queries
        ]


def _spelled(question: MediatedQuery, names: dict[Predicate, Predicate]) -> ConjunctiveQuery:
    """With an IRI for each class expression."""
    for predicate in (atom.predicate for atom in question.atoms if isinstance(atom.predicate.name, Described)):
        names.setdefault(predicate, Predicate(Iri(f"urn:owlrewrite:expression:{len(names)}"), 1))
    return ConjunctiveQuery(question.answer, tuple(Atom(names.get(p, p), terms) for p, terms in question.atoms))


def _definition(name: Predicate, helper: Predicate) -> Axiom:
    assert isinstance(helper.name, Described) and isinstance(helper.name.expression, Concept)
    return EquivalentClasses((name.iri, helper.name.expression))
