"""Random ontologies, data and queries over a vocabulary so small that they interact."""

import pyoxigraph

from owlrewrite.answering.knowledge_base import KnowledgeBase, Options
from owlrewrite.answering.session import Session
from owlrewrite.execution.execution import Execution
from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic import paths
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import OWL, RDF
from owlrewrite.ontology.ontology import Ontology, Signature
from owlrewrite.stores.oxigraph import OxigraphStore
from owlrewrite.syntax.sparql.notation import Notation
from owlrewrite.syntax.sparql.parser import parse_query

CLASSES, PROPERTIES, NAMES = ([Iri(f"urn:{name}") for name in names] for names in ("ABCD", "pqr", "abcd"))


class Generator:
    """The features are: cases, chains, counting, cycles, functional, negation, nominals, paths, same, self and values.

    With cycles there must be chains too, which keeps transitive roles out of bounds and loops.
    """

    def __init__(self, random, features):
        self.random, self.features = random, features

    def pick(self, *options):
        """One of the functions; a pair of a feature and a function only if that feature is on."""
        open_options = [
            o[1] if isinstance(o, tuple) else o for o in options if not isinstance(o, tuple) or o[0] in self.features
        ]
        return self.random.choice(open_options)()

    def named(self):
        return self.random.choice(CLASSES)

    def role(self, simple=False):
        """Only p is always simple, and chains keep to the order p, q, r, so that they are regular."""
        return c.Role(
            PROPERTIES[0] if simple and "chains" in self.features else self.random.choice(PROPERTIES),
            self.random.random() < 0.3,
        )

    def left(self, depth=1):
        if not depth:
            return self.random.choice([*CLASSES, c.THING])
        return self.pick(
            self.named,
            self.named,
            self.named,
            lambda: c.Some(self.role(), self.left(depth - 1)),
            lambda: c.Some(self.role(), self.left(depth - 1)),
            lambda: c.And((self.named(), self.left(depth))),
            lambda: c.Or((self.named(), self.left(depth))),
            ("self", lambda: c.HasSelf(self.role(simple=True))),
            ("values", lambda: c.HasValue(self.role(), self.random.choice(NAMES))),
            ("values", lambda: c.OneOf(tuple(self.random.sample(NAMES, 2)))),
            ("cases", lambda: c.Only(self.role(), self.left(depth - 1))),
            ("cases", lambda: c.Only(self.role(), self.left(depth))),
            ("cases", lambda: c.Not(self.named())),
            (
                "counting",
                lambda: self.random.choice([c.AtLeast, c.AtMost])(
                    self.random.randint(1, 2), self.role(True), self.left(0)
                ),
            ),
        )

    def right(self, depth=2):
        if not depth:
            return self.random.choice([*CLASSES, c.THING])
        return self.pick(
            self.named,
            lambda: c.Some(self.role(), self.right(depth - 1)),
            lambda: c.Some(self.role(), self.right(depth - 1)),
            lambda: c.Only(self.role(), self.right(depth - 1)),
            lambda: c.And((self.named(), self.right(depth - 1))),
            ("functional", lambda: c.AtMost(1, self.role(simple=True), self.left(0))),
            ("self", lambda: c.HasSelf(self.role(simple=True))),
            ("values", lambda: c.HasValue(self.role(), self.random.choice(NAMES))),
            ("nominals", lambda: c.OneOf((self.random.choice(NAMES),))),
            ("negation", lambda: c.Not(self.left())),
            ("cases", lambda: c.Or((self.named(), self.right(depth - 1)))),
            ("counting", lambda: self.random.choice([c.AtLeast, c.AtMost])(2, self.role(True), self.left(0))),
        )

    def defined(self):
        existential = c.Some(self.role(), self.left(0))
        return self.pick(
            lambda: c.And((self.named(), existential)),
            lambda: existential,
            ("cases", lambda: c.And((self.named(), c.Only(self.role(), self.named())))),
            ("cases", lambda: self.right(2)),
        )

    def axiom(self):
        return self.pick(
            lambda: ax.SubClassOf(self.left(), self.right()),
            lambda: ax.SubClassOf(self.left(), self.right()),
            lambda: ax.SubClassOf(self.named(), c.Some(self.role(), self.right(1))),
            lambda: ax.EquivalentClasses((self.named(), self.defined())),
            self.inclusion,
            ("chains", lambda: ax.Characteristic(ax.Trait.TRANSITIVE, c.Role(self.random.choice(PROPERTIES[1:])))),
            ("chains", self.chain),
            ("functional", lambda: ax.Characteristic(ax.Trait.FUNCTIONAL, self.role(simple=True))),
            ("self", lambda: ax.Characteristic(ax.Trait.REFLEXIVE, self.role())),
        )

    def inclusion(self):
        roles = [self.role(), self.role()]
        return ax.SubPropertyOf(*(sorted(roles, key=lambda role: role.iri) if "chains" in self.features else roles))

    def chain(self):
        top = self.random.choice([1, 2])
        sup = c.Role(PROPERTIES[top])
        one, other = (c.Role(self.random.choice(PROPERTIES[:top]), self.random.random() < 0.3) for _ in range(2))
        return ax.SubPropertyChain(self.random.choice([(one, other), (sup, one), (one, sup)]), sup)

    def transitive_tree(self):
        """A transitive role with a subrole, and a class whose members have unnamed descendants along the two."""
        sub, transitive = map(c.Role, PROPERTIES[:2])
        tree = c.THING
        for _ in range(self.random.randint(2, 3)):
            role = self.random.choice([sub, transitive, transitive, transitive.inverted()])
            tree = c.Some(role, c.And((self.random.choice(CLASSES[1:]), tree)))
        return [
            ax.Characteristic(ax.Trait.TRANSITIVE, transitive),
            ax.SubPropertyOf(sub, transitive),
            ax.SubClassOf(CLASSES[0], tree),
        ]

    def axioms(self):
        if "cycles" in self.features:
            axioms = [*self.transitive_tree(), *(self.axiom() for _ in range(self.random.randint(0, 3)))]
        else:
            axioms = [self.axiom() for _ in range(self.random.randint(2, 6))]
        return list(dict.fromkeys(a for a in axioms if not isinstance(a, ax.EquivalentClasses) or len(a.operands) == 2))

    def data(self):
        choice, count = self.random.choice, self.random.randint
        triples = [(choice(NAMES), RDF.type, self.named()) for _ in range(count(1, 5))]
        triples += [(choice(NAMES), choice(PROPERTIES), choice(NAMES)) for _ in range(count(0, 4))]
        if "same" in self.features:
            triples.append((choice(NAMES), OWL.sameAs, choice(NAMES)))
        if "cycles" in self.features:
            triples.append((choice(NAMES), RDF.type, CLASSES[0]))
        return triples + [(name, RDF.type, OWL.NamedIndividual) for name in NAMES]

    def path(self, depth=2):
        if not depth or "paths" not in self.features or self.random.random() < 0.4:
            return self.random.choice(PROPERTIES)
        kind = self.random.choice(
            [paths.Inverse, paths.OneOrMore, paths.ZeroOrMore, paths.ZeroOrOne, paths.Sequence, paths.Alternative]
        )
        two = kind in (paths.Sequence, paths.Alternative)
        return kind((self.path(depth - 1), self.path(depth - 1)) if two else self.path(depth - 1))

    def cyclic_query(self):
        """A ring of three or four variables, mostly over the transitive role, with each edge in either direction."""
        ring = [Variable(name) for name in "xyzw"[: self.random.randint(3, 4)]]
        patterns = []
        for ends in zip(ring, [*ring[1:], ring[0]], strict=True):
            start, end = self.random.sample(ends, 2)
            patterns.append((start, PROPERTIES[0 if self.random.random() < 0.15 else 1], end))
        patterns += [(self.random.choice(ring), RDF.type, self.named()) for _ in range(self.random.randint(0, 1))]
        return ring[: self.random.choice([0, 1, 1, 2])], patterns

    def query(self):
        """The answer variables and the triple patterns."""
        if "cycles" in self.features:
            return self.cyclic_query()
        variables = [Variable(name) for name in "xyzw"[: self.random.randint(1, 4)]]

        def term():
            return self.random.choice(NAMES if self.random.random() < 0.08 else variables)

        patterns = [(term(), self.path(), term()) for _ in range(self.random.randint(0, 3))]
        patterns += [(term(), RDF.type, self.named()) for _ in range(self.random.randint(not patterns, 2))]
        used = [variable for variable in variables if any(variable in pattern[::2] for pattern in patterns)]
        return used[: self.random.choice([0, 1, 1, 1, 2])], patterns


