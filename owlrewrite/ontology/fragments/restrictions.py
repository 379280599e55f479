"""What OWL 2 DL, and so each profile, demands of an ontology as a whole (section 11 of the specification)."""

from collections.abc import Iterable, Iterator
from typing import Any

from owlrewrite.logic import axioms as ax
from owlrewrite.logic import concepts as c
from owlrewrite.logic.graphs import reachable, successors_in
from owlrewrite.logic.terms import Iri
from owlrewrite.logic.vocabulary import OWL, is_reserved
from owlrewrite.ontology.fragments.faults import Fault
from owlrewrite.ontology.fragments.profiles import BUILTIN_PROPERTIES
from owlrewrite.ontology.ontology import Ontology

_USABLE = BUILTIN_PROPERTIES | {c.THING, c.NOTHING}
_NEED_SIMPLE = (ax.Trait.FUNCTIONAL, ax.Trait.INVERSE_FUNCTIONAL, ax.Trait.IRREFLEXIVE, ax.Trait.ASYMMETRIC)


class GlobalRestrictions:
    """Checks an axiom against the whole ontology: simple roles, regular chains, punning and reserved names."""

    def __init__(self, ontology: Ontology) -> None:
        axioms, names = ontology.axioms, ontology.signature
        inclusions = [pair for axiom in axioms for pair in _role_inclusions(axiom)]
        self._super_roles = successors_in(inclusions + [(sub.inverted(), sup.inverted()) for sub, sup in inclusions])
        chains = [axiom for axiom in axioms if isinstance(axiom, ax.SubPropertyChain)]
        composite = {chain.sup for chain in chains} | {c.Role(OWL.topObjectProperty), c.Role(OWL.bottomObjectProperty)}
        composite |= {a.role for a in axioms if isinstance(a, ax.Characteristic) and a.trait is ax.Trait.TRANSITIVE}
        self._not_simple = {role.iri for role in reachable(composite, self._super_roles)}
        self._irregular = self._irregular_chains(chains)
        self._ranges: dict[c.Role, set[c.Filler]] = {}
        for axiom in axioms:
            if isinstance(axiom, ax.Range):
                self._ranges.setdefault(axiom.role, set()).add(axiom.filler)
        properties = names.object_properties | names.data_properties
        self._punned = (names.object_properties & names.data_properties) | (names.annotation_properties & properties)

    def fault(self, axiom: ax.Axiom, parts: Iterable[Any]) -> Fault | None:
        if isinstance(axiom, ax.SubPropertyChain) and axiom in self._irregular:
            return Fault("the chains of {} are not regular, as OWL 2 DL demands", axiom.sup)
        for part in parts:
            if isinstance(part, c.Role) and part.iri in self._punned:
                return Fault("{} is two kinds of property, which OWL 2 DL forbids", part.iri)
            name = part.iri if isinstance(part, c.Role) else part
            if isinstance(name, Iri) and is_reserved(name) and name not in _USABLE:
                return Fault("{} is reserved in OWL 2 DL", name)
            for role in _must_be_simple(part):
                if role.iri in self._not_simple:
                    return Fault("OWL 2 DL needs a simple property here, and {} is transitive or has a chain", role)
        return None

    def el_fault(self, axiom: ax.Axiom) -> Fault | None:
        """EL demands that a chain's last property already has the ranges of the property that the chain implies."""
        if isinstance(axiom, ax.SubPropertyChain) and self._ranges_of(axiom.sup) - self._ranges_of(axiom.chain[-1]):
            return Fault("{} lacks a range of the property that the chain implies", axiom.chain[-1])
        return None

    def _ranges_of(self, role: c.Role) -> set[c.Filler]:
        return {filler for above in reachable([role], self._super_roles) for filler in self._ranges.get(above, ())}

    def _irregular_chains(self, chains: list[ax.SubPropertyChain]) -> set[ax.SubPropertyChain]:
        """A chain's properties must come strictly before what it implies, in an order that the hierarchy obeys."""
        before = {chain: _inner(chain) for chain in chains if chain.sup.iri != OWL.topObjectProperty}
        order = successors_in((iri, chain.sup.iri) for chain in before for iri in before[chain])
        irregular = set()
        for chain, inner in before.items():
            above = {role.iri for role in reachable([chain.sup], self._super_roles)}
            if inner & (above | reachable([chain.sup.iri], order)):
                irregular.add(chain)
        return irregular


def _inner(axiom: ax.SubPropertyChain) -> set[Iri]:
    """The properties that must be earlier: all but the implied one itself, at one end."""
    chain, sup = axiom.chain, axiom.sup
    if chain == (sup, sup):
        return set()
    return {role.iri for role in (chain[1:] if chain[0] == sup else chain[:-1] if chain[-1] == sup else chain)}


def _role_inclusions(axiom: ax.Axiom) -> Iterator[tuple[c.Role, c.Role]]:
    match axiom:
        case ax.SubPropertyOf(sub, sup):
            yield sub, sup
        case ax.EquivalentProperties(roles):
            yield from zip(roles, roles[1:] + roles[:1], strict=True)
        case ax.InverseProperties(roles):
            yield from ((roles[0], roles[-1].inverted()), (roles[-1].inverted(), roles[0]))
        case ax.Characteristic(ax.Trait.SYMMETRIC, role):
            yield role, role.inverted()


def _must_be_simple(part: Any) -> Iterable[c.Role]:
    if isinstance(part, c.Cardinality | c.HasSelf):
        return [part.role]
    if isinstance(part, ax.Characteristic) and part.trait in _NEED_SIMPLE:
        return [part.role]
    return part.operands if isinstance(part, ax.DisjointProperties) else ()
