"""Unfolding: a Datalog program becomes a plan over stored triples.

A predicate is a union of its sources where it is not recursive, and a property path where its recursion is regular.
Other recursion is left to a fixpoint or, for a target that has none, unrolled a few turns and reported as a gap.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import count, islice
from typing import NamedTuple

from owlrewrite.logic import paths
from owlrewrite.logic.expressions import call, not_literal, substituted
from owlrewrite.logic.gaps import Budget, Gap, blame, qualified, report
from owlrewrite.logic.limits import DEEPEST_UNFOLDING, LARGEST_UNFOLDING, MOST_UNROLLED_TURNS
from owlrewrite.logic.paths import EMPTY_PATH, NO_PATH, Path
from owlrewrite.logic.rules import Atom, DatalogRule, Predicate, variables_of
from owlrewrite.logic.terms import Iri, Literal, Term, Variable
from owlrewrite.logic.unification import unify
from owlrewrite.logic.vocabulary import OWL, RDF
from owlrewrite.plan import algebra
from owlrewrite.plan.algebra import (
    Definition,
    Derived,
    Fixpoint,
    Members,
    Plan,
    Project,
    Scan,
    Union,
    Values,
    empty,
    join,
    union,
)
from owlrewrite.plan.measures import Sizes, may_be_literal
from owlrewrite.plan.transform import combined
from owlrewrite.rewriting.compilation import CompileOptions, MediatedQuery
from owlrewrite.rewriting.normal_form.helpers import Helper, Negative, Positive
from owlrewrite.rewriting.unfolding.program import Sources
from owlrewrite.rewriting.unfolding.regular import SMALL_COMPONENT, Recursion
from owlrewrite.rewriting.unfolding.stored import TRIPLE, TYPE, members, stored, walk

_LARGEST_INLINED = 1_500
"""Operators in one predicate's plan, beyond which an engine computes it once, as a derived relation."""
_WORTH_UNROLLING, _MOST_BLAMED, _STEPS_PER_RULE = 300, 10, 8


class _Place(NamedTuple):
    """Where an atom stands: how deep, with how many turns of recursion left, and inside which classes of its term."""

    depth: int
    turns: int
    inside: frozenset[Predicate] = frozenset()


def unfold(query: MediatedQuery, options: CompileOptions, recursion: Recursion) -> Plan:
    """The plan for the query's goal in an analysed program. A literal is never a subject in it."""
    subjects = {atom.terms[0] for atom in query.atoms if _is_about_individual(atom.predicate)}
    if any(isinstance(subject, Literal) for subject in subjects):
        return empty(query.answer)
    plan = _unrolled(recursion, query.goal, options)
    guards = [not_literal(v) for v in query.answer if v in subjects and may_be_literal(plan, v)]
    return combined(lambda part: algebra.where(part, *guards), [plan])


def _is_about_individual(predicate: Predicate) -> bool:
    return predicate.storable or predicate == TRIPLE or isinstance(predicate, Positive | Negative)


def _unrolled(recursion: Recursion, goal: Atom, options: CompileOptions) -> Plan:
    """The plan, with as many turns of any irregular recursion as keep it small."""
    recursion.analyse(goal.predicate)
    unfolding = _Unfolding(recursion, options)
    best = qualified(partial(unfolding.plan, goal, 0))
    for turns in range(1, (1 if options.flat else MOST_UNROLLED_TURNS) + 1):
        if not unfolding.unrolled or unfolding.last_size > _WORTH_UNROLLING:
            break
        unfolding = _Unfolding(recursion, options)
        deeper = qualified(partial(unfolding.plan, goal, turns))
        if turns > 1 and unfolding.last_size > 4 * _WORTH_UNROLLING:
            break
        best = deeper
    return best.use()


