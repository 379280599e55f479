"""Chooses, for one query, which rules run forward on the facts and which run backward on the query.

It is the mixed chaining of Baget et al., "DL-SR: a Lite DL with Expressive Rules", section 4.3, Theorem 6.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from owlrewrite.existential_rules.backward_chaining import rewrite_backward
from owlrewrite.existential_rules.dependency_graph import Component, DependencyGraph, dependency_graph
from owlrewrite.existential_rules.simplify import Inclusions, absorbed, compiled, relevant, single_pieces
from owlrewrite.logic.gaps import Gap, collecting_gaps, report
from owlrewrite.logic.graphs import applicable
from owlrewrite.logic.limits import MOST_PARTIAL_GROWTH, MOST_PARTIAL_QUERIES
from owlrewrite.logic.rule_parts import (
    blamed,
    equates,
    existentials,
    is_ground_fact,
    names_in,
    plain_query,
    predicates_of,
    variant,
)
from owlrewrite.logic.rules import SAME, TOP, Atom, ConjunctiveQuery, ExistentialRule, Predicate
from owlrewrite.logic.terms import Term

_TRIAL = 50
"""Where the chase is sure to end, backward chaining is tried first with the budget divided by this."""


@dataclass(frozen=True, slots=True)
class Strategy:
    """Close the facts under `forward`, then evaluate `queries` on the result, invented individuals included.

    That gives every answer, unless planning or the chase reports a gap. The facts must already be closed under
    the equalities that follow without inventing anything.
    """

    queries: tuple[ConjunctiveQuery, ...]
    forward: tuple[ExistentialRule, ...]

    @property
    def needs_chase(self) -> bool:
        """If not, `forward` is Datalog."""
        return any(map(existentials, self.forward))


def plan_rules(
    rules: Iterable[ExistentialRule],
    query: ConjunctiveQuery,
    budget: int,
    *,
    may_chase: bool,
    stored: Callable[[Predicate], bool] | None = None,
    equal: Mapping[Term, Term] | None = None,
) -> Strategy:
    """Chooses the strategy, and reports what it leaves out. `stored` tells the predicates that can have facts.

    Unification tells names apart by their spelling, so if the facts equate some, `equal` must map them to one.
    """
    if equal:
        rules = [variant(rule, _renamed(rule.body, equal), _renamed(rule.head, equal)) for rule in rules]
        query = replace(query, atoms=_renamed(query.atoms, equal))
    query, usable = plain_query(query), single_pieces(rules)
    if stored:
        usable = list(applicable(usable, _reads, lambda rule: predicates_of(rule.head), stored))
    usable = relevant(usable, (*predicates_of(query.atoms), SAME))
    if not any(map(existentials, usable)):
        return _finished([query], usable)
    facts = list(filter(is_ground_fact, usable))
    inclusions, others = compiled([r for r in usable if not is_ground_fact(r)], predicates_of(query.atoms), budget)
    graph = dependency_graph(others, inclusions, budget, query)
    if graph.exact and _difficulty(graph) and (fuller := absorbed(others, inclusions, budget)) != others:
        graph = min(graph, dependency_graph(fuller, inclusions, budget, query), key=_difficulty)
    return _Planner(query, graph, inclusions, facts, budget).strategy(may_chase)


def _reads(rule: ExistentialRule) -> list[Predicate]:
    return [atom.predicate for atom in rule.body if atom.predicate not in (TOP, SAME)]


def _renamed(atoms: Iterable[Atom], names: Mapping[Term, Term]) -> tuple[Atom, ...]:
    return tuple(atom.substituted(names) for atom in atoms)


def _difficulty(graph: DependencyGraph) -> int:
    """0 if Datalog and a finite rewriting will do, 1 if a chase that ends is needed too, and otherwise 2."""
    if all(component.finite_unification for component in graph.after_invention()):
        return 0
    return 1 if graph.expansion_then_unification else 2


class _Planner:
    def __init__(
        self,
        query: ConjunctiveQuery,
        graph: DependencyGraph,
        inclusions: Inclusions,
        facts: Sequence[ExistentialRule],
        budget: int,
    ) -> None:
        self.query, self.graph, self.inclusions, self.budget = query, graph, inclusions, budget
        self.always = [*facts, *inclusions.rules]
        self.everything = set(graph.components)

    def strategy(self, may_chase: bool) -> Strategy:
        """Datalog runs inside the store, so first only the rules that may meet an invented individual run backward."""
        late = self.graph.after_invention()
        equalities = list(filter(equates, self.graph.rules_in(late)))
        brief = may_chase and (equalities or _difficulty(self.graph) == 1)
        first, stopped = self.backward(late, self.budget // _TRIAL if brief else self.budget)
        if not stopped and not equalities:
            return _finished(first, self.forward(self.everything - late))
        sound = self.shortest(first, 0 if may_chase else MOST_PARTIAL_GROWTH) if stopped else first
        if not may_chase:
            report(*blamed(equalities, "it may equate unnamed individuals, which only a chase of the data can follow"))
            offending = self.graph.rules_in({component for component in late if not component.finite_unification})
            for stop in stopped:
                reason = f"it is in a cycle of rules with no known finite rewriting, and {stop.reason}"
                report(*blamed(offending, reason) or [stop])
            return _finished(sound, [rule for rule in self.forward(self.everything) if not existentials(rule)])
        # Whatever is rewritten is sound, so it also adds to a chase that the budget cuts short.
        rest = late - self.graph.only_forward()
        if not equalities and rest != late:
            second, stopped = self.backward(rest, self.budget)
            if not stopped:
                extra = () if self.graph.expansion_then_unification else sound
                return _finished([*second, *extra], self.forward(self.everything - rest))
        # A merge can give a match that no arc foresees, so then even the rules with no path to the query run.
        forward = [*self.always, *self.graph.rules] if equalities else self.forward(self.everything)
        return _finished(sound, forward, equating=bool(equalities))

    def backward(self, components: set[Component], budget: int) -> tuple[Sequence[ConjunctiveQuery], tuple[Gap, ...]]:
        """Tries backward chaining. The caller reports its gap, or leaves these rules to the chase."""
        with collecting_gaps() as gaps:
            return rewrite_backward(self.query, self.graph.rules_in(components), self.inclusions, budget), gaps.take()

    def forward(self, components: set[Component]) -> list[ExistentialRule]:
        return [*self.always, *self.graph.rules_in(components)]

    def shortest(self, queries: Iterable[ConjunctiveQuery], growth: int) -> list[ConjunctiveQuery]:
        short = [query for query in queries if len(query.atoms) <= len(self.query.atoms) + growth]
        return [self.query, *sorted(short, key=lambda query: len(query.atoms))[:MOST_PARTIAL_QUERIES]]


def _finished(
    queries: Iterable[ConjunctiveQuery], forward: Sequence[ExistentialRule], *, equating: bool = False
) -> Strategy:
    """Keeps only the forward rules that the queries need, and tells them of the individuals that only a query names."""
    plain = tuple(dict.fromkeys(map(plain_query, queries)))
    atoms = [atom for query in plain for atom in query.atoms]
    needed = relevant(forward, (*predicates_of(atoms), *([SAME] if equating else [])))
    if any(atom.predicate == TOP for rule in needed for atom in rule.body):
        atoms += [atom for rule in needed for atom in rule.body + rule.head]
        needed += [ExistentialRule((), (TOP(name),)) for name in names_in(atoms)]
    return Strategy(plain, tuple(needed))
