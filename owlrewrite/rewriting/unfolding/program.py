"""A Datalog program with its hierarchies compiled away, and what they make redundant dropped.

Both only make plans smaller. Past the budget the rules are taken as they are, which loses nothing.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from owlrewrite.logic.expressions import not_literal, variables_in
from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.graphs import components, reachable, successors_in
from owlrewrite.logic.homomorphisms import homomorphisms
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.rules import TOP, Atom, DatalogRule, Origin, Predicate, X
from owlrewrite.logic.terms import Iri, Term, Variable
from owlrewrite.rewriting.extract_module import live
from owlrewrite.rewriting.normal_form.helpers import Helper
from owlrewrite.rewriting.normal_form.statements import DirectedRole, edge
from owlrewrite.rewriting.unfolding.definitions import Told, break_definition_cycles
from owlrewrite.rewriting.unfolding.stored import NODE, reads_triples

_PROOF_DEPTH, _PROOF_WIDTH = 3, 12
Test = Callable[[Predicate], bool]


class StartOf(Helper[DirectedRole]):
    """The class of whatever has this role to something."""

    mark = "start of "


_start_of, _told = lru_cache(4096)(StartOf), lru_cache(4096)(Told)


@dataclass(frozen=True, slots=True)
class Sources:
    """All that gives a predicate its facts: stored classes, stored roles, and rules that are no mere inclusions.

    The roles of a class are those whose start is in it.
    """

    classes: tuple[Predicate, ...]
    roles: tuple[DirectedRole, ...]
    rules: tuple[DatalogRule, ...]


def compile_program(
    rules: Sequence[DatalogRule], is_stored: Test, is_logical: Test = lambda _: True, budget: int = DEFAULT_BUDGET
) -> "Program":
    """Indexes the rules that can fire. `is_logical` is false of annotations and of OWL's own vocabulary."""
    program = Program(is_stored, is_logical, Budget(budget, "simplifying the rules"))
    for rule in live(list(break_definition_cycles(rules)), program.is_stored):
        program.add(rule)
    return program


