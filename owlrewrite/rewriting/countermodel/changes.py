"""The classes that a countermodel may give to individuals of which the Horn rules do not derive them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Set

from owlrewrite.logic.graphs import reachable
from owlrewrite.logic.rules import BOTTOM, Predicate
from owlrewrite.rewriting.normal_form import statements as nf
from owlrewrite.rewriting.normal_form.helpers import Many
from owlrewrite.rewriting.saturation.aln_fle_rules import negation_by_clash, reading_of
from owlrewrite.rewriting.saturation.contexts import Parent
from owlrewrite.rewriting.saturation.saturated import SaturatedModule

Rule = nf.Clause | nf.EdgeRule


class Changes:
    """What follows, predicate by predicate, from the restrictions on the left and from the means to deny them.

    A class that can grow is `growing`. It is `fixed` if it must not grow anywhere, because a statement that reads it
    would then add an individual, an edge, an equality or a contradiction. The other growing classes only observe.
    """

    def __init__(self, saturated: SaturatedModule, left: Collection[nf.LeftRestriction], asked: Set[Predicate]) -> None:
        self._module, self._holders = saturated.module, saturated.saturation.holders
        self._sideways = {fact.predicate for fact in self._holders if isinstance(fact, nf.SelfLoop | nf.EdgeTo)}
        self._readers: dict[Predicate, list[nf.Statement]] = defaultdict(list)
        self.rules: dict[Predicate, list[Rule]] = defaultdict(list)
        """The rules that conclude each class."""
        self.restrictions = {restriction.concept: restriction for restriction in left}
        negations = [restriction for restriction in left if isinstance(restriction, nf.LeftNegation)]
        reading = reading_of(self._module.statements if negations else ())
        clashes = [clause for negation in negations for clause in negation_by_clash(negation, reading)]
        for statement in (*self._module.statements, *clashes):
            for predicate in nf.reads(statement):
                self._readers[predicate].append(statement)
            if isinstance(statement, Rule) and isinstance(statement.head, Predicate):
                self.rules[statement.head].append(statement)
        self.given = {negation: reachable([negation.operand], self._superclasses) for negation in negations}
        """For each `not A`, the classes that an individual gets at once when it is put in `A`."""
        given = set[Predicate]().union(*self.given.values())
        supposed = (c for c in saturated.saturation.contexts if isinstance(c.source, nf.LeftUniversal))
        upward = [f.atom for context in supposed for f in context.facts if isinstance(f, Parent)]
        concluded, defined = self._consequences([*self.restrictions, *upward], given)
        self.growing = given | concluded | defined
        acting = (p for p in self.growing if p in asked or self._acts(p, concluded, defined, given))
        self.fixed = reachable([*acting, *filter(self._reaches_afar, self.restrictions)], self._premises)

    def stays_below(self, roles: Iterable[nf.DirectedRole]) -> bool:
        """Is every neighbour of an unnamed individual along all these roles one of its children?"""
        roles = [role for role in roles if not isinstance(role.predicate, Many)]
        if any(self._module.theory.is_composite(role.predicate) for role in roles):
            return False
        return any(role.inverted() not in self._holders and role.predicate not in self._sideways for role in roles)

    def _superclasses(self, concept: Predicate) -> Iterator[Predicate]:
        for reader in self._readers.get(concept, ()):
            if isinstance(reader, nf.Clause) and reader.sub and (head := _class_concluded(reader)):
                yield head

    def _consequences(
        self, seeds: Iterable[nf.UnaryAtom], given: Set[Predicate]
    ) -> tuple[set[Predicate], set[Predicate]]:
        """The classes that rules can add to, and those that can grow by their own definition.

        What meets a definition has all that the definition would give it, so nothing follows by that half.
        """
        concluded = {seed for seed in seeds if isinstance(seed, Predicate) and seed != BOTTOM}
        defined: set[Predicate] = set()
        pending = [reader for concept in concluded for reader in self._readers.get(concept, ())]
        pending += [r for concept in given for r in self._readers.get(concept, ()) if not getattr(r, "sub", None)]
        while pending:
            rule = pending.pop()
            found = defined if _direction(rule) is nf.Direction.SUFFICIENT else concluded
            if (head := _class_concluded(rule)) and head not in found:
                found.add(head)
                readers = self._readers.get(head, ())
                pending += [r for r in readers if found is concluded or _direction(r) is not nf.Direction.NECESSARY]
        return concluded, defined

    def _acts(
        self, concept: Predicate, concluded: Set[Predicate], defined: Set[Predicate], given: Set[Predicate]
    ) -> bool:
        """Would a new member of the class do more than put individuals in classes?"""
        for reader in self._readers.get(concept, ()):
            if _direction(reader) is nf.Direction.NECESSARY and concept not in concluded and concept not in given:
                continue
            if isinstance(reader, nf.Disjunction):  # it can be met whatever triggers it, or else it is a gap itself
                continue
            if isinstance(reader, nf.Clause) and reader.head == BOTTOM:
                if concept in concluded or concept in defined:  # else `negation_by_clash` has allowed for it
                    return True
            elif not _class_concluded(reader) or (
                isinstance(reader, nf.EdgeRule) and not self.stays_below(reader.roles)
            ):
                return True
        return concept in nf.CONSTRAINED

    def _reaches_afar(self, concept: Predicate) -> bool:
        """Can it lead to a contradiction, perhaps by statements that the module lacks?"""
        return concept in self._module.theory.constrained

    def _premises(self, concept: Predicate) -> Iterator[Predicate]:
        restriction = self.restrictions.get(concept)
        premises = [p for rule in self.rules.get(concept, ()) for p in nf.reads(rule)]
        if isinstance(restriction, nf.LeftUniversal | nf.LeftCount):
            premises.append(restriction.filler)
        return (premise for premise in premises if premise in self.growing)


def _class_concluded(statement: nf.Statement) -> Predicate | None:
    """The class that the statement concludes, if that is all that it does."""
    if isinstance(statement, Rule) and isinstance(statement.head, Predicate) and statement.head not in nf.CONSTRAINED:
        return statement.head
    return None


def _direction(statement: nf.Statement) -> nf.Direction | None:
    return statement.direction if isinstance(statement, nf.Clause) else None
