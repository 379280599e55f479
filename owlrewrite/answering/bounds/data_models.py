"""The lower bound of one body of data, and models of it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

from owlrewrite.answering.bounds.interpretation import Interpretation
from owlrewrite.answering.bounds.rules import SafeRules
from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.canonical_model.atoms import ANYTHING, LITERAL, THING
from owlrewrite.canonical_model.individuals import SOMEONE, Contradiction, Individuals
from owlrewrite.canonical_model.models import Forest, Model
from owlrewrite.execution.active_graph import ActiveGraph
from owlrewrite.logic.concepts import NOTHING, Concept, Role
from owlrewrite.logic.gaps import Gap, Qualified, qualified, report, within_budget
from owlrewrite.logic.limits import MOST_RULE_ROUNDS
from owlrewrite.logic.rules import DIFFERENT, SAME, TOP, Predicate, X, Y
from owlrewrite.logic.vocabulary import RDF, is_reserved
from owlrewrite.plan.algebra import Scan
from owlrewrite.rewriting.unfolding.stored import stored


class DataModels:
    """Reads the facts once, when a bound is first asked for. Class expressions to be `asked` must be told at once."""

    def __init__(self, knowledge: KnowledgeBase, data: ActiveGraph, asked: Iterable[Concept] = ()) -> None:
        self._knowledge, self._data, self._rules = knowledge, data, SafeRules(knowledge)
        self.terminology = knowledge.terminology([*asked, *self._rules.tested], self._rules.asserted)
        self._size = 0
        self.contradiction: str | None = None
        """An individual at which the lower bound has shown the facts to be inconsistent."""

    @contextmanager
    def working(self) -> Iterator[None]:
        """For one piece of work. The more facts there are, the larger is its budget."""
        budget = self._knowledge.model_budget(self._size, "the search for a model")
        with self.terminology.working(budget), within_budget():
            yield

    def lower(self) -> Interpretation | None:
        """All that follows without a guess; or `None`, with a gap, if that is a contradiction or too much."""
        return self._lower.use()

    def upper(self) -> Interpretation | None:
        """A model that guesses little; or `None`, with a gap, if the search found none."""
        return self._upper.use()

    def completed(self, model: Model, first: Sequence[str] = ()) -> Interpretation | None:
        """The model with all its cases chosen, for these individuals `first`; or `None`, with a gap."""

        def complete() -> None:
            if (name := model.complete(first)) is not None:
                raise Contradiction(name)

        try:
            found = self._closed(model, complete)
        except Contradiction as stuck:
            report(Gap(f"no model was found that settles the cases of {_shown(stuck)}"))
            return None
        self._rules.report_unusable(found.holds_anywhere)
        return found

    @cached_property
    def _lower(self) -> Qualified[Interpretation | None]:
        def build() -> Interpretation | None:
            try:
                with self.working():
                    structure = Forest(self._individuals())
                    with self.working():
                        return self._closed(structure, structure.close)
            except Contradiction as contradiction:
                self.contradiction = contradiction.args[0]
                report(Gap(f"the facts about {_shown(contradiction)} contradict the ontology; `check` tells how"))
            return None

        return qualified(build)

    @cached_property
    def _upper(self) -> Qualified[Interpretation | None]:
        def build() -> Interpretation | None:
            report(*self.terminology.translation.doubts)
            self._knowledge.report_unread_rules()
            lower, terminology = self.lower(), self.terminology
            if not lower or (terminology.is_deterministic and not (self._rules or terminology.table.bounds)):
                return lower
            with self.working():
                return self.completed(Model(lower.structure, terminology.completions))
            return None

        return qualified(build)

    @cached_property
    def read(self) -> Collection[Predicate]:
        """The predicates whose facts can bear on others, or that unnamed individuals can have."""
        signature, terminology = self._knowledge.ontology.signature, self.terminology
        mentioned = {Predicate(name, 2) for name in terminology.table.roles.names if name not in terminology.plain_data}
        mentioned.update(Predicate(name, 1) for name in terminology.table.classes.values())
        valued = (signature.data_properties | signature.annotation_properties) - signature.object_properties
        named = (p for p in self._knowledge.names if p.arity == 1 or p.name not in valued)
        return frozenset([*(p for p in (*named, *self._rules.concluded) if not is_reserved(p.name)), *mentioned])

    def _individuals(self) -> Individuals:
        terminology, data, roles = self.terminology, self._data, self.terminology.table.roles
        individuals = Individuals(terminology.contexts, unique_names=self._knowledge.options.unique_names)
        for name in (SOMEONE, *self._others(), *terminology.table.nominal_of):
            individuals.node(name)
        for name, atom in terminology.members:
            individuals.add(name, [atom])
        for names in terminology.different:
            individuals.separate(names)
        present = sorted(data.present([*self.read, SAME, DIFFERENT, Predicate(NOTHING, 1)]))
        atoms = {p.name: terminology.atom(p.iri) for p in present if p.arity == 1}
        for name, _, concept in data.match(None, RDF.type, list(atoms)) if atoms else ():
            individuals.add(name, [atoms[concept]])
        for predicate in (p for p in present if p.arity == 2):
            pairs = [(s, o) for s, _, o in data.match(None, predicate.name, None)]
            self._size += len(pairs)
            if predicate in (SAME, DIFFERENT):
                for pair in (pair for pair in pairs if pair[1][0] != '"'):
                    individuals.merge(*pair) if predicate == SAME else individuals.separate(pair)
            else:
                individuals.link_all(pairs, roles.label(frozenset([roles.number(Role(predicate.iri))])))
        for predicate in data.present([Predicate(name, 2) for name in terminology.plain_data]).difference(self.read):
            label = roles.label(frozenset([roles.number(Role(predicate.iri, inverse=True))]))
            domains = terminology.contexts.message(terminology.contexts.of((), LITERAL), label)
            for (name,) in data.solve(Scan(X, predicate.iri, Y), [X]) if domains else ():
                individuals.add(name, domains)
        self._size += len(individuals.types)
        return individuals

    def _others(self) -> list[str]:
        """The individuals, if the axioms say anything of one that no fact is known of."""
        plain, knowledge = self.terminology.contexts.of(()), self._knowledge
        if plain.atoms <= {THING, ANYTHING} and not self._rules:
            return []
        rows = self._data.solve(stored(TOP, [X], knowledge.compile_options), [X])
        return [*knowledge.unclassified, *(name for (name,) in rows)]

    def _closed(self, structure: Forest, close: Callable[[], None]) -> Interpretation:
        """Closes the structure under the axioms and under the rules, in turns."""
        for _ in range(MOST_RULE_ROUNDS):
            close()
            seen = Interpretation(structure, self.terminology, self._knowledge, self.read, self._data)
            if not (steps := self._rules.conclusions(seen, self.terminology)):
                return seen
            for step in steps:
                step()
        close()
        report(Gap(f"the rules and the axioms still gave each other facts after {MOST_RULE_ROUNDS} rounds"))
        return Interpretation(structure, self.terminology, self._knowledge, self.read, self._data)


def _shown(contradiction: Contradiction) -> str:
    return "any individual" if contradiction.args[0] == SOMEONE else str(contradiction.args[0])
