"""Turns inclusions into rules that fire only where they are needed, so that Horn axioms cause no guessing.

The *trigger* of a concept is a concept that is in the label of every node that the model puts in that concept. It is
exact if it is in no other label.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce

from owlrewrite.logic.gaps import Budget
from owlrewrite.verification import concept_table as ct
from owlrewrite.verification.normal_axioms import Half, NormalAxiom
from owlrewrite.verification.roles import Roles

NONE, PARTIAL, EXACT = range(3)
_MAX_DEFINITION_DEPTH = 20


class Absorber:
    """Absorbs inclusions into the rules of the concept table, and into the domains of roles."""

    def __init__(self, table: ct.ConceptTable, roles: Roles) -> None:
        self._table, self._roles = table, roles
        self._qualities: dict[int, int] = {}
        self._triggers: dict[int, int] = {}
        self.meanings: dict[int, int] = {}
        """The bodies of the atoms that are unfolded lazily."""

    def absorb_all(self, statements: Sequence[NormalAxiom], reasons: Callable[[int], int]) -> None:
        self._choose_definitions(statements)
        domains: list[tuple[int, int, int]] = []
        for source, parts, form in statements:
            if isinstance(form, Half) and self.meanings.get(form.atom) == form.body:
                flip = not form.necessary
                self._table.imply(form.atom ^ flip, form.body ^ flip, reasons(source))
            elif domain := self._as_domain(parts):
                domains += [(domain[0], concept, reasons(source)) for concept in self._conjuncts(domain[1])]
            else:
                self.absorb(parts, reasons(source))
        self._add_domains(domains)

    def _as_domain(self, parts: Sequence[int]) -> tuple[int, int] | None:
        """The role and the class, if that is all that the inclusion says. A range is the domain of the inverse."""
        first, last = self._table.entries[parts[0]], self._table.entries[parts[-1]]
        if first.kind != ct.ALL or last.sort != ct.OBJECTS:
            return None
        if len(parts) == 2 and first.filler == ct.BOTTOM and not self._hides_a_condition(parts[1]):
            return first.role, parts[1]
        if len(parts) == 1 and self._table.entries[first.filler].sort == ct.OBJECTS:
            return first.role ^ 1, first.filler
        return None

    def _hides_a_condition(self, concept: int) -> bool:
        """Has it a disjunction with an operand that absorption would turn into a trigger?"""
        entries = self._table.entries
        return any(self._quality(case ^ 1) for part in self._conjuncts(concept) for case in entries[part].operands)

    def _conjuncts(self, concept: int) -> Sequence[int]:
        entry = self._table.entries[concept]
        return entry.operands if entry.kind == ct.AND else (concept,)

    def _add_domains(self, domains: Sequence[tuple[int, int, int]]) -> None:
        """A domain need not follow the role's chains if each of them starts with a role whose own domain implies it.

        By induction on how a path is derived, it then holds at the start of every path.
        """
        table, roles = self._table, self._roles
        stated = defaultdict(list)
        for role, concept, _ in domains:
            stated[role].append(concept)

        @cache
        def implied(role: int) -> set[int]:
            return {each for sup in roles.supers(role) for concept in stated[sup] for each in table.told(concept)}

        def is_inherited(role: int, concept: int) -> bool:
            cases = (concept, *table.entries[concept].operands)  # it is no conjunction
            return all(not implied(chain[0]).isdisjoint(cases) for chain in roles.chains(role))

        inherited = [is_inherited(role, concept) for role, concept, _ in domains]
        for (role, concept, reasons), on_edges in zip(domains, inherited, strict=True):
            if on_edges:
                roles.domains[role].append((concept, reasons))
            else:
                self._at_start(role, concept, reasons)

    def add_common_consequences(self, budget: Budget) -> None:
        """An atom that each operand of a disjunction implies needs no guess, so the disjunction implies it."""
        for concept, entry in enumerate(self._table.entries):
            if entry.kind == ct.OR and entry.operands:
                common = self._implied(entry.operands[0], budget)
                for operand in entry.operands[1:]:
                    implied = self._implied(operand, budget) if common else {}
                    common = {atom: reasons | implied[atom] for atom, reasons in common.items() if atom in implied}
                for atom, reasons in common.items():
                    self._table.imply(concept, atom, reasons)

    def _implied(self, start: int, budget: Budget) -> dict[int, int]:
        """The atoms that the concept implies by itself, with the reasons."""
        entries, reached = self._table.entries, self._table.told(start)
        budget.spend(len(reached) >> 1)
        return {concept: reasons for concept, reasons in reached.items() if entries[concept].kind == ct.ATOM}

    def _choose_definitions(self, statements: Sequence[NormalAxiom]) -> None:
        """An atom whose one, acyclic definition has no exact trigger is unfolded lazily, in both polarities."""
        table = self._table
        halves = {statement.form for statement in statements if isinstance(statement.form, Half)}
        told = Counter(part ^ 1 for statement in statements for part in statement.parts if statement.form is None)
        told.update(half.atom for half in halves if half.necessary)
        bodies = {a: b for a, b, _ in sorted(halves) if told[a] == 1 and {(a, b, True), (a, b, False)} <= halves}
        uses = {atom: {part & ~1 for part in table.walk([body])} & bodies.keys() for atom, body in bodies.items()}
        users = defaultdict(list)
        for atom, used in uses.items():
            for other in used:
                users[other].append(atom)
        ready = [(atom, 0) for atom in bodies if not uses[atom]]
        for atom, depth in ready:
            if self._quality(bodies[atom]) != EXACT:
                table.entries[atom].defined = table.entries[atom ^ 1].defined = True
                for flip in (0, 1):
                    self.meanings[atom ^ flip] = bodies[atom] ^ flip
                    table.entries[atom ^ flip].cost = max(2, table.entries[bodies[atom] ^ flip].cost)
                    quality = min(PARTIAL, self._quality(bodies[atom] ^ flip))
                    self._qualities[atom ^ flip] = quality if depth < _MAX_DEFINITION_DEPTH else NONE
            for user in users[atom]:
                uses[user].remove(atom)
                if not uses[user]:
                    ready.append((user, depth + 1 if atom in self.meanings else 0))

    def absorb(self, parts: Iterable[int], reasons: int = 0) -> None:
        """Makes sure that every individual is in one of `parts`."""
        table, entries = self._table, self._table.entries
        whole = table.either(parts)
        disjuncts = entries[whole].operands if entries[whole].kind == ct.OR else (whole,)
        conjunctions = [d for d in disjuncts if entries[d].kind == ct.AND]
        if len(disjuncts) <= 2 and len(conjunctions) == 1:
            for conjunct in entries[conjunctions[0]].operands:
                self.absorb([conjunct, *(d for d in disjuncts if d != conjunctions[0])], reasons)
            return
        if entries[whole].kind == ct.ALL:
            self._at_start(entries[whole].role ^ 1, entries[whole].filler, reasons)
            return
        taken = [d for d in disjuncts if self._is_own_trigger(d ^ 1)]
        if not taken or len(disjuncts) - len(taken) > 1:
            taken = [d for d in disjuncts if self._quality(d ^ 1) == EXACT]
        rest = sorted(set(disjuncts) - set(taken))
        if not taken or len(rest) > 1:
            taken += [d for d in rest if self._quality(d ^ 1) == PARTIAL]
        triggers = [self._trigger(d ^ 1) for d in taken]
        table.imply(reduce(self._together, triggers) if triggers else ct.OBJECT, table.either(rest), reasons)

    def _is_own_trigger(self, concept: int) -> bool:
        entry = self._table.entries[concept]
        return (entry.kind == ct.ATOM and not entry.defined) or (
            entry.kind in (ct.NAME, ct.SELF) and entry.sort == ct.OBJECTS
        )

    def _quality(self, concept: int) -> int:
        if concept not in self._qualities:
            self._qualities[concept] = self._judge(concept)
        return self._qualities[concept]

    def _judge(self, concept: int) -> int:
        entry = self._table.entries[concept]
        if self._is_own_trigger(concept):
            return EXACT
        if entry.kind in (ct.AND, ct.OR) and entry.operands:
            qualities = [self._quality(operand) for operand in entry.operands]
            return min(qualities) if entry.kind == ct.OR or min(qualities) else min(PARTIAL, max(qualities))
        if entry.kind == ct.SOME:
            plain = entry.filler == ct.TOP or self._table.entries[entry.filler].sort == ct.VALUES
            return EXACT if plain else max(PARTIAL, self._quality(entry.filler))
        return PARTIAL if entry.kind == ct.AT_LEAST else NONE

    def _trigger(self, concept: int) -> int:
        if concept not in self._triggers:
            self._triggers[concept] = concept if self._is_own_trigger(concept) else self._build(concept)
        return self._triggers[concept]

    def _build(self, concept: int) -> int:
        table, entry = self._table, self._table.entries[concept]
        if entry.kind in (ct.ATOM, ct.NOT_ATOM):
            return self._trigger(self.meanings[concept])
        if entry.kind == ct.AND:
            return reduce(self._together, [self._trigger(c) for c in entry.operands if self._quality(c)])
        if entry.kind == ct.AT_LEAST:
            return self._trigger(table.some(entry.role, entry.filler))
        trigger = table.fresh()
        if entry.kind == ct.OR:
            for operand in entry.operands:
                table.imply(self._trigger(operand), trigger)
        elif table.entries[entry.filler].sort == ct.VALUES:
            self._at_start(entry.role ^ 1, table.either([entry.filler ^ 1, table.only(entry.role ^ 1, trigger)]), 0)
        elif self._quality(entry.filler):
            table.imply(self._trigger(entry.filler), table.only(entry.role ^ 1, trigger))
        else:
            self._at_start(entry.role, trigger, 0)
        return trigger

    def _at_start(self, role: int, concept: int, reasons: int) -> None:
        if role in self._roles.chained:
            for last in self._roles.first_steps(role ^ 1):
                self._roles.domains[last].append((self._table.only(role ^ 1, concept), reasons))
        if role not in self._roles.chained or self._table.entries[concept].sort == ct.VALUES:
            self._roles.domains[role].append((concept, reasons))

    def _together(self, one: int, other: int) -> int:
        if one == other:
            return one
        first, second = self._table.entries[one], self._table.entries[other]
        first.pairs, second.pairs = first.pairs or {}, second.pairs or {}
        if other not in first.pairs:
            first.pairs[other] = second.pairs[one] = self._table.fresh()
        return first.pairs[other]
