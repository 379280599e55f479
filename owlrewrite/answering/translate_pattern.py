"""A basic graph pattern as conjunctive queries: class expressions, paths and OWL's vocabulary become atoms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice

from owlrewrite.answering.knowledge_base import KnowledgeBase, Presence
from owlrewrite.answering.schema_relations import SCHEMA_RELATIONS, End, SchemaRelations
from owlrewrite.errors import LimitError
from owlrewrite.logic import paths
from owlrewrite.logic.axioms import ClassAssertion
from owlrewrite.logic.concepts import Concept
from owlrewrite.logic.expressions import Expression, call, different, variables_in
from owlrewrite.logic.gaps import Gap, report
from owlrewrite.logic.paths import Path
from owlrewrite.logic.rules import DIFFERENT, TOP, Atom, DatalogRule, Predicate, X, Y, variables_of
from owlrewrite.logic.terms import Blank, Iri, Literal, Term, Variable
from owlrewrite.logic.vocabulary import OWL, RDF, is_reserved
from owlrewrite.ontology.rdf_expressions import concept_from_triples
from owlrewrite.rewriting.compilation import MediatedQuery
from owlrewrite.rewriting.normal_form.statements import DirectedRole, RoleChain, Statement, edge
from owlrewrite.rewriting.unfolding.stored import STORED, TRIPLE, TYPE, predicate_of_step
from owlrewrite.rewriting.unfolding.variable_predicates import named_among
from owlrewrite.syntax.sparql.splice import IS_BLANK_NODE
from owlrewrite.syntax.sparql.tree import Pattern, Query, TriplePattern

MOST_BRANCHES = 256
"""Ways to choose among the `|` of one pattern's paths, where the query counts its rows."""

_IDENTICAL = Predicate("same individual", 2)
_IDENTITY = (
    DatalogRule(_IDENTICAL(X, X), (TOP(X),)),
    DatalogRule(_IDENTICAL(X, Y), (STORED(X, OWL.sameAs, Y),)),
    DatalogRule(_IDENTICAL(X, Y), (STORED(Y, OWL.sameAs, X),)),
)
"""Stores merge equal individuals, which does the rest. In a query that runs by itself, that is a gap."""
_STRUCTURE = frozenset(OWL[name] for name in ("onProperty", "intersectionOf", "unionOf", "complementOf", "oneOf"))


@dataclass(frozen=True, slots=True)
class TranslatedPattern:
    """The conjunctive queries that a pattern stands for."""

    certain: MediatedQuery
    """Its answers are the values of the visible variables, each once."""
    matches: tuple[MediatedQuery, ...]
    """If rows are counted: their answers are SPARQL's solutions on named individuals, with every variable."""
    plain: bool
    """The pattern means no more than it says, unless an axiom applies."""


def translate_pattern(pattern: Pattern, knowledge: KnowledgeBase, present: Presence) -> TranslatedPattern:
    """The pattern as conjunctive queries. What it asks of the schema is answered here, as facts."""
    return _Translation(pattern, knowledge, SchemaRelations(knowledge, present)).run()


def is_in_default_graph(pattern: Pattern, query: Query) -> bool:
    """Is the pattern matched in the store's own default graph?"""
    return pattern.graph is None and not (query.default_graphs or query.named_graphs)


