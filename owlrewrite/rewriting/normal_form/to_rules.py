"""Statements as rules over atoms: Datalog for named individuals, and existential rules for the general method."""

from collections.abc import Iterable
from dataclasses import replace

from owlrewrite.logic import datatypes
from owlrewrite.logic.concepts import OneOf
from owlrewrite.logic.rule_parts import LITERAL, existentials
from owlrewrite.logic.rules import BOTTOM, TOP, Atom, DatalogRule, ExistentialRule, Predicate, variables_of
from owlrewrite.logic.terms import Iri, Term, Variable
from owlrewrite.rewriting.normal_form.statements import (
    Clause,
    Described,
    DirectedRole,
    Direction,
    EdgeRule,
    EdgeTo,
    ExistentialAxiom,
    RoleChain,
    SelfLoop,
    Statement,
    UnaryAtom,
)
from owlrewrite.rewriting.normal_form.structural_transformation import X, Y, data_range_of, edge
from owlrewrite.rewriting.unfolding.definitions import Necessary, Sufficient
from owlrewrite.rewriting.unfolding.stored import NODE

_KINDS = {None: DatalogRule, Direction.NECESSARY: Necessary, Direction.SUFFICIENT: Sufficient}


def atom_of(feature: UnaryAtom, term: Term) -> Atom:
    if isinstance(feature, Predicate):
        return Atom(feature, (term,))
    if isinstance(feature, SelfLoop):
        return feature.predicate(term, term)
    if isinstance(feature, EdgeTo):
        return edge(feature.link, term, feature.constant)
    return feature.predicate(feature.constant)


def atoms_of(features: Iterable[UnaryAtom], term: Term) -> list[Atom]:
    return sorted(atom_of(feature, term) for feature in features)


def datalog(statements: Iterable[Statement]) -> list[DatalogRule]:
    """What the statements say about named individuals, with data ranges as conditions."""
    rules: list[DatalogRule] = []
    for s in statements:
        if type(s) is Clause and s.sub and type(s.sub.name) is Iri and not s.unnamed_only:
            rules.append(_KINDS[s.direction](atom_of(s.head, X), (Atom(s.sub, (X,)),), (), (), s.origins))
        else:
            rules += map(_finished, _rules(s))
    return rules


def existential_rules(statements: Iterable[Statement], *, dl_safe: bool = False) -> list[ExistentialRule]:
    """The statements that are existential rules in all but form.

    SWRL rules and keys are not, as they skip unnamed individuals. `dl_safe` takes them anyway, to study dependencies.
    """
    result = []
    for statement in statements:
        if isinstance(statement, ExistentialRule):
            result.append(statement)
        elif isinstance(statement, ExistentialAxiom):
            head = (edge(statement.link, X, Y), *([statement.filler(Y)] if statement.filler != TOP else []))
            head += (LITERAL(Y),) * statement.data
            result.append(ExistentialRule((statement.concept(X),), head, origins=statement.origins))
        elif dl_safe or not isinstance(statement, DatalogRule) or not statement.body:
            result += [ExistentialRule(r.body, (r.head,), origins=r.origins) for r in _rules(statement)]
    return result


def _rules(statement: Statement) -> list[DatalogRule]:
    match statement:
        case Clause(body, head, origins, direction, unnamed_only=False):
            atoms = atoms_of(body, X)
            conclusion = atom_of(head, X)
            if X in conclusion.terms and X not in variables_of(atoms):
                if head == BOTTOM and atoms:
                    conclusion = BOTTOM(atoms[0].terms[0])
                else:
                    atoms.append(TOP(X))
            return [_KINDS[direction](conclusion, tuple(atoms), origins=origins)]
        case EdgeRule(near, links, far, head, origins, unnamed_only=False):
            atoms = [*atoms_of(near, X), *(edge(link, X, Y) for link in sorted(links)), *atoms_of(far, Y)]
            return [
                DatalogRule(
                    edge(head, X, Y) if isinstance(head, DirectedRole) else head(X), tuple(atoms), origins=origins
                )
            ]
        case RoleChain(links, head, origins):
            stops = [X, *(Variable(f"y{i}") for i in range(len(links)))]
            atoms = [edge(link, stops[i], stops[i + 1]) for i, link in enumerate(links)] or [NODE(X)]
            return [DatalogRule(edge(head, X, stops[-1]), tuple(atoms), origins=origins)]
        case ExistentialRule(body, heads) if not existentials(statement):
            return [DatalogRule(head, body, origins=statement.origins) for head in heads]
        case DatalogRule():
            return [statement]
    return []


def _finished(rule: DatalogRule) -> DatalogRule:
    if not any(isinstance(atom.predicate.name, Described) for atom in rule.body):
        return rule
    body, conditions = [], list(rule.conditions)
    known: dict[Term, Term] = {}
    for atom in rule.body:
        term, only = atom.terms[0], _only_member(atom.predicate)
        if (data_range := data_range_of(atom.predicate, asserted=False)) is not None:
            conditions.append(datatypes.membership(data_range, term)[0])
        elif only and isinstance(term, Variable) and term not in known and not (rule.conditions or rule.bindings):
            known[term] = only
        else:
            body.append(atom)
    substituted = tuple(atom.substituted(known) for atom in body)
    return replace(rule, head=rule.head.substituted(known), body=substituted, conditions=tuple(conditions))


def _only_member(predicate: Predicate) -> Term | None:
    name = predicate.name
    if isinstance(name, Described) and not name.asserted and isinstance(name.expression, OneOf):
        return name.expression.operands[0] if len(name.expression.operands) == 1 else None
    return None