class Program:
    """Datalog rules, with the mere inclusions among them kept apart as a hierarchy."""

    def __init__(self, is_stored: Test, is_logical: Test, budget: Budget) -> None:
        self.budget = budget
        self.is_stored: Test = lambda p: is_stored(_stored_as(p)) or reads_triples(p)
        self._is_logical = is_logical
        self._included: dict[Predicate | DirectedRole, list[Predicate | DirectedRole]] = defaultdict(list)
        self._rules: dict[Predicate, list[DatalogRule]] = defaultdict(list)
        self._below: dict[Predicate | DirectedRole, set[Predicate | DirectedRole]] = {}
        self._sources: dict[Predicate, Sources] = {}
        self.rules: list[DatalogRule] = []
        self._base: Program | None = None
        self._inherited: Container[Predicate] = ()

    def extended(self, rules: Sequence[DatalogRule], is_stored: Test, inherited: Container[Predicate]) -> "Program":
        """With rules for further predicates. This program goes on answering for those that are `inherited`."""
        program = Program(is_stored, self._is_logical, Budget(self.budget.steps, self.budget.work))
        program._base, program._inherited = self, inherited
        program._included.update(self._included)
        program._rules.update(self._rules)
        program.rules += self.rules
        for rule in live(rules, lambda predicate: program.is_stored(predicate) or self._concludes(predicate)):
            program.add(rule)
        return program

    def inherits(self, item: Predicate | DirectedRole) -> bool:
        """Is it the business of the program that this one extends?"""
        if isinstance(item, StartOf | Told):
            item = item.meaning
        return (item.predicate if isinstance(item, DirectedRole) else item) in self._inherited

    def _concludes(self, predicate: Predicate) -> bool:
        return predicate in self._rules or predicate in self._included or DirectedRole(predicate) in self._included

    def add(self, rule: DatalogRule) -> None:
        self.rules.append(rule)
        (head, terms), body = rule.head, rule.body
        if len(body) != 1 or rule.conditions or rule.bindings or not _is_inclusion(body[0], terms):
            self._rules[head].append(rule)
        elif body[0].predicate.arity == 1:
            self._included[head].append(body[0].predicate)
        elif (role := DirectedRole(body[0].predicate, body[0].terms[0] != terms[0])) and len(terms) == 1:
            self._included[head].append(_start_of(role))
        else:
            self._included[DirectedRole(head)].append(role)
            self._included[DirectedRole(head, True)].append(role.inverted())

    def below(self, item: Predicate | DirectedRole) -> set[Predicate | DirectedRole]:
        """Whatever the hierarchy puts under a class or role, itself included."""
        if self._base and self.inherits(item):
            return self._base.below(item)
        if item not in self._below:
            self._below[item] = reachable([item], self._directly_below)
            self.budget.affords(len(self._below[item]) >> 2)
        return self._below[item]

    def _directly_below(self, item: Predicate | DirectedRole) -> Iterable[Predicate | DirectedRole]:
        if isinstance(item, StartOf):
            return [_start_of(role) for role in self._included.get(item.meaning, ()) if isinstance(role, DirectedRole)]
        return self._included.get(item, ())

    def sources(self, predicate: Predicate) -> Sources:
        if self._base and self.inherits(predicate):
            return self._base.sources(predicate)
        if predicate not in self._sources:
            if predicate.arity == 1 and self.budget.affords():
                self._sources[predicate] = self._class_sources(predicate)
            elif predicate.arity == 1:
                self._sources[predicate] = self._direct_sources(predicate)
            elif predicate.arity == 2:
                self._sources[predicate] = self._property_sources(predicate)
            else:
                rules = tuple(map(self._simplified, self._rules.get(predicate, ())))
                self._sources[predicate] = Sources((predicate,) if self.is_stored(predicate) else (), (), rules)
        return self._sources[predicate]

    def stated(self, predicate: Predicate) -> Sources:
        """The sources that the hierarchy alone gives: no rules."""
        if predicate.arity == 1:
            return self._stored_among(self._classes_below(predicate))
        return replace(self.sources(predicate), rules=())

    def _class_sources(self, predicate: Predicate) -> Sources:
        subs = self._classes_below(predicate)
        own = self._rules_among(subs, predicate)
        self.budget.affords(len(subs) + 2 * len(own))
        useful = (self._simplified(rule) for rule in own if not self.presupposes(rule, predicate))
        return self._stored_among(subs, dict.fromkeys(useful))

    def _direct_sources(self, predicate: Predicate) -> Sources:
        """The sources of a class with each subclass left as an atom, so that all classes together take linear time."""
        subs = (sub for sub in self._directly_below(predicate) if isinstance(sub, Predicate))
        rules = [*self._rules_among([predicate], predicate), *(DatalogRule(predicate(X), (sub(X),)) for sub in subs)]
        return self._stored_among([predicate], rules)

    def _classes_below(self, predicate: Predicate) -> list[Predicate]:
        return sorted(item for item in self.below(predicate) if isinstance(item, Predicate))

    def _stored_among(self, subs: Sequence[Predicate], rules: Iterable[DatalogRule] = ()) -> Sources:
        classes = {_stored_as(sub) for sub in subs if not isinstance(sub, StartOf) and self.is_stored(sub)}
        roles = (sub.meaning for sub in subs if isinstance(sub, StartOf) and self.is_stored(sub.meaning.predicate))
        return Sources(tuple(sorted(classes)), tuple(roles), tuple(rules))

    def _rules_among(self, subs: Sequence[Predicate], head: Predicate) -> list[DatalogRule]:
        """The rules of these classes, as rules for a class above them."""
        rules = []
        for sub in subs:
            predicate, place = sub.meaning if isinstance(sub, StartOf) else (sub, False)
            for rule in self._rules.get(predicate, ()):
                rules.append(
                    DatalogRule(head(rule.head.terms[place]), rule.body, rule.conditions, rule.bindings, rule.origins)
                )
        return rules

    def presupposes(self, rule: DatalogRule, predicate: Predicate) -> bool:
        """Does the body already put the head's term in this class? Then the rule adds nothing to the class."""
        below = self.below(predicate)
        return any(fact in below for fact in self._classes_of(rule.head.terms[0], rule.body))

    def cycle_through(self, predicate: Predicate) -> Iterator[Origin]:
        """The axioms that make a predicate recursive."""
        start = predicate.meaning.predicate if isinstance(predicate, StartOf) else predicate
        rules, seen = self._cycles.get(start, []), set()
        for rule in sorted(rules, key=lambda rule: -len(rule.body)):
            for origin in rule.origins:
                if id(origin) not in seen:
                    seen.add(id(origin))
                    yield origin

    @cached_property
    def _cycles(self) -> dict[Predicate, list[DatalogRule]]:
        """For each predicate, the rules that lead from its strongly connected component back into it."""
        uses = successors_in((rule.head.predicate, atom.predicate) for rule in self.rules for atom in rule.body)
        cycles: dict[Predicate, list[DatalogRule]] = {}
        for component in components((rule.head.predicate for rule in self.rules), uses):
            shared: list[DatalogRule] = []
            cycles.update((member, shared) for member in component)
        for rule in self.rules:
            if any(cycles[atom.predicate] is cycles[rule.head.predicate] for atom in rule.body):
                cycles[rule.head.predicate].append(rule)
        return cycles

    def _classes_of(self, term: Term, atoms: Iterable[Atom]) -> Iterator[Predicate]:
        for atom in atoms:
            if atom.terms == (term,):
                yield atom.predicate
            elif len(atom.terms) == 2:
                yield from (_start_of(DirectedRole(atom.predicate, bool(i))) for i in (0, 1) if atom.terms[i] == term)

    def _property_sources(self, predicate: Predicate) -> Sources:
        """The sources of a property. A sub-property with rules stays an atom, so its recursion is solved by itself."""
        top, x, y = DirectedRole(predicate), Variable("x"), Variable("y")
        equal = {role for role in self.below(top) if isinstance(role, DirectedRole) and top in self.below(role)}

        def opened(role: Predicate | DirectedRole) -> bool:
            return role in equal or (isinstance(role, DirectedRole) and role.predicate not in self._rules)

        subs = reachable(
            list[Predicate | DirectedRole]([top]), lambda role: self._included.get(role, ()) if opened(role) else ()
        )
        roles, rules = [], []
        for role in sorted(item for item in subs if isinstance(item, DirectedRole)):
            if not opened(role):
                rules.append(DatalogRule(predicate(x, y), (edge(role, x, y),)))
                continue
            roles += [role] if self.is_stored(role.predicate) else []
            for rule in self._rules.get(role.predicate, ()):
                head = predicate(*(rule.head.terms[::-1] if role.inverse else rule.head.terms))
                body = tuple(_renamed(atom, equal, predicate) for atom in rule.body)
                if head not in body:
                    rules.append(self._simplified(replace(rule, head=head, body=body)))
        return Sources((), tuple(roles), tuple(dict.fromkeys(rules)))

    def _simplified(self, rule: DatalogRule) -> DatalogRule:
        if not rule.body:
            return rule
        self.budget.affords(5 * len(rule.body))
        body, conditions = list(dict.fromkeys(rule.body)), list(rule.conditions)
        for atom in sorted(body, key=lambda atom: len(atom.terms)) if len(body) > 1 else ():
            others = [other for other in body if other != atom]
            if self._implies(others, atom, _PROOF_DEPTH):
                body = others
            elif atom.predicate == TOP and any(
                self._is_logical(a.predicate) and atom.terms[0] in a.terms for a in others
            ):
                body = others
                conditions.append(not_literal(atom.terms[0]))
        used = [term for atom in (rule.head, *body) for term in atom.terms]
        used += [v for e in (*conditions, *(e for _, e in rule.bindings)) for v in variables_in(e)]
        atoms = tuple([self._as_end(atom, used) for atom in body])
        return DatalogRule(rule.head, atoms, tuple(conditions), rule.bindings, rule.origins)

    def _as_end(self, atom: Atom, used: Sequence[Term]) -> Atom:
        """Turns an edge to a variable that nothing else uses into a class, which is often much cheaper to tell."""
        for i, term in enumerate(atom.terms) if len(atom.terms) == 2 else ():
            if isinstance(term, Variable) and used.count(term) == 1:
                return _start_of(DirectedRole(atom.predicate, not i))(atom.terms[1 - i])
        return atom

    def _implies(self, facts: Sequence[Atom], atom: Atom, depth: int) -> bool:
        """A quick search for a proof of the atom from the facts. It may miss one."""
        predicate, terms = atom
        if predicate == NODE:
            return any(terms[0] in fact.terms for fact in facts)
        if predicate == TOP:
            return isinstance(terms[0], Iri)
        if not self.budget.affords(2 * len(facts)):
            return False
        if len(terms) != 1:
            return any(found == terms for found in self._pairs(facts, predicate))
        below, classes = self.below(predicate), list(self._classes_of(terms[0], facts))
        if any(_told(known) in below or self._forces(known, below, depth) for known in classes):
            return True
        rules = [r for sub in self._ruled(below) for r in self._rules[sub]] if depth and classes else []
        return any(
            self._matches(facts, rule.body, {rule.head.terms[0]: terms[0]}, depth - 1)
            for rule in rules[:_PROOF_WIDTH]
            if isinstance(rule.head.terms[0], Variable) and not (rule.conditions or rule.bindings)
        )

    def _forces(self, concept: Predicate | DirectedRole, below: set[Predicate | DirectedRole], depth: int) -> bool:
        """Is the class one of these, or has it no facts of its own and only ways in that lead through one?"""
        if concept in below:
            return True
        if depth < 0 or not isinstance(concept, Predicate) or isinstance(concept, StartOf) or self.is_stored(concept):
            return False
        subs, rules = self._included.get(concept, []), self._rules.get(concept, [])
        return (
            len(subs) + len(rules) <= _PROOF_WIDTH
            and self.budget.affords()
            and all(self._forces(sub, below, depth - 1) for sub in subs)
            and all(
                any(self._forces(c, below, depth - 1) for c in self._classes_of(r.head.terms[0], r.body)) for r in rules
            )
        )

    def _ruled(self, items: set[Predicate | DirectedRole]) -> list[Predicate]:
        self.budget.affords(min(len(items), len(self._rules)) >> 3)
        return sorted(item for item in self._rules.keys() & items if isinstance(item, Predicate))

    def _pairs(self, facts: Sequence[Atom], predicate: Predicate) -> Iterator[tuple[Term, ...]]:
        below = self.below(DirectedRole(predicate)) if predicate.arity == 2 else set()
        for fact in facts:
            if DirectedRole(fact.predicate) in below:
                yield fact.terms
            if DirectedRole(fact.predicate, True) in below:
                yield fact.terms[::-1]

    def _matches(self, facts: Sequence[Atom], atoms: Sequence[Atom], image: dict[Term, Term], depth: int) -> bool:
        if not atoms:
            return True
        if not self.budget.affords(len(atoms)):
            return False
        atom, *rest = sorted(atoms, key=lambda atom: -len(atom.terms))
        if all(term in image or not isinstance(term, Variable) for term in atom.terms):
            return self._implies(facts, atom.substituted(image), depth) and self._matches(facts, rest, image, depth)
        pairs = {atom.predicate: list(self._pairs(facts, atom.predicate))}
        return any(self._matches(facts, rest, extended, depth) for extended in homomorphisms([atom], pairs, image))


def _stored_as(predicate: Predicate) -> Predicate:
    return predicate.meaning if isinstance(predicate, Told) else predicate


def _is_inclusion(sub: Atom, terms: tuple[Term, ...]) -> bool:
    """Does the atom, as the body of a head with these terms, only put a class, a role or its end under the head?"""
    if len(sub.terms) == 1:
        return sub.terms == terms and isinstance(terms[0], Variable) and sub.predicate not in (NODE, TOP)
    distinct = len(sub.terms) == len({term for term in sub.terms if isinstance(term, Variable)}) == 2
    return distinct and 0 < len(terms) == len(set(terms)) and set(terms) <= set(sub.terms)


def _renamed(atom: Atom, equal: set[DirectedRole], predicate: Predicate) -> Atom:
    """The atom in terms of `predicate`, if its own property is equivalent to that or to its inverse."""
    if DirectedRole(atom.predicate) in equal:
        return predicate(*atom.terms)
    return predicate(*atom.terms[::-1]) if DirectedRole(atom.predicate, True) in equal else atom
