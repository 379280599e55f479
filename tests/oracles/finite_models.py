"""SROIQ over a small finite domain, as a propositional formula. A SAT solver looks in it for countermodels.

It shares nothing with the product but the types that hold the axioms.

What it shows: a model proves consistency, and a model in which a row has no match proves that row false. So a false
row is a fault of the product beyond doubt.

What it cannot show: that there is no larger model. With no countermodel in any of `SIZES` a row is called certain,
and with no model the input is called inconsistent. That is wrong if every countermodel is larger, or infinite. Upper
bounds with inverse roles can force an infinite model. And an endless chain of a transitive role has a loop in every
finite model, which a cyclic query can match.

Data values come from a pool that grows with the size. Keys and rules apply to the elements that have a name; a rule
with a built-in or a data property raises `ValueError`.
"""

from dataclasses import fields, is_dataclass
from functools import cached_property
from itertools import combinations, pairwise, product

from pysat.solvers import Minisat22

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Iri, Literal, Variable
from owlrewrite.logic.vocabulary import OWL, RDF
from tests.oracles.values import lies_in, pool

VALUE = Variable("value")
"""The one variable of a query that stands for data values."""
SIZES = (5, 8)
MOST_CONFLICTS = 20_000
TRUE, FALSE = 1, -1


class Undecided(Exception):
    """The solver met too many conflicts."""


def certain_rows(axioms, triples, names, columns, patterns, *, unique_names=False, sizes=SIZES):
    """The tuples of names that have a match in every model of these sizes, or `None` if there is no such model.

    Only the rows that have no countermodel in one size are tried in the next.
    """
    rows = None
    for size in sizes:
        with Minisat22() as solver:
            models = FiniteModels(Formula(solver), axioms, triples, names, size, unique_names)
            if models.formula.satisfiable():
                found = models.certain(tuple(columns), tuple(patterns))
                rows = found if rows is None else rows & found
        if rows == set():
            break
    return rows


def may_need_infinity(axioms):
    """Can every model, or every countermodel of a query, be infinite? That takes chains, or inverses with counting."""
    parts = list(_parts(tuple(axioms)))
    if any(isinstance(part, ax.SubPropertyChain) or part is ax.Trait.TRANSITIVE for part in parts):
        return True
    counts = any((isinstance(p, c.Cardinality) and not p.role.data) or p is ax.Trait.FUNCTIONAL for p in parts)
    return counts and any(isinstance(part, c.Role) and part.inverse for part in parts)


def _parts(item):
    yield item
    inner = [getattr(item, field.name) for field in fields(item)] if is_dataclass(item) else ()
    for part in item if type(item) is tuple else inner:
        yield from _parts(part)


class Formula:
    """Clauses in a solver. A literal is a number, and its negation is the negative number."""

    def __init__(self, solver):
        self._solver, self._variables = solver, {"true": TRUE}
        self.require(TRUE)

    def variable(self, *key):
        return self._variables.setdefault(key, len(self._variables) + 1)

    def require(self, *literals):
        """At least one of them holds."""
        self._solver.add_clause(literals or [FALSE])

    def all(self, literals):
        """A literal that holds just if all of these do."""
        parts = sorted(set(literals) - {TRUE})
        if FALSE in parts:
            return FALSE
        if len(parts) < 2:
            return parts[0] if parts else TRUE
        known = ("all", *parts) in self._variables
        gate = self.variable("all", *parts)
        if not known:
            self.require(gate, *(-part for part in parts))
            for part in parts:
                self.require(-gate, part)
        return gate

    def any(self, literals):
        return -self.all(-literal for literal in literals)

    def at_least(self, count, literals):
        reached = [TRUE] + [FALSE] * count
        for literal in literals:
            reached = [TRUE] + [self.any([same, self.all([fewer, literal])]) for fewer, same in pairwise(reached)]
        return reached[count]

    def satisfiable(self, *assumptions):
        self._solver.conf_budget(MOST_CONFLICTS)
        verdict = self._solver.solve_limited(assumptions)
        if verdict is None:
            raise Undecided
        return verdict


