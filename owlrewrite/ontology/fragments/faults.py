"""Taking axioms apart, and saying which part is at fault."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, NamedTuple

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.syntax.manchester import Shown

_AXIOM_NAMES = {
    ax.DisjointClasses: "disjoint classes",
    ax.DisjointUnion: "disjoint unions",
    ax.SubPropertyOf: "property inclusions",
    ax.SubPropertyChain: "property chains",
    ax.EquivalentProperties: "equivalent properties",
    ax.DisjointProperties: "disjoint properties",
    ax.InverseProperties: "inverse properties",
    ax.DatatypeDefinition: "datatype definitions",
    ax.HasKey: "keys",
    ax.SameIndividual: "equality of individuals",
    ax.NegativePropertyAssertion: "negative assertions",
    ax.SwrlRule: "rules",
}


class Fault(NamedTuple):
    """Why an axiom is outside a fragment. `{}` in the reason stands for `part`."""

    reason: str
    part: Shown | None = None


def first(faults: Iterable[Fault | None]) -> Fault | None:
    """The first fault, if there is any."""
    return next(filter(None, faults), None)


def no_such_axiom(axiom: ax.Axiom) -> Fault:
    """The fault of an axiom of a kind that the fragment lacks."""
    if isinstance(axiom, ax.Characteristic):
        return Fault(f"it has no {axiom.trait.name.lower().replace('_', ' ')} properties")
    return Fault(f"it has no {_AXIOM_NAMES[type(axiom)]}")


def on_the_left(concept: c.Filler) -> Fault:
    """The fault of an expression that the fragment does not allow as a subclass."""
    return Fault("{} cannot be a subclass", concept)


def on_the_right(concept: c.Filler) -> Fault:
    """The fault of an expression that the fragment does not allow as a superclass."""
    return Fault("{} cannot be a superclass", concept)


def anywhere(part: Any) -> Fault:
    """The fault of an expression or role that the fragment allows nowhere."""
    return Fault("it cannot express {}", part)


def parts(item: object) -> Iterator[Any]:
    """An axiom or expression, and all expressions, roles and terms in it. A role or datatype is one part."""
    stack: list[Any] = [item]
    while stack:
        item = stack.pop()
        if type(item) is tuple:
            stack += item
        else:
            yield item
            stack += [getattr(item, name) for name in _fields(item.__class__)]


@cache
def _fields(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind)) if is_dataclass(kind) and kind is not c.Datatype else ()


def inclusions(axiom: ax.Axiom) -> list[tuple[c.Concept, c.Concept]] | None:
    """The axiom as subclasses and superclasses, if it is an inclusion, an equivalence, a domain or a range."""
    match axiom:
        case ax.SubClassOf(sub, sup):
            return [(sub, sup)]
        case ax.EquivalentClasses(operands):
            return list(zip(operands, operands[1:] + operands[:1], strict=True))
        case ax.Domain(role, concept):
            return [(c.Some(role, c.top(role)), concept)]
        case ax.Range(role, filler):
            return [(c.THING, c.Only(role, filler))]
    return None
