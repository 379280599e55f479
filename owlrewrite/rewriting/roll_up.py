"""The descriptive support of a query: each tree of existential variables becomes one class.

Saturation then finds every way to satisfy such a tree, with named individuals or unnamed ones, so the rewriting of a
tree-shaped query grows with its size and not with the number of those ways.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from owlrewrite.logic.rules import Atom, Predicate, variables_of
from owlrewrite.logic.terms import Term, Variable
from owlrewrite.rewriting.normal_form.statements import NONE, DirectedRole, EdgeRule
from owlrewrite.rewriting.unfolding.stored import TYPE

SUBQUERY = "subquery "


@dataclass(frozen=True, slots=True)
class Rolled:
    atoms: tuple[Atom, ...]
    rules: tuple[EdgeRule, ...]


def roll_up(
    atoms: Sequence[Atom], existential: Collection[Variable], is_composite: Callable[[Predicate], bool]
) -> Rolled:
    rest = list(dict.fromkeys(atoms))
    names: dict[tuple[frozenset[DirectedRole], frozenset[Predicate]], Predicate] = {}
    pending = [variable for variable in variables_of(rest) if variable in existential]
    while pending:
        leaf = pending.pop()
        own = [atom for atom in rest if leaf in atom.terms]
        parent = _parent(leaf, own)
        links = frozenset(DirectedRole(a.predicate, a.terms[0] == leaf) for a in own if len(a.terms) == 2)
        if parent is None or (len(links) > 1 and any(is_composite(link.predicate) for link in links)):
            continue
        classes = frozenset(atom.predicate for atom in own if len(atom.terms) == 1)
        name = names.setdefault((links, classes), Predicate(f"{SUBQUERY}{len(names)}", 1))
        rest = [atom for atom in rest if atom not in own] + [name(parent)]
        if isinstance(parent, Variable) and parent in existential:
            pending.insert(0, parent)
    return Rolled(tuple(rest), tuple(EdgeRule(NONE, links, classes, name) for (links, classes), name in names.items()))


def _parent(leaf: Variable, atoms: Sequence[Atom]) -> Term | None:
    """The one term that the variable is linked to, if it has one and no loop."""
    if any(len(atom.terms) > 2 or atom.predicate == TYPE or atom.terms == (leaf, leaf) for atom in atoms):
        return None
    neighbours = {term for atom in atoms for term in atom.terms} - {leaf}
    return neighbours.pop() if len(neighbours) == 1 else None