class FiniteModels:
    """The models with at most `size` elements. An element is a number, and one that is absent has no edges."""

    def __init__(self, formula, axioms, triples, names, size, unique_names):
        self.formula, self.names, self.elements = formula, list(names), range(size)
        self.values, self._members, self._links, self._certain = pool(size), {}, {}, {}
        self._place_names(unique_names)
        for axiom in [*axioms, *map(_assertion, triples)]:
            self._require(axiom)

    def present(self, x):
        return self.formula.variable("present", x) if x else TRUE

    def denotes(self, name, x):
        """Any model can be renumbered so that the n-th name is among the first n elements."""
        return self.formula.variable("denotes", name, x) if x <= self.names.index(name) else FALSE

    def edge(self, role, x, y):
        key = (role.iri, y, x) if role.inverse else (role.iri, x, y)
        if key not in self._links:
            self._links[key] = self._edge(c.Role(role.iri, data=role.data), *key[1:])
        return self._links[key]

    def _edge(self, role, x, y):
        if role.data:
            return self._new_edge(role, x, y, [x])
        if role.iri == OWL.bottomObjectProperty:
            return FALSE
        if role.iri in (OWL.sameAs, OWL.differentFrom) and (x == y) != (role.iri == OWL.sameAs):
            return FALSE
        if role.iri in (OWL.sameAs, OWL.differentFrom, OWL.topObjectProperty):
            return self.formula.all([self.present(x), self.present(y)])
        return self._new_edge(role, x, y, [x, y])

    def _new_edge(self, role, x, y, elements):
        edge = self.formula.variable("edge", role.iri, x, y)
        self.formula.require(-edge, self.present(max(elements)))
        return edge

    def member(self, concept, x):
        """It means nothing for an absent element."""
        if (concept, x) not in self._members:
            self._members[concept, x] = self._member(concept, x)
        return self._members[concept, x]

    def separates(self, sub, sup):
        """Is there a model with a member of one class outside the other?"""
        f = self.formula
        return f.satisfiable(
            f.any(f.all([self.present(x), self.member(sub, x), -self.member(sup, x)]) for x in self.elements)
        )

    def certain(self, columns, patterns):
        """The tuples of names and values that have a match in every model."""
        if (columns, patterns) not in self._certain:
            matched = self.matches(columns, patterns, self.formula.variable("query", columns, patterns))
            self._certain[columns, patterns] = {row for row, m in matched.items() if not self.formula.satisfiable(-m)}
        return self._certain[columns, patterns]

    def matches(self, columns, patterns, query):
        """For each row, a literal that any match with that row in the columns makes true."""
        f = self.formula
        terms = dict.fromkeys([*columns, *(term for pattern in patterns for term in _ends(pattern))])
        tables = [(_ends(pattern), self._table(pattern)) for pattern in patterns]
        hidden = {term for term in terms if isinstance(term, Variable) and term not in columns}
        ranges = [self.values if t == VALUE else self.elements if t in hidden else self._named for t in terms]
        for values in product(*ranges):
            at = dict(zip(terms, values, strict=True))
            atoms = [table[tuple(at[term] for term in ends)] for ends, table in tables]
            atoms += [self.denotes(term, x) for term, x in at.items() if not isinstance(term, Variable)]
            f.require(f.variable("match", query, *values[: len(columns)]), *(-atom for atom in atoms))
        matched = {}
        for row in product(*(self.values if column == VALUE else self.names for column in columns)):
            matched[row] = f.variable("row", query, *row)
            for way in product(*map(self._places, row)):
                match = f.variable("match", query, *(place for place, _ in way))
                f.require(matched[row], -match, *(-condition for _, condition in way))
        return matched

    def _places(self, term):
        """What a name or value may be, each with the literal that says so."""
        if isinstance(term, tuple):
            return [(term, TRUE)]
        return [(x, self.denotes(term, x)) for x in self.elements[: self.names.index(term) + 1]]

    @cached_property
    def _named(self):
        return self.elements[: len(self.names)]

    def _table(self, pattern):
        _, verb, target = pattern
        if verb == RDF.type:
            return {(x,): self.formula.all([self.present(x), self.member(target, x)]) for x in self.elements}
        if not isinstance(verb, Iri):
            raise ValueError(verb)
        role = c.Role(verb, data=target == VALUE)
        return {pair: self.edge(role, *pair) for pair in self._pairs_of(role)}

    def _place_names(self, unique_names):
        f = self.formula
        for x, y in pairwise(self.elements):
            f.require(self.present(x), -self.present(y))
        for name in self.names:
            f.require(*(self.denotes(name, x) for x in self.elements))
            for x in self.elements:
                f.require(-self.denotes(name, x), self.present(x))
            for x, y in combinations(self._named, 2):
                f.require(-self.denotes(name, x), -self.denotes(name, y))
        if unique_names and len(self.names) > 1:
            self._require(ax.DifferentIndividuals(tuple(self.names)))

    def _fillers(self, role, filler, x):
        """For each element, a literal that says that it is such a filler of x."""
        if role.data:
            return [self.edge(role, x, value) for value in self.values if lies_in(value, filler)]
        return [self.formula.all([self.edge(role, x, y), self.member(filler, y)]) for y in self.elements]

    def _member(self, concept, x):
        f = self.formula
        match concept:
            case c.THING:
                return TRUE
            case c.NOTHING:
                return FALSE
            case Iri():
                return f.variable("member", concept, x)
            case c.And(operands):
                return f.all(self.member(operand, x) for operand in operands)
            case c.Or(operands):
                return f.any(self.member(operand, x) for operand in operands)
            case c.Not(operand):
                return -self.member(operand, x)
            case c.OneOf(names):
                return f.any(self.denotes(name, x) for name in names)
            case c.Some(role, filler):
                return f.any(self._fillers(role, filler, x))
            case c.Only(role, filler):
                return -self.member(c.Some(role, c.DataNot(filler) if role.data else c.Not(filler)), x)
            case c.HasValue(role, value):
                return self.member(c.Some(role, c.DataOneOf((value,)) if role.data else c.OneOf((value,))), x)
            case c.HasSelf(role):
                return self.edge(role, x, x)
            case c.AtLeast(count, role, filler):
                return f.at_least(count, self._fillers(role, filler, x))
            case c.AtMost(count, role, filler):
                return -self.member(c.AtLeast(count + 1, role, filler), x)
            case c.Exactly(count, role, filler):
                return self.member(c.And((c.AtLeast(count, role, filler), c.AtMost(count, role, filler))), x)
        raise ValueError(concept)

    def _require(self, axiom):
        f = self.formula
        match axiom:
            case ax.SubClassOf(sub, sup):
                for x in self.elements:
                    f.require(-self.present(x), -self.member(sub, x), self.member(sup, x))
            case ax.SubPropertyOf(sub, sup):
                for pair in self._pairs_of(sub):
                    f.require(-self.edge(sub, *pair), self.edge(sup, *pair))
            case ax.HasKey(concept, roles):
                for x, y in combinations(self._named, 2):
                    shared = [self._share(role, x, y) for role in roles]
                    f.require(
                        -f.all([*map(self.has_name, (x, y)), *(self.member(concept, e) for e in (x, y)), *shared])
                    )
            case ax.SwrlRule(body, head):
                variables = list({term: None for atom in (*body, *head) for term in atom.terms})
                for elements in product(self._named, repeat=len(variables)):
                    at = dict(zip(variables, elements, strict=True))
                    premises = [*map(self.has_name, elements), *(self._holds(atom, at) for atom in body)]
                    f.require(f.all(self._holds(atom, at) for atom in head), *(-premise for premise in premises))
            case ax.SubPropertyChain(chain, sup):
                steps = [self._edges(role) for role in (*chain, sup)]
                for walk in product(self.elements, repeat=len(chain) + 1):
                    premises = (step[pair] for step, pair in zip(steps, pairwise(walk), strict=False))
                    f.require(steps[-1][walk[0], walk[-1]], *(-premise for premise in premises))
            case ax.DisjointProperties(roles):
                for (one, other), pair in product(_pairs(roles), self._pairs_of(roles[0])):
                    f.require(-self.edge(one, *pair), -self.edge(other, *pair))
            case _:
                for simpler in _restated(axiom):
                    self._require(simpler)

    def has_name(self, x):
        return self.formula.any(self.denotes(name, x) for name in self.names)

    def _pairs_of(self, role):
        return product(self.elements, self.values if role.data else self.elements)

    def _share(self, role, x, y):
        """Have both the same value, or the same named filler?"""
        f, ends = self.formula, self.values if role.data else self._named
        return f.any(
            f.all([self.edge(role, x, z), self.edge(role, y, z), TRUE if role.data else self.has_name(z)]) for z in ends
        )

    def _holds(self, atom, at):
        match atom:
            case ax.SwrlAtom(c.Role(data=False) as role, (Variable() as one, Variable() as other)):
                return self.edge(role, at[one], at[other])
            case ax.SwrlAtom(concept, (Variable() as term,)):
                return self.member(concept, at[term])
        raise ValueError(atom)

    def _edges(self, role):
        return {pair: self.edge(role, *pair) for pair in product(self.elements, repeat=2)}


