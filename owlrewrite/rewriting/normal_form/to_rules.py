"""Statements as rules over atoms: Datalog for named individuals, and existential rules for all of them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import assert_never

from owlrewrite.logic.concepts import OneOf
from owlrewrite.logic.rule_parts import LITERAL, existentials
from owlrewrite.logic.rules import BOTTOM, TOP, Atom, DatalogRule, ExistentialRule, Predicate, X, Y, variables_of
from owlrewrite.logic.terms import Term, Variable
from owlrewrite.logic.value_functions import in_range
from owlrewrite.rewriting.normal_form import statements as nf
from owlrewrite.rewriting.normal_form.helpers import Negative, data_range_of
from owlrewrite.rewriting.unfolding.definitions import Necessary, Sufficient
from owlrewrite.rewriting.unfolding.stored import NODE

_KINDS = {None: DatalogRule, nf.Direction.NECESSARY: Necessary, nf.Direction.SUFFICIENT: Sufficient}


def _atom_of(atom: nf.UnaryAtom, term: Term) -> Atom:
    if isinstance(atom, Predicate):
        return Atom(atom, (term,))
    if isinstance(atom, nf.SelfLoop):
        return atom.predicate(term, term)
    if isinstance(atom, nf.EdgeTo):
        return nf.edge(atom.role, term, atom.constant)
    return atom.predicate(atom.constant)


def _atoms_of(atoms: Iterable[nf.UnaryAtom], term: Term) -> list[Atom]:
    return sorted(_atom_of(atom, term) for atom in atoms)


def datalog(statements: Iterable[nf.Statement]) -> list[DatalogRule]:
    """What the statements say about named individuals, with data ranges as conditions."""
    rules: list[DatalogRule] = []
    for s in statements:
        if type(s) is nf.Clause and s.sub and type(s.sub) is not Negative and not s.unnamed_only:
            rules.append(_KINDS[s.direction](_atom_of(s.head, X), (Atom(s.sub, (X,)),), (), (), s.origins))
        elif type(s) is not nf.ExistentialAxiom:
            rules += map(_finished, _rules(s))
    return rules


def existential_rules(statements: Iterable[nf.Statement], *, dl_safe: bool = False) -> list[ExistentialRule]:
    """The statements that are existential rules in all but form.

    SWRL rules and keys are not, as they skip unnamed individuals. `dl_safe` takes them anyway, to study dependencies.
    """
    result = []
    for statement in statements:
        if isinstance(statement, ExistentialRule):
            result.append(statement)
        elif isinstance(statement, nf.ExistentialAxiom):
            head = (nf.edge(statement.role, X, Y), *([statement.filler(Y)] if statement.filler != TOP else []))
            head += (LITERAL(Y),) if statement.data else ()
            result.append(ExistentialRule((statement.concept(X),), head, origins=statement.origins))
        elif dl_safe or not isinstance(statement, DatalogRule) or not statement.body:
            result += [ExistentialRule(r.body, (r.head,), origins=tuple(r.origins)) for r in _rules(statement)]
    return result


def _rules(statement: nf.Statement) -> list[DatalogRule]:
    match statement:
        case nf.Clause(body, head, origins, direction, unnamed_only=False):
            atoms = _atoms_of(body, X)
            conclusion = _atom_of(head, X)
            if X in conclusion.terms and X not in variables_of(atoms):
                if head == BOTTOM and atoms:
                    conclusion = BOTTOM(atoms[0].terms[0])
                else:
                    atoms.append(TOP(X))
            return [_KINDS[direction](conclusion, tuple(atoms), origins=origins)]
        case nf.EdgeRule(near, roles, far, head, origins, unnamed_only=False):
            atoms = [*_atoms_of(near, X), *(nf.edge(role, X, Y) for role in sorted(roles)), *_atoms_of(far, Y)]
            return [
                DatalogRule(
                    nf.edge(head, X, Y) if isinstance(head, nf.DirectedRole) else head(X), tuple(atoms), origins=origins
                )
            ]
        case nf.RoleChain(roles, head, origins):
            stops = [X, *(Variable(f"y{i}") for i in range(len(roles)))]
            atoms = [nf.edge(role, stops[i], stops[i + 1]) for i, role in enumerate(roles)] or [NODE(X)]
            return [DatalogRule(nf.edge(head, X, stops[-1]), tuple(atoms), origins=origins)]
        case ExistentialRule(body, heads) if not existentials(statement):
            return [DatalogRule(head, body, origins=statement.origins) for head in heads]
        case DatalogRule():
            return [statement]
        case nf.Clause() | nf.EdgeRule() | ExistentialRule() | nf.ExistentialAxiom() | nf.UpperBound():
            return []  # these speak of unnamed individuals
        case nf.Disjunction() | nf.LeftUniversal() | nf.LeftNegation():
            return []  # their Horn consequences are statements of their own
    assert_never(statement)


def _finished(rule: DatalogRule) -> DatalogRule:
    if not any(isinstance(atom.predicate, Negative) for atom in rule.body):
        return rule
    body, conditions = [], list(rule.conditions)
    known: dict[Term, Term] = {}
    for atom in rule.body:
        term, only = atom.terms[0], _only_member(atom.predicate)
        if (data_range := data_range_of(atom.predicate, Negative)) is not None:
            conditions.append(in_range(data_range, term))
        elif only and isinstance(term, Variable) and term not in known and not (rule.conditions or rule.bindings):
            known[term] = only
        else:
            body.append(atom)
    substituted = tuple(atom.substituted(known) for atom in body)
    return replace(rule, head=rule.head.substituted(known), body=substituted, conditions=tuple(conditions))


def _only_member(predicate: Predicate) -> Term | None:
    match predicate:
        case Negative(OneOf((member,))):
            return member
    return None
