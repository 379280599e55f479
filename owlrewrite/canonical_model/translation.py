"""Class expressions as atoms, and inclusions as their rules.

Whatever Horn rules cannot test moves from the left of `⊑` to the right, as one more case. So all that is not Horn
ends as a choice between cases, or as an upper bound above one.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from owlrewrite.canonical_model.atoms import ANYTHING, BOTTOM, THING, VALUE, AtomTable, Bound, Existential
from owlrewrite.canonical_model.expressions import (
    UNIVERSAL,
    complement,
    conjuncts,
    is_plain,
    is_testable,
    negated,
    simplified,
)
from owlrewrite.canonical_model.roles import RoleBox
from owlrewrite.logic import concepts as dl
from owlrewrite.logic import datatypes
from owlrewrite.logic.concepts import DataRange, Filler, Role
from owlrewrite.logic.gaps import Gap
from owlrewrite.logic.rules import Origin
from owlrewrite.logic.terms import Iri


class AtomTranslation:
    """Fills a table of atoms. Plain superclasses of a named class are translated when that class first occurs."""

    def __init__(self, roles: RoleBox, definitions: Mapping[Iri, DataRange]) -> None:
        self.roles, self.table, self._definitions = roles, AtomTable(roles, self._told), definitions
        self.table.atoms.update({dl.THING: THING, dl.NOTHING: BOTTOM, dl.ANY_LITERAL: ANYTHING})
        self.origin: Origin | None = None
        """The axiom that is being translated."""
        self.doubts: list[Gap] = []
        """Why there can be no model at all."""
        self.origins: dict[int, Origin] = {}
        """For a choice or an upper bound, the first axiom that has it."""
        self.told: dict[Filler, list[Filler]] = defaultdict(list)

    def _told(self, atom: int) -> list[int]:
        name = self.table.classes.get(atom)
        return list(map(self.positive, self.told.get(name, ()))) if name else []

    def include(self, sub: Filler, sup: Filler) -> None:
        """Adds `sub ⊑ sup`."""
        if type(sub) is Iri and sub not in (dl.THING, dl.NOTHING) and is_plain(sup, data=False):
            self.told[sub].append(sup)
            if (atom := self.table.atoms.get(sub, BOTTOM)) != BOTTOM and atom in self.table.implies:
                self.table.implies[atom].append(self.positive(sup))
        elif isinstance(sub := simplified(sub), dl.Or):
            for operand in sub.operands:
                self.include(operand, sup)
        else:
            for conjunct in conjuncts(sup):
                self.clause([], [negated(sub), conjunct])

    def clause(self, body: list[int], disjuncts: Iterable[Filler]) -> None:
        """Adds that one of the disjuncts holds wherever all of the body does."""
        table, cases, pending = self.table, list[Filler](), list(disjuncts)
        for disjunct in map(simplified, pending):
            match disjunct:
                case dl.THING:
                    return
                case dl.Or(operands):
                    pending += operands
                case dl.Not(inner) if is_testable(inner):
                    body += map(self.negative, conjuncts(inner))
                case dl.Not(inner):
                    pending.append(complement(inner))
                case _ if disjunct != dl.NOTHING:
                    cases.append(disjunct)
        for case in list(cases):  # these hold of whatever has no filler
            if isinstance(case, dl.AtMost) and (len(cases) > 1 or not body):
                body.append(self.negative(dl.Some(case.role, dl.top(case.role))))
            elif isinstance(case, dl.Only) and len(cases) > 1 and case.role.iri not in UNIVERSAL:
                tested = is_testable(outside := negated(case.filler))
                body.append(self.negative(dl.Some(case.role, outside if tested else dl.top(case.role))))
                if tested:
                    cases.remove(case)
        heads = tuple(dict.fromkeys(map(self.positive, cases))) or (BOTTOM,)
        if len(heads) > 1 and heads not in table.atoms:
            table.cases[self._new(heads)] = heads
        table.implies[table.conjunction(body)].append(heads[0] if len(heads) == 1 else table.atoms[heads])

    def positive(self, expression: Filler) -> int:
        """An atom that implies the expression."""
        table = self.table
        if (atom := table.atoms.get(expression)) is not None:
            return atom
        if (simpler := simplified(expression)) is not expression:
            return self.positive(simpler)
        atom = self._new(expression)
        match expression:
            case Iri():
                table.classes[atom] = expression
            case dl.And(operands):
                table.implies[atom] += map(self.positive, operands)
            case dl.Or() | dl.Not():
                self.clause([atom], [expression])
            case dl.OneOf((individual,)):
                table.nominals[atom], table.nominal_of[individual] = individual, atom
            case dl.HasSelf(role):
                table.loops[atom] = self.roles.number(role)
            case dl.Some(role, filler) | dl.AtLeast(_, role, filler):
                count = expression.count if isinstance(expression, dl.AtLeast) else 1
                label = self.roles.label(frozenset([self.roles.number(role)]))
                table.existentials[atom] = Existential(
                    count, label, self.positive(filler), VALUE if role.data else THING
                )
            case dl.Only(role, filler):
                self.walk(atom, role, self.positive(filler))
            case dl.AtMost(count, role, filler):
                table.bounds[atom] = Bound(count, self._simple(role), self._counted(atom, role, filler))
            case _ if isinstance(expression, DataRange):
                table.ranges[atom] = datatypes.expand(expression, self._definitions)
        return atom

    def negative(self, expression: Filler) -> int:
        """An atom that the expression implies, which must be testable."""
        table, expression = self.table, simplified(expression)
        if isinstance(expression, Iri | dl.OneOf) or expression == dl.ANY_LITERAL:
            return self.positive(expression)
        if isinstance(expression, dl.And):
            return table.conjunction(map(self.negative, conjuncts(expression)))
        if (atom := table.atoms.get(("test", expression))) is not None:
            return atom
        atom = table.new(("test", expression))
        match expression:
            case dl.Or(operands):
                for operand in operands:
                    table.implies[self.negative(operand)].append(atom)
            case dl.Some(role, filler):
                self.walk(ANYTHING if filler == dl.THING else self.negative(filler), role.inverted(), atom)
            case dl.HasSelf(role):
                table.implies[table.loop_tests.setdefault(self._simple(role), atom)].append(atom)
            case _ if isinstance(expression, DataRange):
                table.range_tests[atom] = datatypes.expand(expression, self._definitions)
        return atom

    def walk(self, atom: int, role: Role, head: int, *, single: bool = False) -> None:
        """Adds `atom ⊑ ∀role.head`."""
        state = self.roles.start(self.roles.number(role), single=single)
        if role.iri in UNIVERSAL:
            self.table.unsupported[atom] = Gap("the universal property is not supported", self.origin)
        if state.exact:
            self.table.walks[atom].append((state, head))
        else:
            self.table.implies[atom].append(self.table.walking(state, head))

    def _counted(self, bound: int, role: Role, filler: Filler) -> int:
        """An atom that all the fillers have which the bound counts."""
        if filler == dl.THING or is_testable(filler):
            return ANYTHING if filler == dl.THING else self.negative(filler)
        self.walk(bound, role, neighbour := self.table.new((bound, "neighbour")))
        return self.above(filler, [neighbour])

    def above(self, expression: Filler, guard: list[int]) -> int:
        """An atom that all members of any expression have, if they have the guard. It may be one of their cases."""
        atom = self.table.new(name := Iri(f"urn:owlrewrite:above:{len(self.table.atoms)}"))
        self.clause(guard, [negated(expression), name])
        return atom

    def _simple(self, role: Role) -> int:
        number = self.roles.number(role)
        if role.data and role.inverse:
            self.doubts.append(Gap("OWL 2 allows it for object properties only", self.origin))
        if number in self.roles.composite or role.iri in UNIVERSAL:
            self.doubts.append(Gap("OWL 2 allows it for simple properties only", self.origin))
        return number

    def _new(self, key: object) -> int:
        atom = self.table.new(key)
        if self.origin and isinstance(key, tuple | dl.AtMost):
            self.origins[atom] = self.origin
        return atom
