"""A naive chase that builds the least model of Horn axioms to a given depth, and matches queries in it."""

from collections import defaultdict
from itertools import product

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic import paths
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import OWL, RDF


class TooLarge(Exception):
    pass


class Model:
    """Named individuals are their IRIs, and unnamed ones are numbers."""

    def __init__(self, axioms, triples, names, depth, most=250):
        self.classes, self.edges = defaultdict(set), defaultdict(set)
        self.depth = dict.fromkeys(names, 0)
        self.name = {name: name for name in names}
        self.limit, self.most, self.made, self.merges = depth, most, 0, []
        self.inconsistent = False
        for s, p, o in triples:
            if p == RDF.type:
                self.classes[o].add(s)
            elif p == OWL.sameAs:
                self.merges.append((s, o))
            else:
                self.edges[p].add((s, o))
        before = None
        while before != (now := self._size()) and not self.inconsistent:
            before = now
            self._merge()
            for axiom in axioms:
                self._apply(axiom)
                self._merge()

    def _size(self):
        return len(self.depth), self.made, sum(map(len, self.classes.values())), sum(map(len, self.edges.values()))

    def pairs(self, role):
        return {(b, a) for a, b in self.edges[role.iri]} if role.inverse else set(self.edges[role.iri])

    def link(self, role, a, b):
        self.edges[role.iri].add((b, a) if role.inverse else (a, b))

    def members(self, concept):
        match concept:
            case Iri():
                return set(self.depth) if concept == c.THING else set(self.classes[concept])
            case c.And(operands):
                return set.intersection(*map(self.members, operands))
            case c.Or(operands):
                return set.union(*map(self.members, operands))
            case c.OneOf(names):
                return {self.name[name] for name in names}
            case c.Some(role, filler):
                fillers = self.members(filler)
                return {a for a, b in self.pairs(role) if b in fillers}
            case c.HasValue(role, value):
                return {a for a, b in self.pairs(role) if b == self.name[value]}
            case c.HasSelf(role):
                return {a for a, b in self.pairs(role) if a == b}
        raise ValueError(concept)

    def enforce(self, concept, nodes):
        match concept:
            case Iri():
                self.inconsistent |= bool(nodes) and concept == c.NOTHING
                self.classes[concept] |= nodes
            case c.And(operands):
                for operand in operands:
                    self.enforce(operand, nodes)
            case c.Some(role, filler):
                marker = (role, filler)  # a class for the witnesses, since a filler need not be testable
                self.enforce(filler, set(self.classes[marker]))
                for node in sorted(nodes - {a for a, b in self.pairs(role) if b in self.classes[marker]}, key=str):
                    if self.depth[node] < self.limit:
                        self._child(node, role, marker)
            case c.Only(role, filler):
                self.enforce(filler, {b for a, b in self.pairs(role) if a in nodes})
            case c.HasValue(role, value):
                for node in nodes:
                    self.link(role, node, self.name[value])
            case c.HasSelf(role):
                for node in nodes:
                    self.link(role, node, node)
            case c.Not(operand):
                self.inconsistent |= bool(nodes & self.members(operand))
            case c.OneOf((name,)):
                self.merges += [(node, self.name[name]) for node in nodes]
            case c.AtMost(1, role, filler):
                fillers, first = self.members(filler), {}
                self.merges += [(first.setdefault(a, b), b) for a, b in self.pairs(role) if a in nodes and b in fillers]

    def _child(self, node, role, marker):
        self.made += 1
        if len(self.depth) > self.most or self.made > 10 * self.most:
            raise TooLarge
        self.depth[self.made] = self.depth[node] + 1
        self.link(role, node, self.made)
        self.classes[marker].add(self.made)

    def _apply(self, axiom):
        match axiom:
            case ax.SubClassOf(sub, sup):
                self.enforce(sup, self.members(sub))
            case ax.EquivalentClasses((one, other)):
                self.enforce(one, self.members(other))
                self.enforce(other, self.members(one))
            case ax.SubPropertyOf(sub, sup):
                self._apply(ax.SubPropertyChain((sub,), sup))
            case ax.SubPropertyChain(chain, sup):
                joined = self.pairs(chain[0])
                for role in chain[1:]:
                    joined = compose(joined, self.pairs(role))
                for pair in joined:
                    self.link(sup, *pair)
            case ax.Characteristic(ax.Trait.TRANSITIVE, role):
                self._apply(ax.SubPropertyChain((role, role), role))
            case ax.Characteristic(ax.Trait.FUNCTIONAL, role):
                self.enforce(c.AtMost(1, role, c.THING), set(self.depth))
            case ax.Characteristic(ax.Trait.REFLEXIVE, role):
                self.enforce(c.HasSelf(role), set(self.depth))
            case ax.DisjointProperties((one, other)):
                self.inconsistent |= bool(self.pairs(one) & self.pairs(other))
            case _:
                raise ValueError(axiom)

    def _merge(self):
        image = {}

        def find(node):
            return find(image[node]) if node in image else node

        for pair in self.merges:
            kept, dropped = sorted(map(find, pair), key=lambda node: (self.depth[node], str(node)))
            if kept != dropped:
                image[dropped] = kept
        self.merges = []
        if image:
            self.name = {name: find(node) for name, node in self.name.items()}
            self.depth = {node: depth for node, depth in self.depth.items() if node not in image}
            self.classes.update({key: set(map(find, nodes)) for key, nodes in self.classes.items()})
            self.edges.update({key: {(find(a), find(b)) for a, b in pairs} for key, pairs in self.edges.items()})

    def along(self, path):
        match path:
            case Iri():
                return self.edges[path]
            case paths.Inverse(inner):
                return {(b, a) for a, b in self.along(inner)}
            case paths.Sequence((first, second)):
                return compose(self.along(first), self.along(second))
            case paths.Alternative(options):
                return set.union(*map(self.along, options))
            case paths.ZeroOrOne(inner):
                return self.along(inner) | {(node, node) for node in self.depth}
            case paths.ZeroOrMore(inner):
                return self.along(paths.ZeroOrOne(paths.OneOrMore(inner)))
        closure = set(self.along(path.path))
        while more := compose(closure, closure) - closure:
            closure |= more
        return closure

    def answers(self, columns, patterns):
        """Every tuple of names for the columns that extends to a match."""
        rows, rest = [{}], list(patterns)
        while rest and rows:
            rest.sort(key=lambda t: -sum(not isinstance(term, Variable) or term in rows[0] for term in t[::2]))
            s, verb, o = rest.pop(0)
            ends, found = ((s,), {(n,) for n in self.members(o)}) if verb == RDF.type else ((s, o), self.along(verb))
            needed = {*columns, *(term for pattern in rest for term in pattern[::2])}
            if len(rows) * len(found) > 300_000:
                raise TooLarge
            extended = (self._extended(row, ends, nodes) for row in rows for nodes in found)
            kept = {frozenset((v, n) for v, n in row.items() if v in needed) for row in extended if row is not None}
            rows = list(map(dict, kept))
        names = [[[name for name, node in self.name.items() if node == row[v]] for v in columns] for row in rows]
        return {row for choices in names for row in product(*choices)}

    def _extended(self, row, terms, nodes):
        row = dict(row)
        for term, node in zip(terms, nodes, strict=True):
            if (row.setdefault(term, node) if isinstance(term, Variable) else self.name[term]) != node:
                return None
        return row


def compose(first, second):
    onward = defaultdict(list)
    for a, b in second:
        onward[a].append(b)
    return {(a, z) for a, b in first for z in onward[b]}
