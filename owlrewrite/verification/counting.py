"""The rules for existential and number restrictions."""

from collections import Counter
from collections.abc import Sequence

from owlrewrite.verification.completion_graph import CompletionGraph
from owlrewrite.verification.concept_table import AT_MOST, ATOM, BOTH, OBJECTS, SOME, TOP, VALUES
from owlrewrite.verification.graph_nodes import Clash, Decision, GraphNode


def is_met(graph: CompletionGraph, node: GraphNode, concept: int) -> bool:
    """Has an ∃ or ≥ restriction its witnesses? It then keeps them, since merging keeps edges, labels and groups."""
    entry = graph.entries[concept]
    groups: Counter[int] = Counter()
    for neighbour, _ in graph.neighbours(node, entry.role):
        holds = entry.filler in neighbour.label or graph.knowledge.values.truth(neighbour, entry.filler)
        if holds and not neighbour.is_blockable_neighbour(node):
            if entry.kind == SOME:
                return True
            groups.update(neighbour.groups.keys())
    return entry.kind != SOME and max(groups.values(), default=0) >= entry.count


def generate(graph: CompletionGraph, node: GraphNode, concept: int, group: int) -> None:
    """∃- and ≥-rule: `≥n r.C(x)` gives x n new r-successors in C, which `group` keeps different."""
    entry, reasons = graph.entries[concept], node.label[concept]
    for other in node.counting if entry.count else ():
        limit = graph.entries[other]
        if limit.kind == AT_MOST and limit.count < entry.count and limit.filler in (TOP, entry.filler):
            supers = graph.roles.supers(entry.role)
            if limit.role in supers:
                raise Clash(reasons | node.label[other] | supers[limit.role])
    sort = graph.entries[entry.filler].sort
    if sort == BOTH:
        sort = VALUES if entry.role in graph.table.data_roles else OBJECTS
    for _ in range(entry.count or 1):
        child = graph.create(node, sort, reasons)
        graph.add(child, entry.filler, reasons)
        graph.link(node, entry.role, child, reasons)
        if entry.count:
            graph.separate(child, group, reasons)


def limit(graph: CompletionGraph, node: GraphNode, concept: int) -> Decision | bool:
    """Takes one step toward an at-most restriction: `True` if it changed the graph, `False` if there is no need."""
    entry, filler = graph.entries[concept], graph.entries[graph.entries[concept].filler]
    counted: dict[int, dict[GraphNode, int]] = {OBJECTS: {}, VALUES: {}, BOTH: {}}
    undecided = None
    graph.budget.spend(2)
    for neighbour, edge in graph.neighbours(node, entry.role):
        if entry.filler in neighbour.label:
            counted[neighbour.sort][neighbour] = node.label[concept] | edge | neighbour.label[entry.filler]
        elif entry.filler ^ 1 not in neighbour.label and neighbour.sort & filler.sort:
            truth = graph.knowledge.values.truth(neighbour, entry.filler)
            if truth:
                graph.add(neighbour, entry.filler, 0)
                return True
            if truth is None and (filler.kind != ATOM or filler.defined):
                undecided = Decision(neighbour, entry.filler ^ 1)  # the choose-rule
    for neighbour, reasons in counted[OBJECTS].items():
        if neighbour.is_blockable_neighbour(node):
            return _ni_rule(graph, node, concept, neighbour, reasons)
    for members in counted.values():
        if len(members) > entry.count:
            return _reduce(graph, members, entry.count)
    return undecided or False


def _ni_rule(
    graph: CompletionGraph, root: GraphNode, concept: int, blockable: GraphNode, reasons: int
) -> Decision | bool:
    """NI rule: a root's at most n neighbours get n names. A blockable one takes one, so the model cannot copy it."""
    count = graph.entries[concept].count
    graph.budget.spend(count)
    names = [graph.table.fresh_name((root.name, concept, index)) for index in range(count)]
    for name in names:
        if name ^ 1 not in blockable.label:
            if count > 1:
                return Decision(blockable, name)
            graph.add(blockable, name, reasons)
            return True
        reasons |= blockable.label[name ^ 1]
    raise Clash(reasons)


def _reduce(graph: CompletionGraph, members: dict[GraphNode, int], count: int) -> Decision | bool:
    """≤-rule: finds two of too many neighbours to merge, or more than `count` that are all different."""
    graph.budget.spend(len(members))
    if count == 1:
        (one, first), (other, second), *_ = members.items()
        graph.merge(one, other, first | second)
        return True
    sizes = Counter(group for member in members for group in member.groups)
    largest = max(sizes, key=sizes.__getitem__, default=0)
    clique = [member for member in members if largest in member.groups][: count + 1]
    reasons = 0
    for member in clique:
        reasons |= members[member] | member.groups[largest]
    for member in members:
        if len(clique) <= count and largest not in member.groups:
            graph.budget.spend(len(clique))
            apart = _apart(member, clique)
            if isinstance(apart, GraphNode):
                return Decision(member, apart)
            reasons |= members[member] | apart
            clique.append(member)
    raise Clash(reasons)


def _apart(node: GraphNode, others: Sequence[GraphNode]) -> GraphNode | int:
    """One of `others` that the node may be the same as, or else the reasons why there is none."""
    reasons = 0
    for other in others:
        group = next((group for group in node.groups if group in other.groups), None)
        if group is None:
            return other
        reasons |= node.groups[group] | other.groups[group]
    return reasons
