"""SROIQ over a small finite domain, as a propositional formula. A SAT solver looks in it for countermodels.

It shares nothing with the product but the types that hold the axioms.

What it shows: a model proves consistency, and a model in which a row has no match proves that row false. So a false
row is a fault of the product beyond doubt.

What it cannot show: that there is no larger model. With no countermodel in any of `SIZES` a row is called certain,
and with no model the input is called inconsistent. That is wrong if every countermodel is larger, or infinite. Upper
bounds with inverse roles can force an infinite model. And an endless chain of a transitive role has a loop in every
finite model, which a cyclic query can match.

There are no data values, keys or rules: they raise `ValueError`. Values would be a second kind of element, which
`_fillers` gives for a data role and `member` tests against a data range.
"""

from functools import cached_property
from itertools import combinations, pairwise, product

from pysat.solvers import Minisat22

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import OWL, RDF

SIZES = (5, 8)
MOST_CONFLICTS = 20_000
TRUE, FALSE = 1, -1


class Undecided(Exception):
    """The solver met too many conflicts."""


def certain_rows(axioms, triples, names, columns, patterns, *, unique_names=False, sizes=SIZES):
    """The tuples of names that have a match in every model of these sizes, or `None` if there is no such model.

    Only the rows that have no countermodel in one size are tried in the next.
    """
    rows, consistent = set(product(names, repeat=len(columns))), False
    for size in sizes:
        with Minisat22() as solver:
            models = FiniteModels(Formula(solver), axioms, triples, names, size, unique_names)
            if models.formula.satisfiable():
                consistent, matched = True, models.matches(columns, patterns)
                rows = {row for row in sorted(rows) if not models.formula.satisfiable(-matched[row])}
        if consistent and not rows:
            break
    return rows if consistent else None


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
        self._members = {}
        self._place_names(unique_names)
        for axiom in [*axioms, *map(_assertion, triples)]:
            self._require(axiom)

    def present(self, x):
        return self.formula.variable("present", x) if x else TRUE

    def denotes(self, name, x):
        """Any model can be renumbered so that the n-th name is among the first n elements."""
        return self.formula.variable("denotes", name, x) if x <= self.names.index(name) else FALSE

    def edge(self, role, x, y):
        if role.inverse:
            x, y = y, x
        if role.iri == OWL.bottomObjectProperty:
            return FALSE
        if role.iri in (OWL.sameAs, OWL.differentFrom) and (x == y) != (role.iri == OWL.sameAs):
            return FALSE
        if role.iri in (OWL.sameAs, OWL.differentFrom, OWL.topObjectProperty):
            return self.formula.all([self.present(x), self.present(y)])
        return self.formula.all([self.formula.variable("edge", role.iri, x, y), self.present(x), self.present(y)])

    def member(self, concept, x):
        """It means nothing for an absent element."""
        if (concept, x) not in self._members:
            self._members[concept, x] = self._member(concept, x)
        return self._members[concept, x]

    def matches(self, columns, patterns):
        """For each tuple of names, a literal that any match with these names in the columns makes true."""
        f = self.formula
        terms = dict.fromkeys([*columns, *(term for pattern in patterns for term in _ends(pattern))])
        tables = [(_ends(pattern), self._table(pattern)) for pattern in patterns]
        ranges = [self.elements if isinstance(term, Variable) else self._named for term in terms]
        for values in product(*ranges):
            at = dict(zip(terms, values, strict=True))
            atoms = [table[tuple(at[term] for term in ends)] for ends, table in tables]
            atoms += [self.denotes(term, x) for term, x in at.items() if not isinstance(term, Variable)]
            f.require(f.variable("match", *values[: len(columns)]), *(-atom for atom in atoms))
        return {
            row: f.any(
                f.all([f.variable("match", *values), *map(self.denotes, row, values)])
                for values in product(self._named, repeat=len(row))
            )
            for row in product(self.names, repeat=len(columns))
        }

    @cached_property
    def _named(self):
        return self.elements[: len(self.names)]

    def _table(self, pattern):
        _, verb, target = pattern
        if verb == RDF.type:
            return {(x,): self.formula.all([self.present(x), self.member(target, x)]) for x in self.elements}
        if not isinstance(verb, Iri):
            raise ValueError(verb)
        return {pair: self.edge(c.Role(verb), *pair) for pair in product(self.elements, repeat=2)}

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
            raise ValueError(role)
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
                return -self.member(c.Some(role, c.Not(filler)), x)
            case c.HasValue(role, value):
                return self.member(c.Some(role, c.OneOf((value,))), x)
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
            case ax.SubPropertyChain(chain, sup):
                steps = [self._edges(role) for role in (*chain, sup)]
                for walk in product(self.elements, repeat=len(chain) + 1):
                    premises = (step[pair] for step, pair in zip(steps, pairwise(walk), strict=False))
                    f.require(steps[-1][walk[0], walk[-1]], *(-premise for premise in premises))
            case ax.DisjointProperties(roles):
                for (one, other), pair in product(_pairs(roles), product(self.elements, repeat=2)):
                    f.require(-self.edge(one, *pair), -self.edge(other, *pair))
            case _:
                for simpler in _restated(axiom):
                    self._require(simpler)

    def _edges(self, role):
        return {pair: self.edge(role, *pair) for pair in product(self.elements, repeat=2)}


def _restated(axiom):
    """Axioms that say the same, and are nearer to the three kinds that `_require` grounds."""
    match axiom:
        case ax.EquivalentClasses(operands):
            return [ax.SubClassOf(*pair) for pair in pairwise([*operands, operands[0]])]
        case ax.DisjointClasses(operands):
            return [ax.SubClassOf(one, c.Not(other)) for one, other in _pairs(operands)]
        case ax.DisjointUnion(union, operands):
            disjoint = [ax.DisjointClasses(pair) for pair in combinations(operands, 2)]
            return [ax.EquivalentClasses((union, c.Or(operands))), *disjoint]
        case ax.SubPropertyOf(sub, sup):
            return [ax.SubPropertyChain((sub,), sup)]
        case ax.EquivalentProperties(roles):
            return [ax.SubPropertyOf(*pair) for pair in pairwise([*roles, roles[0]])]
        case ax.InverseProperties(roles):
            return [ax.EquivalentProperties((roles[0], roles[-1].inverted()))]
        case ax.Domain(role, concept):
            return [ax.SubClassOf(c.Some(role, c.THING), concept)]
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
        ax.Trait.FUNCTIONAL: ax.SubClassOf(c.THING, c.AtMost(1, role, c.THING)),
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
        return ax.PropertyAssertion(c.Role(verb), subject, target)
    return ax.ClassAssertion(c.THING if target == OWL.NamedIndividual else target, subject)


def _ends(pattern):
    return pattern[:1] if pattern[1] == RDF.type else pattern[::2]
