"""From a conjunctive query to a plan: roll up, saturate, fold, unfold."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from owlrewrite.logic.expressions import Expression, not_literal
from owlrewrite.logic.gaps import Budget, Gap, OutOfBudget
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.limits import MOST_UNROLLED_TURNS
from owlrewrite.logic.rules import SAME, TOP, Atom, ConjunctiveQuery, DatalogRule, Predicate, variables_of
from owlrewrite.logic.terms import Iri, Literal, Term, Variable
from owlrewrite.logic.vocabulary import is_reserved
from owlrewrite.plan.algebra import Fixpoint, Plan, empty, where
from owlrewrite.plan.measures import may_be_literal
from owlrewrite.rewriting.apply_existential_rules import Chase, GeneralMethod, needs_general_method
from owlrewrite.rewriting.extract_module import Theory
from owlrewrite.rewriting.fold import Folding
from owlrewrite.rewriting.horn import CompileOptions, Saturated
from owlrewrite.rewriting.normal_form.statements import Described, Statement, predicate_of, reads
from owlrewrite.rewriting.roll_up import SUBQUERY, Rolled, roll_up
from owlrewrite.rewriting.unfolding import variable_predicates as generic
from owlrewrite.rewriting.unfolding.program import Program
from owlrewrite.rewriting.unfolding.stored import ANYONE, TRIPLE, TYPE
from owlrewrite.rewriting.unfolding.unfold import Target, unfold

_SOMEONE = DatalogRule(TOP(ANYONE), ())


@dataclass(frozen=True, slots=True)
class MediatedQuery:
    """A conjunctive query, with the statements that define its own helpers.

    Variables that are neither in `answer` nor `existential` range over named individuals.
    """

    answer: tuple[Variable, ...]
    atoms: tuple[Atom, ...]
    existential: frozenset[Variable] = frozenset()
    statements: tuple[Statement, ...] = ()
    conditions: tuple[Expression, ...] = ()

    @property
    def goal(self) -> Atom:
        return Predicate("answer", len(self.answer))(*self.answer)

    @property
    def is_closed(self) -> bool:
        """It only asks whether something exists, so no answer can show an individual that we made up."""
        return bool(self.existential) and self.existential.issuperset(variables_of(self.atoms))


@dataclass(frozen=True, slots=True)
class Derivation:
    """A Datalog program whose `question.goal` has the answers, over the `stored` predicates."""

    question: MediatedQuery
    rules: tuple[DatalogRule, ...]
    stored: frozenset[Predicate]
    gaps: tuple[Gap, ...]
    unnamed: bool
    """Can an answer rest on an existential variable that matches an unnamed individual?"""
    trivial: bool
    """No axiom applies: the answers are the stored matches."""
    chases: tuple[Chase, ...] = ()


@dataclass(frozen=True)
class Compiler:
    theory: Theory
    annotations: frozenset[Iri]
    unique_names: bool
    budget: int

    def saturate(
        self,
        statements: Collection[Statement],
        goals: Iterable[Predicate],
        setting: CompileOptions,
        *,
        asked: Collection[Predicate] = (),
        anywhere: bool = False,
    ) -> Saturated:
        theory, names, budget = self.theory.extended(statements), self.unique_names, self.budget
        return Saturated(theory, goals, setting, asked=asked, anywhere=anywhere, unique_names=names, budget=budget)

    def derive(self, question: MediatedQuery, setting: CompileOptions) -> Derivation:
        is_composite = self.theory.extended(question.statements).is_composite
        rolled = roll_up(question.atoms, question.existential, is_composite)
        parts = _connected(rolled.atoms, question.existential)
        goals = self._goals(question, rolled)
        saturated = self.saturate(
            (*question.statements, *rolled.rules, *[_SOMEONE] * question.is_closed),
            goals,
            setting,
            asked=goals if {TYPE, TRIPLE} & goals else {atom.predicate for atom in rolled.atoms},
            anywhere=any(_floats(part, question.existential) for part in parts),
        )
        rules, gaps = saturated.rules(), saturated.gaps(joined=bool(parts))
        folding = Folding(saturated.saturation, saturated.composites, Budget(self.budget, "folding the query"))
        body = [atom for atom in rolled.atoms if question.existential.isdisjoint(atom.terms)]
        for number, part in enumerate(parts):
            shared = [variable for variable in variables_of(part) if variable not in question.existential]
            body.append(Predicate(f"part {number}", len(shared))(*shared))
            try:
                folding.fold(body[-1], part, question.existential)
            except OutOfBudget as stop:
                gaps.append(stop.gap)
        unnamed = folding.unnamed or any(SUBQUERY in predicate_of(c.head).name for c in saturated.consequences)
        unnamed |= bool(rolled.rules and saturated.composites.touched and saturated.consequences)
        trivial = all(s in rolled.rules for s in saturated.statements) and not question.conditions
        rules += folding.rules if unnamed else []
        rules.append(DatalogRule(question.goal, tuple(body) if unnamed else question.atoms, question.conditions))
        if TYPE in goals:
            rules += [*generic.type_rules(rules), *(generic.triple_rules(rules) if TRIPLE in goals else ())]
        derivation = Derivation(question, tuple(rules), saturated.stored, tuple(gaps), unnamed, trivial)
        return self._in_general(derivation, saturated, setting) if needs_general_method(saturated) else derivation

    def _goals(self, question: MediatedQuery, rolled: Rolled) -> set[Predicate]:
        goals = {atom.predicate for atom in rolled.atoms}
        if self.theory.has_rules:  # a merge can give a name to what a rule invented
            goals.add(SAME)
        used = goals.union(*map(reads, question.statements))
        if TRIPLE in used:
            goals.update(generic.named(self.theory.concluded(), 2))
        if TRIPLE in used or TYPE in used:
            goals.update([TYPE, *generic.named(self.theory.concluded(), 1)])
        return goals

    def _in_general(self, derivation: Derivation, saturated: Saturated, setting: CompileOptions) -> Derivation:
        question = derivation.question
        kept = tuple(variable for variable in variables_of(question.atoms) if variable not in question.existential)
        found, query = Predicate("general answer", len(kept)), ConjunctiveQuery(kept, question.atoms)
        rules, chases, gaps = GeneralMethod(saturated).solve(found, query, setting, self.budget)
        rules.append(DatalogRule(question.goal, (found(*kept),), question.conditions))
        everything, doubts = (*derivation.rules, *rules), (*derivation.gaps, *gaps)
        return Derivation(question, everything, derivation.stored, doubts, True, False, tuple(chases))

    def plan(self, derivation: Derivation, setting: CompileOptions) -> tuple[Plan, list[Gap]]:
        question = derivation.question
        subjects = {atom.terms[0] for atom in question.atoms if _is_about_individual(atom.predicate)}
        if any(isinstance(subject, Literal) for subject in subjects):
            return empty(question.answer), []
        program = Program(derivation.rules, derivation.stored.__contains__, self._is_logical)
        target = Target(
            setting.fixpoints,
            lambda name: setting.equal.get(name, name),
            self.annotations,
            1 if setting.flat else MOST_UNROLLED_TURNS,
        )
        plan, gaps = unfold(program, question.goal, target)
        guards = [not_literal(v) for v in question.answer if v in subjects and may_be_literal(plan, v)]
        if isinstance(plan, Fixpoint):
            return Fixpoint(plan.definitions, where(plan.part, *guards)), gaps
        return where(plan, *guards), gaps

    def _is_logical(self, predicate: Predicate) -> bool:
        return predicate.storable and not is_reserved(predicate.name) and predicate.name not in self.annotations


def _is_about_individual(predicate: Predicate) -> bool:
    return predicate.storable or predicate == TRIPLE or isinstance(predicate.name, Described)


def _connected(atoms: Sequence[Atom], existential: frozenset[Variable]) -> list[list[Atom]]:
    """The atoms with existential variables, grouped by the variables that they share."""
    parts, rest = [], [atom for atom in atoms if not existential.isdisjoint(atom.terms)]
    while rest:
        part = reachable(rest[:1], _neighbours(rest, existential))
        parts.append([atom for atom in rest if atom in part])
        rest = [atom for atom in rest if atom not in part]
    return parts


def _neighbours(atoms: Sequence[Atom], existential: frozenset[Variable]) -> Callable[[Atom], list[Atom]]:
    return lambda atom: [other for other in atoms if existential.intersection(atom.terms, other.terms)]


def _floats(part: Sequence[Atom], existential: frozenset[Variable]) -> bool:
    """Is the part free to match anywhere, with no link that leads to it from a named individual?"""
    anchors: Iterable[Term] = (t for atom in part for t in _individuals(atom) if t not in existential)
    return not any(anchors)


def _individuals(atom: Atom) -> Sequence[Term]:
    return atom.terms[:1] if atom.predicate in (TYPE, TRIPLE) else atom.terms
