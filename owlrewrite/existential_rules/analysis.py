"""What can be promised of a set of rules, whatever the query and the data."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from owlrewrite.existential_rules.dependency_graph import Component, DependencyGraph, Node, dependency_graph
from owlrewrite.existential_rules.rule_classes import is_weakly_acyclic
from owlrewrite.existential_rules.simplify import absorbed, compiled, single_pieces
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.rule_parts import equates, is_ground_fact
from owlrewrite.logic.rules import ExistentialRule

_DOT_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"} | dict.fromkeys(map(chr, range(32)), " "))


@dataclass(frozen=True, slots=True)
class RuleAnalysis:
    """The classes that a set of rules is in. They are sufficient conditions, so `False` means "not shown"."""

    components: tuple[Component, ...]
    """Of the simplified rules, without ground facts. Each comes after those that it depends on."""
    inclusions: tuple[ExistentialRule, ...]
    """The rules that were compiled into the hierarchy. They are in every class, and in no component."""
    equalities: tuple[ExistentialRule, ...]
    finite_expansion: bool
    finite_unification: bool
    expansion_then_unification: bool
    """The f.e/u. property: the mixed strategy answers every query."""
    exact: bool
    """Whether the budget was enough to test every arc."""
    graph: DependencyGraph = field(repr=False)

    @property
    def first_order_rewritable(self) -> bool:
        """Every query is a finite union of conjunctive queries over the data. That is what finite unification means."""
        return self.finite_unification

    def dot(self, show: Callable[[ExistentialRule], str]) -> str:
        """The graph in Graphviz's language, with a box round each component."""
        lines = ["digraph rules {", "  node [shape=box, style=rounded];"]
        names: dict[Node, str] = {}
        for number, component in enumerate(self.graph.components):
            classes = ", ".join(found.value for found in component.classes) or "in no known class"
            lines.append(f"  subgraph cluster_{number} {{")
            lines.append(f"    label={_quoted(classes if component.rules else '')};")
            for node in component.nodes:
                names[node] = f"n{len(names)}"
                text, shape = (show(self.graph.rules[node]), "box") if isinstance(node, int) else (node.name, "oval")
                lines.append(f"    {names[node]} [label={_quoted(text)}, shape={shape}];")
            lines.append("  }")
        lines += [f"  {names[source]} -> {names[target]};" for source, target in self.graph.arcs]
        return "\n".join([*lines, "}\n"])


def analyse(rules: Iterable[ExistentialRule], budget: int = DEFAULT_BUDGET) -> RuleAnalysis:
    """Simplifies the rules, builds their graph, and tells which kinds of chaining are sure to end."""
    inclusions, others = compiled([r for r in single_pieces(rules) if not is_ground_fact(r)], (), budget)
    graph = dependency_graph(others, inclusions, budget)
    if graph.exact and not graph.finite_unification and (fuller := absorbed(others, inclusions, budget)) != others:
        graph = max(graph, dependency_graph(fuller, inclusions, budget), key=_merit)
    expansion, mixed = graph.finite_expansion, graph.expansion_then_unification
    if any(map(equates, graph.rules_in(graph.after_invention()))):
        # Merging an invented individual can trigger any rule. Weak acyclicity is the one class that allows for that.
        expansion = mixed = is_weakly_acyclic(others, inclusions)
    equalities = tuple(filter(equates, others))
    return RuleAnalysis(
        components=tuple(component for component in graph.components if component.rules),
        inclusions=inclusions.rules,
        equalities=equalities,
        finite_expansion=expansion,
        finite_unification=graph.finite_unification and not equalities,
        expansion_then_unification=mixed,
        exact=graph.exact,
        graph=graph,
    )


def _merit(graph: DependencyGraph) -> tuple[bool, ...]:
    return graph.finite_unification, graph.expansion_then_unification, graph.finite_expansion


def _quoted(text: str) -> str:
    return f'"{text.translate(_DOT_ESCAPES)}"'