def _restated(axiom):
    """Axioms that say the same, and are nearer to the kinds that `_require` grounds."""
    match axiom:
        case ax.EquivalentClasses(operands):
            return [ax.SubClassOf(*pair) for pair in pairwise([*operands, operands[0]])]
        case ax.DisjointClasses(operands):
            return [ax.SubClassOf(one, c.Not(other)) for one, other in _pairs(operands)]
        case ax.DisjointUnion(union, operands):
            disjoint = [ax.DisjointClasses(pair) for pair in combinations(operands, 2)]
            return [ax.EquivalentClasses((union, c.Or(operands))), *disjoint]
        case ax.EquivalentProperties(roles):
            return [ax.SubPropertyOf(*pair) for pair in pairwise([*roles, roles[0]])]
        case ax.InverseProperties(roles):
            return [ax.EquivalentProperties((roles[0], roles[-1].inverted()))]
        case ax.Domain(role, concept):
            return [ax.SubClassOf(c.Some(role, c.top(role)), concept)]
        case ax.Range(role, filler):
            return [ax.SubClassOf(c.THING, c.Only(role, filler))]
        case ax.Characteristic(trait, role):
            return [_characteristic(trait, role)]
        case ax.SameIndividual(names):
            return [ax.ClassAssertion(c.OneOf((one,)), other) for one, other in pairwise(names)]
        case ax.DifferentIndividuals(names):
            return [ax.ClassAssertion(c.Not(c.OneOf((one,))), other) for one, other in _pairs(names)]
        case ax.ClassAssertion(concept, name):
            return [ax.SubClassOf(c.OneOf((name,)), concept)]
        case ax.PropertyAssertion(role, name, value):
            return [ax.ClassAssertion(c.HasValue(role, value), name)]
        case ax.NegativePropertyAssertion(role, name, value):
            return [ax.ClassAssertion(c.Not(c.HasValue(role, value)), name)]
    raise ValueError(axiom)


