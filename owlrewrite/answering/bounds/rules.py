"""SWRL rules and keys. They speak of named individuals only, so each body is a query, and its answers are facts."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

from owlrewrite.answering.bounds.hidden_variables import expression_of, with_trees
from owlrewrite.answering.bounds.interpretation import Interpretation
from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.canonical_model.individuals import Individuals
from owlrewrite.canonical_model.terminology import Terminology
from owlrewrite.logic.axioms import HasKey, SwrlRule
from owlrewrite.logic.concepts import Concept, Filler, Role
from owlrewrite.logic.gaps import blame
from owlrewrite.logic.rules import BOTTOM, DIFFERENT, SAME, DatalogRule, Predicate, X, Y
from owlrewrite.rewriting.compilation import MediatedQuery
from owlrewrite.rewriting.normal_form.helpers import Negative, Positive
from owlrewrite.rewriting.normal_form.statements import Disjunction
from owlrewrite.rewriting.normal_form.swrl import MAY_DIFFER


class SafeRules:
    """The rules of a knowledge base."""

    def __init__(self, knowledge: KnowledgeBase) -> None:
        axioms = [axiom for axiom in knowledge.tableau_axioms if isinstance(axiom, SwrlRule | HasKey)]
        statements = [statement for axiom in axioms for statement in knowledge.normaliser.statements(axiom)]
        self._rules = [
            s for s in statements if isinstance(s, DatalogRule) and not isinstance(s.head.predicate, Negative)
        ]
        choices = (s for s in statements if isinstance(s, Disjunction))
        self._unusable = [s for s in choices if len(s.options) == 1 or s.reason == MAY_DIFFER]

    def __bool__(self) -> bool:
        return bool(self._rules or self._unusable)

    @cached_property
    def tested(self) -> list[Concept]:
        """The class expressions in their bodies."""
        return [concept for rule in self._rules for atom in rule.body if (concept := expression_of(atom.predicate))]

    @cached_property
    def asserted(self) -> list[Filler]:
        """The expressions in their heads."""
        return [rule.head.predicate.meaning for rule in self._rules if isinstance(rule.head.predicate, Positive)]

    @cached_property
    def concluded(self) -> list[Predicate]:
        """The classes and properties in their heads."""
        return [rule.head.predicate for rule in self._rules if rule.head.predicate.storable]

    def conclusions(self, seen: Interpretation, terminology: Terminology) -> list[Callable[[], object]]:
        """What the rules add to a structure, each as a step to take."""
        individuals = seen.structure.individuals
        rules = [replace(r, body=seen.listed(with_trees(r.body, terminology)) or ()) for r in self._rules]
        steps = []
        for head in dict.fromkeys(rule.head.predicate for rule in rules):
            if head.storable or isinstance(head, Positive):
                variables = (X, Y)[: head.arity]
                query = MediatedQuery(variables, (head(*variables),))
                known = set(seen.solve(query, ()) if head not in (SAME, DIFFERENT) else ())
                rows = (row for row in seen.solve(query, rules) if row not in known)
                names = ([seen.equalities.names.get(cell, [cell])[0] for cell in row] for row in rows)
                steps += [step for terms in names for step in _steps(head, terms, individuals, terminology)]
        return steps

    def report_doubts(self, model: Interpretation) -> None:
        """Reports the rules that may not hold in a structure to which they add nothing."""
        for rule in self._unusable:
            tested = (p for p in rule.trigger if isinstance(p, Predicate) and p.storable and p != BOTTOM)
            if all(map(model.holds_anywhere, tested)):
                blame(rule.reason, rule.origins)
        names = model.structure.individuals.table.roles.names
        scarce = {names[role >> 1] for role in model.structure.scarce_roles()} if self else set()
        for each in (each for each in self._rules if any(atom.predicate.name in scarce for atom in each.body)):
            blame("it may apply to an unnamed value, which is one of few", each.origins)


def _steps(
    head: Predicate, names: list[str], individuals: Individuals, terminology: Terminology
) -> Iterator[Callable[[], object]]:
    """The step that makes a fact true, unless it is true already."""
    first, last = individuals.find(names[0]), individuals.find(names[-1])
    if head == SAME:
        yield from [partial(individuals.merge, first, last)] if first != last else ()
    elif head == DIFFERENT:
        if not individuals.differ(first, last) or first == last:
            yield partial(individuals.separate, (first, last))
    elif head.arity == 2:
        roles = terminology.table.roles
        yield partial(individuals.link, first, roles.label(frozenset([roles.number(Role(head.iri))])), last)
    else:
        atom = terminology.atom(head.meaning if isinstance(head, Positive) else head.iri)
        if first not in individuals.types or (first[0] != '"' and atom not in individuals.types[first].atoms):
            yield partial(individuals.add, first, [atom])