class _Translation:
    def __init__(self, pattern: Pattern, knowledge: KnowledgeBase, schema: SchemaRelations) -> None:
        self.pattern, self.knowledge, self.schema = pattern, knowledge, schema
        self.naming = knowledge.normaliser.naming()
        self.statements: list[Statement] = []
        self.conditions: list[Expression] = []
        self.concepts: dict[Term, Concept] = {}
        self.plain = True
        self._numbers = count()

    def run(self) -> TranslatedPattern:
        self.triples = self._without_expressions(self.pattern.triples)
        visible = tuple(v for v in self.pattern.variables if v in self.pattern.visible)
        atoms = [atom for triple in self.triples for atom in self._atoms(*triple)]
        bodies = [atoms] if self.pattern.counted else []
        if bodies and any(isinstance(verb, paths.Path) and not isinstance(verb, Iri) for _, verb, _ in self.triples):
            bodies = paths.expansions(self.triples, self._stops(), lambda *t: [self._atoms(*t)], MOST_BRANCHES + 1)
        if len(bodies) > MOST_BRANCHES:
            cause = f"the alternatives in these paths make more than {MOST_BRANCHES} patterns; use SELECT DISTINCT"
            raise LimitError(cause, "query", self.pattern.line)
        certain = self._certain(visible, atoms)
        named = replace(certain, existential=frozenset())
        matches = (
            replace(named, answer=tuple(dict.fromkeys((*visible, *variables_of(b)))), atoms=tuple(b)) for b in bodies
        )
        return TranslatedPattern(certain, tuple(matches), self.plain)

    def _stops(self) -> Iterator[Blank]:
        return (Blank(f"stop.{number}") for number in self._numbers)

    def _certain(self, visible: tuple[Variable, ...], atoms: list[Atom]) -> MediatedQuery:
        hidden = set(variables_of(atoms)).difference(visible) if self.knowledge.options.existential else set()
        hidden -= {term for condition in self.conditions for term in variables_in(condition)}
        while alias := next((a for a in atoms if a.predicate == _IDENTICAL and hidden.intersection(a.terms)), None):
            kept, dropped = sorted(alias.terms, key=hidden.__contains__)
            atoms = [TOP(kept) if atom == alias else atom.substituted({dropped: kept}) for atom in atoms]
        if self.knowledge.ontology.signature.untyped_properties:  # the range of one may be given a literal
            atoms += [TOP(a.terms[0]) for a in atoms if a.predicate.arity == 1 and a.terms[0] in hidden]
        statements = tuple(dict.fromkeys([*self.naming.statements, *self.statements]))
        existential = frozenset(hidden.intersection(variables_of(atoms)))
        return MediatedQuery(visible, tuple(atoms), existential, statements, tuple(self.conditions))

    def _without_expressions(self, triples: Sequence[TriplePattern]) -> list[TriplePattern]:
        """Reads the class expressions that blank nodes spell out where a class is expected."""
        ends = [
            (t[2],) if t[1] == RDF.type else t[::2] for t in triples if t[1] == RDF.type or t[1] in SCHEMA_RELATIONS
        ]
        nodes = [node for terms in ends for node in terms if isinstance(node, Blank)]
        simple = [(s, verb, o) for s, verb, o in triples if isinstance(verb, Iri | Variable)]
        used: set[object] = set()
        for node in nodes:
            if read := concept_from_triples(node, simple, self.knowledge.ontology.signature):
                self.concepts[node] = read[0]
                used.update(read[1])
        return [triple for triple in triples if triple not in used]

    def _term(self, term: Term) -> Term:
        return Variable(f"blank {term.label}") if isinstance(term, Blank) else term

    def _atoms(self, subject: Term, verb: Variable | Path, value: Term) -> list[Atom]:
        """The atoms that match the same pairs as the triple pattern."""
        match verb:
            case Variable():
                return [TRIPLE(self._term(subject), verb, self._term(value))]
            case Iri():
                return [self._atom(subject, verb, value)]
            case paths.Inverse(inner):
                return self._atoms(value, inner, subject)
            case paths.Sequence(steps):
                stops = [subject, *islice(self._stops(), len(steps) - 1), value]
                return [atom for i, step in enumerate(steps) for atom in self._atoms(stops[i], step, stops[i + 1])]
        return [edge(self._role(verb), self._term(subject), self._term(value))]

    def _atom(self, subject: Term, verb: Iri, value: Term) -> Atom:
        terms = self._term(subject), self._term(value)
        if verb == RDF.type:
            return self._membership(terms[0], value)
        if verb == IS_BLANK_NODE and isinstance(value, Literal):
            self.plain, given = False, Predicate(f"just {value}", 1)
            self.statements.append(DatalogRule(given(Blank(value.lexical[2:])), ()))
            return given(terms[0])
        if verb in SCHEMA_RELATIONS:
            ends = [self.concepts.get(term, self._term(term)) for term in (subject, value)]
            return self._schema_atom(verb, ends, terms)
        self._define(verb)
        return (_IDENTICAL if verb == OWL.sameAs else Predicate(verb, 2))(*terms)

    def _membership(self, subject: Term, concept: Term) -> Atom:
        if concept in self.concepts:
            self.plain = False
            self.naming.origins = (ClassAssertion(self.concepts[concept], Blank("answer")),)
            return self.naming.negative(self.concepts[concept])(subject)
        if not isinstance(concept, Iri):
            self._note_structure(concept)
            return TYPE(subject, self._term(concept))
        if concept == OWL.Thing:
            self.plain = False
            return TOP(subject)
        self.schema.report_if_only_stated(concept)
        return STORED(subject, RDF.type, concept) if is_reserved(concept) else Predicate(concept, 1)(subject)

    def _schema_atom(self, verb: Iri, ends: list[End], terms: tuple[Term, Term]) -> Atom:
        self.plain = False
        pairs = self.schema.pairs(verb, *ends)
        if any(not isinstance(end, Term) for end in ends):
            kept = [i for i, end in enumerate(ends) if isinstance(end, Term)]
            relation = Predicate(f"schema {next(self._numbers)}", len(kept))
            rows = ([end for i, end in enumerate(pair) if i in kept and isinstance(end, Iri)] for pair in pairs)
            self.statements += [DatalogRule(relation(*row), ()) for row in rows]
            return relation(*(terms[i] for i in kept))
        self._add_pairs(verb, pairs)
        for term in terms:
            if isinstance(term, Variable) and not self._note_structure(term):
                self.conditions.append(call("!", call("ISBLANK", term)))
        return Predicate(verb, 2)(*terms)

    def _add_pairs(self, verb: Iri, pairs: Sequence[tuple[Concept, Concept]]) -> None:
        named = ((a, b) for a, b in pairs if isinstance(a, Iri) and isinstance(b, Iri))
        self.statements += [DatalogRule(Predicate(verb, 2)(a, b), ()) for a, b in named]

    def _note_structure(self, node: Term) -> bool:
        """Does the pattern take this class apart, as in `?c owl:onProperty ?p`?"""
        parts = (verb for s, verb, _ in self.triples if self._term(s) == self._term(node) and isinstance(verb, Iri))
        if not any(verb in _STRUCTURE for verb in parts):
            return False
        report(Gap("a class expression with a variable in it is matched only as it is stored"))
        return True

    def _define(self, verb: Iri) -> None:
        """Adds the meaning of one of OWL's own properties."""
        self.schema.report_if_only_stated(verb)
        if verb == OWL.sameAs:
            self.statements += _IDENTITY
        elif verb == OWL.topObjectProperty:
            self.statements.append(DatalogRule(Predicate(verb, 2)(X, Y), (TOP(X), TOP(Y))))
        elif verb == OWL.differentFrom and self.knowledge.options.unique_names:
            self.statements.append(DatalogRule(DIFFERENT(X, Y), (TOP(X), TOP(Y)), (different(X, Y),)))
        else:
            return
        self.plain = False

    def _role(self, path: Path) -> DirectedRole:
        """A role for the pairs that the path connects, defined by chains."""
        if isinstance(path, paths.Inverse):
            return self._role(path.path).inverted()
        if isinstance(path, Iri):
            return self._step(path)
        role = DirectedRole(Predicate(f"path {path!r}", 2))
        self.statements += [RoleChain(roles, role) for roles in self._chains(path, role)]
        return role

    def _step(self, verb: Iri) -> DirectedRole:
        if verb in SCHEMA_RELATIONS:
            self.plain = False
            self._add_pairs(verb, self.schema.pairs(verb, X, Y))
        self._define(verb)
        return DirectedRole(_IDENTICAL if verb == OWL.sameAs else Predicate(verb, 2))

    def _chains(self, path: Path, role: DirectedRole) -> Iterator[tuple[DirectedRole, ...]]:
        match path:
            case paths.Sequence(steps):
                yield tuple(self._role(step) for step in steps)
            case paths.Alternative(options):
                yield from ((self._role(option),) for option in options)
            case paths.NegatedSet(excluded):
                yield (DirectedRole(predicate_of_step(path)),)
                concluded = self.knowledge.theory.concluded()
                derived = [*named_among(concluded, 2), *([TYPE] if named_among(concluded, 1) else [])]
                yield from ((DirectedRole(predicate),) for predicate in derived if predicate.name not in excluded)
            case paths.OneOrMore(inner):
                yield from [(self._role(inner),), (role, self._role(inner))]
            case paths.ZeroOrMore(inner):
                yield from [(), (self._role(paths.OneOrMore(inner)),)]
            case paths.ZeroOrOne(inner):
                yield from [(), (self._role(inner),)]
