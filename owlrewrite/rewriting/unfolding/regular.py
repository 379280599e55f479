"""Regular recursion, solved as property paths."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping, MutableMapping, Sequence
from itertools import islice
from typing import TypeAlias

from owlrewrite.logic import paths
from owlrewrite.logic.graphs import components
from owlrewrite.logic.paths import EMPTY_PATH, NO_PATH, Path, alternative, sequence, zero_or_more
from owlrewrite.logic.rules import Atom, DatalogRule, Predicate
from owlrewrite.logic.terms import Term, Variable
from owlrewrite.rewriting.normal_form.statements import DirectedRole
from owlrewrite.rewriting.unfolding.program import Program
from owlrewrite.rewriting.unfolding.stored import NODE, step_of

SMALL_COMPONENT = 8
"""Classes whose recursion is unfolded in every order in which they can derive one another."""
_MOST_EQUATIONS = 10
_LONGEST_PATH = 2_000
_FREE_STEPS, _MOST_REPEATS = 16, 4
"""A fixpoint is faster than a path that, beyond a few steps, names each of its properties more often than this."""

Production: TypeAlias = tuple[Path | DirectedRole, ...]
"""A rule's body as a word. A `DirectedRole` in it is one of the properties being solved for."""


class Recursion:
    """The strongly connected components of a program, and the paths that stand for those that are regular."""

    def __init__(
        self, program: Program, *, whole: bool = False, fixpoints: bool = False, base: "Recursion | None" = None
    ) -> None:
        """With `whole`, a step over a property stands for the edges of its sub-properties too.

        With `fixpoints`, a recursion need not become a path, and does so only if the path is plain. `base` is the
        analysis of the program that this one extends.
        """
        self.program, self._whole, self._fixpoints, self._base = program, whole, fixpoints, base
        self.component: MutableMapping[Predicate, frozenset[Predicate]] = ChainMap({}, base.component) if base else {}
        """For each recursive predicate, those that it is recursive with."""
        self.paths: MutableMapping[Predicate, Path] = ChainMap({}, base.paths) if base else {}
        """Properties that are exactly a path over stored triples."""
        self.routes: MutableMapping[Predicate, dict[Predicate, Path]] = ChainMap({}, base.routes) if base else {}
        """For a linearly recursive class, the path to the members of each class that need no recursion."""
        self._bounded: dict[frozenset[Predicate], bool] = {}
        self._seen: set[Predicate] = set()

    def _is_new(self, predicate: Predicate) -> bool:
        """Is it still to be analysed here? One that the base answers for is analysed there, at once."""
        if self._base and self.program.inherits(predicate):
            self._base.analyse(predicate)
            return False
        return predicate not in self._seen

    def analyse(self, predicate: Predicate) -> None:
        if not self._is_new(predicate):
            return
        for component in components([predicate], lambda p: [q for q in self._uses(p) if self._is_new(q)]):
            component.sort()
            self._seen.update(component)
            if len(component) > 1 or component[0] in self._uses(component[0]):
                self.component.update(dict.fromkeys(component, frozenset(component)))
            if len(component) <= _MOST_EQUATIONS:
                arities = {member.arity for member in component}
                if arities == {2}:
                    self._solve_properties(component)
                elif arities == {1} and component[0] in self.component:
                    self._solve_classes(component)

    def recursive_atoms(self, rule: DatalogRule) -> list[Atom]:
        component = self.component.get(rule.head.predicate, frozenset())
        return [atom for atom in rule.body if atom.predicate in component]

    def is_bounded(self, predicate: Predicate) -> bool:
        """Recursion among the classes of one individual ends by itself: no class is needed to derive itself."""
        component = self.component[predicate]
        if component not in self._bounded:
            self._bounded[component] = len(component) <= SMALL_COMPONENT and all(
                member.arity == 1 and atom.terms == rule.head.terms
                for member in component
                for rule in self.program.sources(member).rules
                for atom in self.recursive_atoms(rule)
            )
        return self._bounded[component]

    def is_regular(self, predicate: Predicate) -> bool:
        return predicate in self.paths or predicate in self.routes

    def _is_short(self, path: Path) -> bool:
        """Is the path worth having? Building it is charged to the budget here."""
        steps = list(islice(paths.steps_in(path), _LONGEST_PATH + 1))
        if len(steps) <= _FREE_STEPS:
            return True
        if self._fixpoints and len(steps) > _FREE_STEPS + _MOST_REPEATS * len(set(steps)):
            return False
        return len(steps) <= _LONGEST_PATH and self.program.budget.affords(4 * len(steps))

    def _uses(self, predicate: Predicate) -> list[Predicate]:
        return [atom.predicate for rule in self.program.sources(predicate).rules for atom in rule.body]

    def _edges(self, predicate: Predicate) -> Path:
        if self._whole and predicate.storable:
            return step_of(predicate)
        roles = self.program.sources(predicate).roles
        return alternative(_directed(step_of(role.predicate), role) for role in roles)

    def _word(self, atoms: Sequence[Atom], start: Term, end: Term, unknown: Sequence[Predicate]) -> Production | None:
        roles = chain_of(atoms, start, end)
        if roles is None or not all(role.predicate in unknown or role.predicate in self.paths for role in roles):
            return None
        return tuple(k if k.predicate in unknown else _directed(self.paths[k.predicate], k) for k in roles)

    def _solve_properties(self, component: Sequence[Predicate]) -> None:
        grammar: dict[Predicate, list[Production]] = {}
        for predicate in component:
            grammar[predicate] = [(self._edges(predicate),)]
            below = self.program.below(DirectedRole(predicate))
            for rule in self.program.sources(predicate).rules:
                start, end = rule.head.terms
                word: Production | None = () if rule.body == (NODE(start),) and start == end else None
                if start != end and not (rule.conditions or rule.bindings):
                    word = self._word(rule.body, start, end, component)
                if word is None:
                    return
                symmetric = DirectedRole(predicate, True) in below
                grammar[predicate].append(
                    tuple(DirectedRole(predicate) if symmetric and _is(s, predicate) else s for s in word)
                )
        solved = _solve_one(*grammar.popitem()) if len(grammar) == 1 else _solve_linear(grammar, self._is_short)
        if solved and all(map(self._is_short, solved.values())):
            self.paths.update(solved)

    def _solve_classes(self, component: Sequence[Predicate]) -> None:
        moves = []
        for predicate in component:
            for rule in self.program.sources(predicate).rules:
                recursive = self.recursive_atoms(rule)
                if recursive:
                    rest = [atom for atom in rule.body if atom != recursive[0]]
                    word = self._word(rest, rule.head.terms[0], recursive[0].terms[0], ())
                    if word is None or rule.conditions or rule.bindings:
                        return
                    moves.append((predicate, _joined(word), recursive[0].predicate))
        closure = _closure(component, moves, self._is_short)
        if closure:
            self.routes.update({p: {q: closure[p, q] for q in component} for p in component})


