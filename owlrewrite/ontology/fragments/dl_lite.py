"""DL-Lite: the core, R with role inclusions, and F with functional roles (Calvanese et al., 2007).

An axiom is in if it is shorthand for axioms of the logic: an intersection on the right, a union on the left, a
domain or a range. A data property counts as a role, and a named datatype as an atomic concept.
"""

from dataclasses import dataclass

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.terms import Iri
from owlrewrite.ontology.fragments.faults import Fault, first, inclusions, no_such_axiom, on_the_left, on_the_right


@dataclass(frozen=True, slots=True)
class DlLite:
    """A logic of the DL-Lite family, given by what it adds to the core."""

    role_inclusions: bool = False
    """These also give qualified existentials on the right, through a new role."""
    functionality: bool = False

    def fault(self, axiom: ax.Axiom) -> Fault | None:
        if (pairs := inclusions(axiom)) is not None:
            return first(self._inclusion(sub, sup) for sub, sup in pairs)
        match axiom:
            case ax.DisjointClasses(operands):
                return first(map(_left, operands))
            case ax.ClassAssertion(concept):
                return None if isinstance(concept, Iri) else Fault("only a named class can be asserted")
            case ax.PropertyAssertion() | ax.DifferentIndividuals():  # names are unique in DL-Lite
                return None
            case ax.Characteristic(ax.Trait.FUNCTIONAL | ax.Trait.INVERSE_FUNCTIONAL) if self.functionality:
                return None
            case (
                ax.SubPropertyOf()
                | ax.EquivalentProperties()
                | ax.DisjointProperties()
                | ax.InverseProperties()
                | ax.Characteristic(ax.Trait.SYMMETRIC | ax.Trait.ASYMMETRIC)
            ) if self.role_inclusions:
                return None
        return no_such_axiom(axiom)

    def _inclusion(self, sub: c.Concept, sup: c.Concept) -> Fault | None:
        match sub, sup:
            case (_, c.THING) | (c.NOTHING, _):
                return None
            case c.THING, c.Only(_, filler):
                return self._right(filler)
            case c.THING, c.AtMost(1, role, filler) if self.functionality and filler == c.top(role):
                return None
            case c.And((one, other)), c.NOTHING:
                return _left(one) or _left(other)
        return _left(sub) or self._right(sup)

    def _right(self, concept: c.Filler) -> Fault | None:
        match concept:
            case Iri() | c.Datatype(_, ()):
                return None
            case c.And(operands) | c.DataAnd(operands):
                return first(map(self._right, operands))
            case c.Not(operand):
                return on_the_right(concept) if _left(operand) else None
            case c.AtMost(0, role, filler) if filler == c.top(role):
                return None
            case c.Some(role, filler) | c.AtLeast(1, role, filler) if self.role_inclusions or filler == c.top(role):
                return self._right(filler)
        return on_the_right(concept)


def _left(concept: c.Concept) -> Fault | None:
    match concept:
        case Iri() if concept != c.THING:
            return None
        case c.Some(role, filler) | c.AtLeast(1, role, filler) if filler == c.top(role):
            return None
        case c.Or(operands):
            return first(map(_left, operands))
    return on_the_left(concept)