class _Unfolding:
    def __init__(self, recursion: Recursion, options: CompileOptions) -> None:
        self.recursion, self.program, self.options = recursion, recursion.program, options
        self.size, self.last_size, self.unrolled = Sizes(), 0, set[frozenset[Predicate]]()
        self._plans: dict[tuple[Atom, int, frozenset[Predicate]], Plan] = {}
        self._budget = Budget(options.budget, "unfolding the rules")
        self._derived: dict[Predicate, None] = {}
        self._pending: list[Predicate] = []

    def plan(self, goal: Atom, turns: int) -> Plan:
        plan, definitions = self._written_out(goal, _Place(0, turns)), []
        while self._pending:
            predicate = self._pending.pop()
            columns = tuple(Variable(f"c{i}") for i in range(predicate.arity))
            definitions.append(Definition(predicate, columns, self._written_out(predicate(*columns), _Place(0, 0))))
        self.last_size = self.size(plan) if self.unrolled else 0
        return Fixpoint(tuple(definitions), plan) if definitions else plan

    def _atom(self, atom: Atom, place: _Place) -> Plan:
        key = (atom, place.turns, place.inside)
        if key not in self._plans:
            self._plans[key] = self._planned(atom, place)
        return self._plans[key]

    def _planned(self, atom: Atom, place: _Place) -> Plan:
        predicate, recursion = atom.predicate, self.recursion
        recursive = predicate in recursion.component
        if predicate in recursion.paths and (recursive or self._repeats(predicate)):
            return self._walk(atom.terms[0], recursion.paths[predicate], atom.terms[1])
        if predicate in recursion.routes and place.depth < DEEPEST_UNFOLDING:
            return self._routed(atom.terms[0], EMPTY_PATH, predicate, place)
        if self.options.fixpoints:
            if (
                predicate in self._derived
                or place.depth >= DEEPEST_UNFOLDING
                or (self._budget.left < 0 and self.program.sources(predicate).rules)
                or (recursive and not self.recursion.is_bounded(predicate))
            ):
                return self._derive(atom)
            plan = self._written_out(atom, place)
            return plan if self.size(plan) <= _LARGEST_INLINED or place.inside else self._derive(atom)
        return self._written_out(atom, place)

    def _repeats(self, predicate: Predicate) -> bool:
        """May its path be empty? Then it is best left whole: written out, the empty walk would scan every node."""
        return paths.matches_empty(self.recursion.paths[predicate])

    def _derive(self, atom: Atom) -> Plan:
        if atom.predicate not in self._derived:
            self._derived[atom.predicate] = None
            self._pending.append(atom.predicate)
        return Derived(atom.predicate, atom.terms)

    def _written_out(self, atom: Atom, place: _Place, *, recursive_rules: bool = True) -> Plan:
        predicate, terms = atom
        sources = self._sources(predicate)
        facts = [rule for rule in sources.rules if not (rule.body or rule.conditions or rule.bindings)]
        rules = [rule for rule in sources.rules if rule.body or rule.conditions or rule.bindings]
        rules = [rule for rule in rules if not any(self.program.presupposes(rule, outer) for outer in place.inside)]
        if not recursive_rules:
            rules = [rule for rule in rules if not self.recursion.recursive_atoms(rule)]
        derived = [plan for rule in rules if (plan := self._rule(rule, terms, place)) is not None]
        parts = [*self._stored(atom, sources), self._facts(facts, atom), *self._fitting(derived)]
        plan = union(parts, variables_of([atom]))
        return _merged(plan, terms[0]) if derived and len(terms) == 1 and isinstance(plan, Union) else plan

    def _sources(self, predicate: Predicate) -> Sources:
        """Past the budget, with no fixpoint to leave the rules to, the ontology's predicates keep what is stated."""
        sources = self.program.sources(predicate)
        steps = _STEPS_PER_RULE * sum(1 for rule in sources.rules if rule.body)
        if self._budget.affords(steps) or self.options.fixpoints or not steps:
            return sources
        if predicate in (TYPE, TRIPLE) or not (predicate.storable or isinstance(predicate, Helper)):
            return sources
        report(self._budget.gap)
        return self.program.stated(predicate)

    def _stored(self, atom: Atom, sources: Sources) -> Iterator[Plan]:
        options = self.options
        named = [c.name for c in sources.classes if isinstance(c.name, Iri) and c.storable and c.name != OWL.Thing]
        if named:
            yield members(atom.terms[0], named)
        yield from (stored(c, atom.terms, options) for c in sources.classes if not c.storable or c.name == OWL.Thing)
        ends = atom.terms if len(atom.terms) == 2 else (*atom.terms, next(_locals(atom.terms)))
        for role in sources.roles:
            yield stored(role.predicate, ends[::-1] if role.inverse else ends, options)

    def _facts(self, facts: Sequence[DatalogRule], atom: Atom) -> Plan:
        columns = variables_of([atom])
        images = (self._unify(fact.head.terms, atom.terms) for fact in facts)
        return Values(columns, tuple({tuple(image[c] for c in columns): 0 for image in images if image is not None}))

    def _fitting(self, plans: list[Plan]) -> list[Plan]:
        if self.options.fixpoints or sum(map(self.size, plans)) <= LARGEST_UNFOLDING:
            return plans
        self._limit(f"would pass {LARGEST_UNFOLDING:,} operators")
        room = LARGEST_UNFOLDING // 4
        return [plan for plan in sorted(plans, key=self.size) if (room := room - self.size(plan)) >= 0]

    def _limit(self, what: str) -> None:
        report(Gap(f"as one query, the rewriting {what}; `graph.query` has no such limit"))

    def _rule(self, rule: DatalogRule, terms: Sequence[Term], place: _Place) -> Plan | None:
        names = _locals(terms)
        own = dict.fromkeys([*variables_of([rule.head, *rule.body]), *(variable for variable, _ in rule.bindings)])
        local: dict[Term, Term] = {variable: next(names) for variable in own}
        image = self._unify(rule.head.substituted(local).terms, terms)
        if image is None:
            return None
        renamed = {variable: image.get(name, name) for variable, name in local.items()}
        parts = self._body(rule, renamed, place)
        if parts is None:
            return None
        plan = join(parts)
        for variable, expression in rule.bindings:
            result, value = renamed[variable], substituted(expression, renamed)
            if isinstance(result, Variable) and result not in plan.variables:
                plan = algebra.bind(plan, result, value)
            else:
                plan = algebra.where(plan, call("=", result, value))
        plan = algebra.where(plan, *(substituted(condition, renamed) for condition in rule.conditions))
        for term in terms:
            if isinstance(term, Variable) and term not in plan.variables:
                plan = algebra.bind(plan, term, image[term])
        return plan

    def _unify(self, head: Sequence[Term], terms: Sequence[Term]) -> dict[Term, Term] | None:
        """A most general unifier that keeps the caller's variables before the head's, and sees equal names as one."""
        pairs, equal = zip(terms, head, strict=True), self.options.equal
        return unify(pairs, lambda term: term not in terms, lambda name: equal.get(name, name))

    def _body(self, rule: DatalogRule, renamed: dict[Term, Term], place: _Place) -> list[Plan] | None:
        if place.depth >= DEEPEST_UNFOLDING and not self.options.fixpoints:
            self._limit(f"would nest more than {DEEPEST_UNFOLDING} definitions")
            return None
        if composed := self._composed(rule, place):
            start, path, predicate = composed
            return [self._routed(renamed.get(start, start), path, predicate, place)]
        places = [self._place_of(atom, rule, place) for atom in rule.body]
        if any(inner.turns < 0 for inner in places):
            self._report_recursion(rule)
            return None
        return [self._atom(atom.substituted(renamed), inner) for atom, inner in zip(rule.body, places, strict=True)]

    def _place_of(self, atom: Atom, rule: DatalogRule, place: _Place) -> _Place:
        head = rule.head.predicate
        component = self.recursion.component.get(head, frozenset())
        if atom.predicate not in component:
            return _Place(place.depth + 1, place.turns)
        same = head.arity == 1 and atom.terms == rule.head.terms
        if self.recursion.is_bounded(head) or (
            same and len(component) <= SMALL_COMPONENT and not self.options.fixpoints
        ):
            return _Place(place.depth + 1, place.turns, place.inside | {head})
        return _Place(place.depth + 1, place.turns - (not self.options.fixpoints))

    def _report_recursion(self, rule: DatalogRule) -> None:
        component = self.recursion.component[rule.head.predicate]
        if component not in self.unrolled:
            self.unrolled.add(component)
            reason = "its recursion needs a fixpoint, which one query cannot express; `graph.query` computes it"
            origins = islice(self.program.cycle_through(rule.head.predicate), _MOST_BLAMED)
            blame(reason, origins)

    def _composed(self, rule: DatalogRule, place: _Place) -> tuple[Term, Path, Predicate] | None:
        """A path into a class that is itself reached by a path makes one longer path."""
        if len(rule.body) != 2 or len(rule.head.terms) != 1 or rule.conditions or rule.bindings:
            return None
        (predicate, middle), (step, ends) = sorted(rule.body, key=lambda atom: len(atom.terms))
        (start,) = rule.head.terms
        routed = predicate in self.recursion.routes and step in self.recursion.paths and place.depth < DEEPEST_UNFOLDING
        if not routed or not isinstance(middle[0], Variable) or middle[0] == start or {*ends} != {start, *middle}:
            return None
        path = self.recursion.paths[step]
        return start, path if ends[0] == start else paths.inverse(path), predicate

    def _routed(self, term: Term, before: Path, predicate: Predicate, place: _Place) -> Plan:
        """Whatever has the path `before` to a member of a linearly recursive class."""
        parts, end, inner = [], next(_locals([term])), _Place(place.depth + 1, place.turns)
        for goal, route in self.recursion.routes[predicate].items():
            path = paths.sequence([before, route])
            if paths.matches_empty(path):
                parts.append(self._written_out(goal(term), inner, recursive_rules=False))
            if (longer := paths.nonempty(path)) != NO_PATH:
                parts.append(
                    join([self._walk(term, longer, end), self._written_out(goal(end), inner, recursive_rules=False)])
                )
        return union(parts, variables_of([predicate(term)]))

    def _walk(self, start: Term, path: Path, end: Term) -> Plan:
        if path == NO_PATH:
            return empty(term for term in (start, end) if isinstance(term, Variable))
        return walk(start, paths.ZeroOrOne(OWL.bottomObjectProperty) if path == EMPTY_PATH else path, end)


def _merged(choices: Union, term: Term) -> Plan:
    """With one look-up for all stored classes, and each single pattern once."""
    classes: set[Iri] = set()
    others: dict[object, Plan] = {}
    for part in choices.parts:
        match part:
            case Members(subject, names) if subject == term:
                classes.update(names)
            case Scan(subject, RDF.type, Iri() as name) if subject == term:
                classes.add(name)
            case _:
                others.setdefault(part if isinstance(part, Project) and isinstance(part.part, Scan) else id(part), part)
    return union([members(term, sorted(classes)), *others.values()], choices.variables)


def _locals(taken: Collection[Term]) -> Iterator[Variable]:
    """Names for a subplan's own variables. They repeat from subplan to subplan, so that equal ones can be shared."""
    return (name for i in count() if (name := Variable(f"v{i}")) not in taken)