def chain_of(atoms: Sequence[Atom], start: Term, end: Term) -> list[DirectedRole] | None:
    """The atoms as roles from `start` to `end`, if they are such a chain through distinct variables."""
    rest, roles, stops = list(atoms), [], [start]
    while rest:
        touching = [atom for atom in rest if stops[-1] in atom.terms]
        if len(touching) != 1 or len(touching[0].terms) != 2:
            return None
        rest.remove(atom := touching[0])
        backward = atom.terms[0] != stops[-1]
        roles.append(DirectedRole(atom.predicate, backward))
        stops.append(atom.terms[not backward])
    distinct = len(set(stops)) == len(stops) and all(isinstance(stop, Variable) for stop in stops)
    return roles if distinct and stops[-1] == end else None


def _directed(path: Path, role: DirectedRole) -> Path:
    return paths.inverse(path) if role.inverse else path


def _is(symbol: Path | DirectedRole, predicate: Predicate) -> bool:
    return isinstance(symbol, DirectedRole) and symbol.predicate == predicate


def _joined(word: Production) -> Path:
    return sequence(symbol for symbol in word if not isinstance(symbol, DirectedRole))


def _solve_one(predicate: Predicate, productions: Iterable[Production]) -> dict[Predicate, Path] | None:
    """`R → base | left R | R right | R middle R` is `X (middle X)*`, where X is `left* base right*`."""
    own = DirectedRole(predicate)
    forms: dict[tuple[bool, bool], list[Path]] = {(a, b): [] for a in (False, True) for b in (False, True)}
    for word in productions:
        first, last = word[:1] == (own,), len(word) > 1 and word[-1] == own
        inner = word[first : len(word) - last]
        if any(isinstance(symbol, DirectedRole) for symbol in inner):
            return None
        forms[first, last].append(_joined(inner))
    base, left, right, middle = map(alternative, forms.values())
    once = sequence([zero_or_more(left), base, zero_or_more(right)])
    return {predicate: sequence([once, zero_or_more(sequence([middle, once]))])}


def _solve_linear(
    grammar: Mapping[Predicate, Sequence[Production]], is_short: Callable[[Path], bool]
) -> dict[Predicate, Path] | None:
    """Equations whose unknown always comes last, or always first."""
    words = [(head, word) for head, productions in grammar.items() for word in productions]
    bases = {p: alternative(_joined(w) for w in grammar[p] if not _unknowns(w)) for p in grammar}
    for place in (-1, 0):
        recursive = [(head, word, word[place]) for head, word in words if _unknowns(word)]
        if all(_unknowns(word) == [end] and not _unknowns(word)[0].inverse for _, word, end in recursive):
            moves = [(head, _joined(word), _unknowns(word)[0].predicate) for head, word, _ in recursive]
            closure = _closure(list(grammar), moves if place else [(q, path, p) for p, path, q in moves], is_short)
            if closure is None:
                return None
            if place:
                return {p: alternative(sequence([closure[p, q], bases[q]]) for q in grammar) for p in grammar}
            return {p: alternative(sequence([bases[q], closure[q, p]]) for q in grammar) for p in grammar}
    return None


def _unknowns(word: Production) -> list[DirectedRole]:
    return [symbol for symbol in word if isinstance(symbol, DirectedRole)]


def _closure(
    nodes: Sequence[Predicate], moves: Sequence[tuple[Predicate, Path, Predicate]], is_short: Callable[[Path], bool]
) -> dict[tuple[Predicate, Predicate], Path] | None:
    """Kleene's construction: all ways from each node to each node, staying put included."""
    ways = {(p, q): alternative(path for a, path, b in moves if (a, b) == (p, q)) for p in nodes for q in nodes}
    for via in nodes:
        around = zero_or_more(ways[via, via])
        into = {p: EMPTY_PATH if p == via else ways[p, via] for p in nodes}
        out = {q: EMPTY_PATH if q == via else ways[via, q] for q in nodes}
        for (p, q), way in ways.items():
            if into[p] != NO_PATH and out[q] != NO_PATH:
                ways[p, q] = alternative([NO_PATH if via in (p, q) else way, sequence([into[p], around, out[q]])])
                if not is_short(ways[p, q]):
                    return None
    return ways
