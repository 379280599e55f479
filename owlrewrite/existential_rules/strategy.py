"""Chooses, for one query, which rules run forward on the facts and which run backward on the query."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from owlrewrite.existential_rules.backward_chaining import Rewritten, rewrite_backward
from owlrewrite.existential_rules.dependency_graph import Component, DependencyGraph
from owlrewrite.existential_rules.simplify import (
    Inclusions,
    absorbed,
    applicable,
    compiled,
    relevant,
    single_pieces,
)
from owlrewrite.logic.gaps import Gap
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

    That gives every answer, unless there are `gaps` or the chase reports some. The facts must already be closed under
    the equalities that follow without inventing anything.
    """

    queries: tuple[ConjunctiveQuery, ...]
    forward: tuple[ExistentialRule, ...]
    gaps: tuple[Gap, ...] = ()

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
    """`stored` tells the predicates that can have facts, if not all can.

    Unification tells names apart by their spelling, so if the facts equate some, `equal` must map them to one.
    """
    if equal:
        rules = [variant(rule, _renamed(rule.body, equal), _renamed(rule.head, equal)) for rule in rules]
        query = replace(query, atoms=_renamed(query.atoms, equal))
    query, usable = plain_query(query), single_pieces(rules)
    usable = relevant(applicable(usable, stored) if stored else usable, (*predicates_of(query.atoms), SAME))
    if not any(map(existentials, usable)):
        return _finished([query], usable)
    facts = list(filter(is_ground_fact, usable))
    inclusions, others = compiled([r for r in usable if not is_ground_fact(r)], predicates_of(query.atoms), budget)
    graph = DependencyGraph(others, inclusions, budget, query)
    if graph.exact and _difficulty(graph) and (fuller := absorbed(others, inclusions, budget)) != others:
        graph = min(graph, DependencyGraph(fuller, inclusions, budget, query), key=_difficulty)
    return _Planner(query, graph, inclusions, facts, budget).strategy(may_chase)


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
        first = self.backward(late, self.budget // _TRIAL if brief else self.budget)
        if not first.gap and not equalities:
            return _finished(first.queries, self.forward(self.everything - late))
        sound = self.shortest(first.queries, 0 if may_chase else MOST_PARTIAL_GROWTH) if first.gap else first.queries
        if not may_chase:
            gaps = blamed(equalities, "it may equate unnamed individuals, which only a chase of the data can follow")
            datalog = [rule for rule in self.forward(self.everything) if not existentials(rule)]
            return _finished(sound, datalog, [*gaps, *(self.unfinished(late, first.gap) if first.gap else ())])
        # Whatever is rewritten is sound, so it also adds to a chase that the budget cuts short.
        rest = late - self.graph.only_forward()
        if not equalities and rest != late and not (second := self.backward(rest, self.budget)).gap:
            extra = () if self.graph.expansion_then_unification else sound
            return _finished([*second.queries, *extra], self.forward(self.everything - rest))
        # A merge can give a match that no arc foresees, so then even the rules with no path to the query run.
        forward = [*self.always, *self.graph.rules] if equalities else self.forward(self.everything)
        return _finished(sound, forward, equating=bool(equalities))

    def backward(self, components: set[Component], budget: int) -> Rewritten:
        return rewrite_backward(self.query, self.graph.rules_in(components), self.inclusions, budget)

    def forward(self, components: set[Component]) -> list[ExistentialRule]:
        return [*self.always, *self.graph.rules_in(components)]

    def shortest(self, queries: Iterable[ConjunctiveQuery], growth: int) -> list[ConjunctiveQuery]:
        short = [query for query in queries if len(query.atoms) <= len(self.query.atoms) + growth]
        return [self.query, *sorted(short, key=lambda query: len(query.atoms))[:MOST_PARTIAL_QUERIES]]

    def unfinished(self, late: set[Component], stop: Gap) -> list[Gap]:
        offending = self.graph.rules_in({component for component in late if not component.finite_unification})
        return blamed(offending, f"it is in a cycle of rules with no known finite rewriting, and {stop.reason}") or [
            stop
        ]


def _finished(
    queries: Iterable[ConjunctiveQuery],
    forward: Sequence[ExistentialRule],
    gaps: Iterable[Gap] = (),
    *,
    equating: bool = False,
) -> Strategy:
    """Keeps only the forward rules that the queries need, and tells them of the individuals that only a query names."""
    plain = tuple(dict.fromkeys(map(plain_query, queries)))
    atoms = [atom for query in plain for atom in query.atoms]
    needed = relevant(forward, (*predicates_of(atoms), *([SAME] if equating else [])))
    if any(atom.predicate == TOP for rule in needed for atom in rule.body):
        atoms += [atom for rule in needed for atom in rule.body + rule.head]
        needed += [ExistentialRule((), (TOP(name),)) for name in names_in(atoms)]
    return Strategy(plain, tuple(needed), tuple(gaps))