def _characteristic(trait, role):
    return {
        ax.Trait.FUNCTIONAL: ax.SubClassOf(c.THING, c.AtMost(1, role, c.top(role))),
        ax.Trait.INVERSE_FUNCTIONAL: ax.SubClassOf(c.THING, c.AtMost(1, role.inverted(), c.THING)),
        ax.Trait.REFLEXIVE: ax.SubClassOf(c.THING, c.HasSelf(role)),
        ax.Trait.IRREFLEXIVE: ax.SubClassOf(c.HasSelf(role), c.NOTHING),
        ax.Trait.SYMMETRIC: ax.SubPropertyOf(role, role.inverted()),
        ax.Trait.ASYMMETRIC: ax.DisjointProperties((role, role.inverted())),
        ax.Trait.TRANSITIVE: ax.SubPropertyChain((role, role), role),
    }[trait]


def _pairs(operands):
    """A single operand stands for a pair with itself."""
    return list(combinations(operands, 2)) or [(operands[0], operands[0])]


def _assertion(triple):
    subject, verb, target = triple
    if verb != RDF.type:
        return ax.PropertyAssertion(c.Role(verb, data=isinstance(target, Literal)), subject, target)
    return ax.ClassAssertion(c.THING if target == OWL.NamedIndividual else target, subject)


def _ends(pattern):
    return pattern[:1] if pattern[1] == RDF.type else pattern[::2]
