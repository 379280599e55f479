"""FLE, ALE, ALN and ALNE, which differ in their constructors, and whether a terminology is acyclic.

All have intersection, value restriction and `∃r.⊤`, over named roles. A data property counts as a role, and a named
datatype as an atomic concept.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.graphs import components, successors_in
from owlrewrite.logic.terms import Iri
from owlrewrite.logic.unification import UnionFind
from owlrewrite.ontology.fragments.faults import Fault, anywhere, first, inclusions, no_such_axiom, parts


@dataclass(frozen=True, slots=True)
class Attributive:
    """A logic of the AL family, given by the constructors that it adds to those that all have."""

    existentials: bool
    """Qualified ones."""
    negation: bool
    """Of named classes, and `⊥`."""
    numbers: bool
    """Unqualified number restrictions."""

    def fault(self, axiom: ax.Axiom) -> Fault | None:
        if (pairs := inclusions(axiom)) is not None:
            return first(self._concept(side) for pair in pairs for side in pair)
        match axiom:
            case ax.DisjointClasses(operands) if self.negation:
                return first(map(self._concept, operands))
            case ax.ClassAssertion(concept):
                return self._concept(concept)
            case ax.PropertyAssertion() | ax.DifferentIndividuals():  # names are unique in these logics
                return None
            case ax.Characteristic(ax.Trait.FUNCTIONAL, role) if self.numbers:
                return anywhere(role) if role.inverse else None
        return no_such_axiom(axiom)

    def _concept(self, concept: c.Filler) -> Fault | None:
        match concept:
            case Iri() if self.negation or concept != c.NOTHING:
                return None
            case c.Datatype(_, ()):
                return None
            case c.And(operands) | c.DataAnd(operands):
                return first(map(self._concept, operands))
            case c.Not(Iri()) if self.negation:
                return None
            case c.Some(role) | c.Only(role) | c.Cardinality(_, role) if role.inverse:
                return anywhere(role)
            case c.Only(_, filler):
                return self._concept(filler)
            case c.Some(role, filler) | c.AtLeast(1, role, filler) if self.existentials or filler == c.top(role):
                return self._concept(filler)
            case c.Cardinality(_, role, filler) if self.numbers and filler == c.top(role):
                return None
        return anywhere(concept)


def terminology(axioms: Sequence[ax.Axiom]) -> tuple[tuple[ax.Axiom, ...], tuple[ax.Axiom, ...]]:
    """The definitions that lie on a cycle, and the class axioms that are not definitions at all.

    A definition is `A ⊑ C`, or the only `A ≡ C`, for a named class. Equivalent names count as one.
    """
    synonyms = UnionFind[Iri]()
    definitions: list[tuple[ax.Axiom, Iri, c.Concept]] = []
    general: list[ax.Axiom] = []
    for axiom in axioms:
        match axiom:
            case ax.SubClassOf(_, c.THING):
                pass
            case ax.SubClassOf(Iri() as name, concept) if name != c.THING:
                definitions.append((axiom, name, concept))
            case ax.EquivalentClasses(operands):
                names = [o for o in operands if isinstance(o, Iri) and o not in (c.THING, c.NOTHING)]
                for synonym in names[1:]:
                    synonyms.merge(names[0], synonym)
                if not names or len(operands) > len(names) + 1:
                    general.append(axiom)
                else:
                    definitions += [(axiom, names[0], operand) for operand in operands if operand not in names]
            case ax.DisjointClasses(operands) if all(isinstance(operand, Iri) for operand in operands):
                pass
            case ax.SubClassOf() | ax.DisjointClasses() | ax.Domain() | ax.Range() | ax.Characteristic():
                general.append(axiom)
    defined = [(axiom, synonyms.find(name), concept) for axiom, name, concept in definitions]
    counts = Counter(name for _, name, _ in defined)
    general += [axiom for axiom, name, _ in defined if isinstance(axiom, ax.EquivalentClasses) and counts[name] > 1]
    uses = [(a, name, synonyms.find(p)) for a, name, concept in defined for p in parts(concept) if isinstance(p, Iri)]
    graph = successors_in((name, used) for _, name, used in uses)
    component = {name: number for number, names in enumerate(components(counts, graph)) for name in names}
    cyclic = dict.fromkeys(axiom for axiom, name, used in uses if component[name] == component[used])
    return tuple(cyclic), tuple(general)
