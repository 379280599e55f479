"""Makes a set of rules smaller and its graph sparser, without changing what follows from it.

These are the three methods of Baget et al., "DL-SR: a Lite DL with Expressive Rules", section 4.1:
drop the rules that are not between the data and the query; reduce a head to its core; let a head absorb the rules
that it always triggers.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from owlrewrite.logic.gaps import Budget, OutOfBudget
from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.homomorphisms import PredicateHierarchy, core, homomorphisms, table
from owlrewrite.logic.rule_parts import (
    equates,
    existentials,
    frontier,
    pieces,
    plain_rule,
    predicates_of,
    variant,
    with_tops,
)
from owlrewrite.logic.rules import SAME, TOP, Atom, ExistentialRule, Predicate, variables_of


class Inclusions(PredicateHierarchy):
    """The rules that only include one predicate in another, compiled into a hierarchy."""

    def __init__(self, rules: Iterable[ExistentialRule] = ()) -> None:
        self.rules = tuple(rules)
        super().__init__((rule.body[0], rule.head[0]) for rule in self.rules)
        self._from = consumers(self.rules)
        self._between: dict[tuple[Predicate, Predicate], list[ExistentialRule]] = {}

    def used(self, given: Iterable[Atom], implied: Iterable[Atom]) -> list[ExistentialRule]:
        """Enough of the rules to lead from these atoms to those."""
        wanted = predicates_of(implied)
        return [rule for narrow in predicates_of(given) for wide in wanted for rule in self._leading(narrow, wide)]

    def _leading(self, narrow: Predicate, wide: Predicate) -> list[ExistentialRule]:
        if wide not in self.predicates_above(narrow):
            return []
        if (narrow, wide) not in self._between:
            passed = [predicate for predicate, _ in self.above(narrow)]
            steps = [] if narrow == wide and passed.count(wide) == 1 else dict.fromkeys(passed)
            rules = (self.rules[index] for step in steps for index in self._from.get(step, ()))
            self._between[narrow, wide] = [r for r in rules if wide in self.predicates_above(r.head[0].predicate)]
        return self._between[narrow, wide]


def rules_by(
    rules: Iterable[ExistentialRule], keys: Callable[[ExistentialRule], Iterable[Predicate]]
) -> dict[Predicate, list[int]]:
    """For each predicate, the places of the rules that have it among their keys."""
    index: dict[Predicate, list[int]] = {}
    for place, rule in enumerate(rules):
        for predicate in dict.fromkeys(keys(rule)):
            index.setdefault(predicate, []).append(place)
    return index


def consumers(rules: Iterable[ExistentialRule]) -> dict[Predicate, list[int]]:
    """For each predicate, the places of the rules that have it in their bodies."""
    return rules_by(rules, lambda rule: predicates_of(rule.body))


def single_pieces(rules: Iterable[ExistentialRule]) -> list[ExistentialRule]:
    """The same rules, each with one piece as its head and as few built-in atoms as it can have."""
    return list(dict.fromkeys(plain_rule(piece) for rule in rules for piece in pieces(plain_rule(rule))))


def compiled(
    rules: Sequence[ExistentialRule], wanted: Iterable[Predicate], budget: int
) -> tuple[Inclusions, list[ExistentialRule]]:
    """The hierarchy, and the other rules, reduced. If a body or the query asks for `TOP`, the heads give it."""
    if TOP in wanted or any(atom.predicate == TOP for rule in rules for atom in rule.body):
        rules = [with_tops(rule) for rule in rules]
    inclusions = Inclusions(filter(_is_inclusion, rules))
    others = [rule for rule in rules if not _is_inclusion(rule)]
    steps = Budget(budget, "reducing rules")
    with suppress(OutOfBudget):
        for index, rule in enumerate(others):
            others[index] = _reduced(rule, inclusions, steps)
    return inclusions, [rule for rule in others if rule.head]


def _is_inclusion(rule: ExistentialRule) -> bool:
    if len(rule.body) != 1 or len(rule.head) != 1 or not {SAME, TOP}.isdisjoint(predicates_of(rule.body + rule.head)):
        return False
    return sorted(rule.body[0].terms) == sorted(rule.head[0].terms) == sorted(variables_of(rule.body))


def relevant(rules: Sequence[ExistentialRule], wanted: Iterable[Predicate]) -> list[ExistentialRule]:
    """The rules that lead to these predicates (method 1). The graph narrows them further."""
    producers = rules_by(rules, lambda rule: (*predicates_of(rule.head), *([TOP] if existentials(rule) else [])))
    needed = reachable(wanted, lambda p: (atom.predicate for i in producers.get(p, ()) for atom in rules[i].body))
    return [rules[index] for index in sorted({index for p in needed for index in producers.get(p, ())})]


def _reduced(rule: ExistentialRule, inclusions: Inclusions, budget: Budget) -> ExistentialRule:
    """The rule without the atoms that the rest of it says already (method 2)."""
    head = core(rule.head, variables_of(rule.body), inclusions, budget, context=rule.body)
    body = core(rule.body, frontier(rule), inclusions, budget)
    return variant(rule, body, head, inclusions.used(body, set(rule.body).difference(body)))


def absorbed(rules: Sequence[ExistentialRule], inclusions: Inclusions, budget: int) -> list[ExistentialRule]:
    """Lets each rule that invents conclude what the range-restricted rules conclude from its atoms (method 3).

    Those rules then find nothing to add after it, so its arcs to them go. Rules that invent are not absorbed: that
    need not end, and it would only move their arcs.
    """
    datalog = [rule for rule in rules if not existentials(rule) and not equates(rule)]
    waiting, steps, result = consumers(datalog), Budget(budget, "absorbing rules"), list(rules)
    with suppress(OutOfBudget):
        for index, rule in enumerate(rules):
            if existentials(rule):
                result[index] = _saturated(rule, datalog, waiting, inclusions, steps)
    return result


def _saturated(
    rule: ExistentialRule,
    datalog: Sequence[ExistentialRule],
    waiting: dict[Predicate, list[int]],
    inclusions: Inclusions,
    budget: Budget,
) -> ExistentialRule:
    head, using, size = list(rule.head), list[ExistentialRule](), 0
    assumed = {implied for atom in rule.body for implied in inclusions.implied(atom)}
    while size < len(head):
        fresh, size = table(head[size:], inclusions), len(head)
        known = table((*rule.body, *head), inclusions)
        budget.spend(len(known))
        for index in sorted({index for predicate in fresh for index in waiting.get(predicate, ())}):
            other = datalog[index]
            budget.spend()
            for match in homomorphisms(other.body, known, budget=budget):
                if assumed.issuperset(atom.substituted(match) for atom in other.body):
                    continue
                for atom in (atom.substituted(match) for atom in other.head):
                    if atom.terms not in known.get(atom.predicate, ()) and atom not in head:
                        using += [other, *inclusions.used((*rule.body, *head), other.body)]
                        head.append(atom)
    return variant(rule, rule.body, head, using)
