"""Axioms and facts, compiled for the tableau."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, cast

from owlrewrite.logic.axioms import Axiom, DatatypeDefinition, SwrlAtom, SwrlRule
from owlrewrite.logic.concepts import Role
from owlrewrite.logic.gaps import Budget, Gap, report
from owlrewrite.logic.terms import Iri, Triple, Variable
from owlrewrite.logic.unification import UnionFind
from owlrewrite.verification.absorption import Absorber
from owlrewrite.verification.concept_table import AT_MOST, BOTH, NAME, NOT_SELF, OBJECTS
from owlrewrite.verification.normal_axioms import (
    Assertion,
    Disjoint,
    Half,
    NormalAxiom,
    RoleInclusion,
    Source,
    Translation,
    Unsupported,
)
from owlrewrite.verification.query_matching import BodyMatcher
from owlrewrite.verification.relevance import relevant
from owlrewrite.verification.roles import Roles
from owlrewrite.verification.swrl import add_rule
from owlrewrite.verification.value_solver import ValueSolver

_MAX_TRACKED = 512
NOT_SIMPLE = "OWL 2 DL allows no transitive or chained property here, so case analysis sees only its direct links"
_IRREGULAR = "the property chains are not regular, so case analysis applies this one to named individuals only"


class Part(NamedTuple):
    """Individuals and their assertions, which can be searched apart from the rest."""

    names: list[int]
    assertions: list[Assertion]


class CompiledAxioms:
    """Compiles axioms and facts for the tableau, and reports those that it cannot use in full."""

    def __init__(
        self,
        axioms: Sequence[Axiom],
        facts: Sequence[Triple],
        asked: Iterable[SwrlAtom] | None,
        budget: Budget,
        *,
        unique_names: bool,
        track: bool = False,
    ) -> None:
        """Keeps what can matter to consistency and to the atoms `asked`; everything, if that is `None`.

        With `track`, reasons also say which axioms and facts were used.
        """
        self.unique_names = unique_names
        self.tracked = min(len(axioms) + len(facts), _MAX_TRACKED) if track else 0
        """The number of low bits that stand for sources. If there are more sources, neighbours share a bit."""
        self._sources_a_bit = max(1, -(-(len(axioms) + len(facts)) // _MAX_TRACKED))
        budget.spend(100)
        self.translation = translation = Translation(axioms)
        self.table = table = translation.table
        for source, axiom in enumerate(axioms):
            size = len(table.entries)
            translation.read_axiom(source, axiom)
            budget.spend(3 + len(table.entries) - size)
        wanted = [translation.outline_of(atom) for atom in asked or ()]
        for fact in facts:
            budget.spend(6)
            translation.read_fact(fact)
        statements, self.assertions = translation.statements, translation.assertions
        if asked is not None:
            statements, self.assertions = relevant(table, statements, self.assertions, wanted, budget)
        budget.spend(6 * len(statements))
        report(*(self.gap(source, reason) for source, reason in translation.unsupported))
        self.doubts: dict[int, Gap] = {}
        """Gaps that count only if their atom is at the hub of a complete graph."""
        self.values = ValueSolver(table)
        self.roles = Roles(
            table, [(s.form, self.reasons(s.source)) for s in statements if isinstance(s.form, RoleInclusion)]
        )
        absorber = Absorber(table, self.roles)
        inclusions = [s for s in statements if s.form is None or isinstance(s.form, Half)]
        absorber.absorb_all(inclusions, self.reasons)
        absorber.add_common_consequences(budget)
        self.meanings = absorber.meanings
        self.matcher = BodyMatcher(table, absorber, self.roles.above(table.data_roles | translation.valued))
        self.separable = table.universal is None and not self.has_nominal(p for s in inclusions for p in s.parts)
        """Is the disjoint union of two models a model?"""
        self.forces_names = self.has_nominal(part for statement in statements for part in statement.parts)
        """Can an axiom tie an unnamed individual to a named one? If not, no fact or rule bears on subsumption."""
        for statement in statements:
            self._add(statement)
        if self.roles.complex:
            report(*(self.gap(a.source, NOT_SIMPLE) for a in self.assertions if self.counts_complex([a.concept])))

    def _add(self, statement: NormalAxiom) -> None:
        source, parts, form = statement
        if isinstance(form, Disjoint):
            self.roles.meet(*form, None, self.reasons(source))
        if isinstance(form, SwrlRule):
            self._add_rule(source, form)
        if isinstance(form, RoleInclusion) and form in self.roles.irregular:
            report(self.gap(source, _IRREGULAR))
            self._add_chain_as_rule(source, form)
        if self.counts_complex(parts) or (isinstance(form, Disjoint) and not self.roles.complex.isdisjoint(form)):
            report(self.gap(source, NOT_SIMPLE))

    def _add_rule(self, source: int, rule: SwrlRule) -> None:
        def doubt(reason: str) -> int:
            atom = self.table.atom(("doubt", source), BOTH)
            self.doubts.setdefault(atom, self.gap(source, reason))
            return atom

        self.separable = False
        try:
            add_rule(rule, self.reasons(source), self.translation, self.matcher, doubt)
        except Unsupported as cause:
            report(self.gap(source, str(cause)))

    def _add_chain_as_rule(self, source: int, chain: RoleInclusion) -> None:
        keys = list(self.table.roles)
        roles = [Role(cast("Iri", keys[role >> 1]), bool(role & 1)) for role in (*chain.roles, chain.sup)]
        if all(isinstance(role.iri, Iri) for role in roles):
            places = [Variable(f"x{n}") for n in range(len(roles))]
            body = tuple(map(SwrlAtom, roles, pairwise(places)))
            self._add_rule(source, SwrlRule(body, (SwrlAtom(roles[-1], (places[0], places[-1])),)))

    def has_nominal(self, concepts: Iterable[int]) -> bool:
        entries = self.table.entries
        return any(entries[c].kind == NAME and entries[c].sort == OBJECTS for c in self.table.walk(concepts))

    def counts_complex(self, concepts: Iterable[int]) -> bool:
        entries, roles = self.table.entries, self.roles.complex
        return bool(roles) and any(
            entries[c].kind in (AT_MOST, NOT_SELF) and entries[c].role in roles for c in self.table.walk(concepts)
        )

    def reasons(self, source: int) -> int:
        return 1 << source // self._sources_a_bit if self.tracked else 0

    def gap(self, source: int, reason: str) -> Gap:
        origin = self.translation.sources[source]
        return Gap(reason, None if isinstance(origin, tuple) else origin)

    def sources(self, reasons: int) -> list[Source]:
        """Datatype definitions were unfolded beforehand, so any of them may have been used."""
        numbered = enumerate(self.translation.sources)
        return [each for n, each in numbered if reasons & self.reasons(n) or isinstance(each, DatatypeDefinition)]

    def parts(self, *, split: bool = True) -> list[Part]:
        """The connected components of the facts, smallest first; or all facts as one, where splitting is not safe."""
        entries = self.table.entries
        names = [name for name in self.table.names if entries[name].sort == OBJECTS]
        if not names or not (split and self.separable):
            return [Part(names or [self.table.fresh_name(("someone",))], self.assertions)]
        components = UnionFind[int]()
        for assertion in self.assertions:
            for concept in self.table.walk([assertion.concept]):
                if entries[concept].kind == NAME and entries[concept].sort == OBJECTS:
                    components.merge(assertion.name, concept)
        parts: dict[object, Part] = {}
        for name in names:
            parts.setdefault(components.find(name), Part([], [])).names.append(name)
        for assertion in self.assertions:
            parts.setdefault(components.find(assertion.name), Part([], [])).assertions.append(assertion)
        return sorted(parts.values(), key=lambda part: len(part.assertions))