def sparql(columns, patterns, distinct=True):
    body = " . ".join(
        f"{s} {verb if isinstance(verb, Variable) else Notation({}).path(verb)} {o}" for s, verb, o in patterns
    )
    return f"SELECT {'DISTINCT' * distinct} {' '.join(columns)} {{ {body} }}" if columns else f"ASK {{ {body} }}"


def knowledge(axioms, **options):
    signature = Signature(classes=frozenset(CLASSES), object_properties=frozenset(PROPERTIES))
    return KnowledgeBase(Ontology(tuple(axioms), signature=signature), options=Options(**options))


def store_of(triples):
    store = pyoxigraph.Store()
    store.load("".join(f"{s} {p} {o} .\n" for s, p, o in triples), pyoxigraph.RdfFormat.N_TRIPLES)
    return store


def session(known, triples):
    return Session(known, Execution(OxigraphStore(store_of(triples), frozen=True)))


def answered(over, text):
    """The rows and the gaps."""
    answer, gaps = over.request(lambda: over.answer(parse_query(text)))
    return ([()] * answer.boolean if answer.boolean is not None else list(answer.rows)), gaps


def run_alone(text, triples):
    result = store_of(triples).query(text)
    return (
        [()] * bool(result) if isinstance(result, pyoxigraph.QueryBoolean) else [tuple(map(str, row)) for row in result]
    )
