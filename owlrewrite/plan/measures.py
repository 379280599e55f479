"""What can be told of a plan without running it."""

from owlrewrite.logic.terms import Literal, Term, Variable
from owlrewrite.plan.algebra import Bind, Join, Members, Plan, Scan, Union, Values, Without, operands


class Sizes:
    """How many operators a plan has when it is written out, so that each use of a shared part counts."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[int, Plan]] = {}

    def __call__(self, plan: Plan) -> int:
        if id(plan) not in self._known:
            self._known[id(plan)] = (1 + sum(map(self, operands(plan))), plan)
        return self._known[id(plan)][0]


def may_be_literal(plan: Plan, variable: Variable) -> bool:
    """Could some row give the variable a literal? In doubt it says yes."""
    known: dict[tuple[int, Term], bool] = {}

    def visit(part: Plan, term: Term) -> bool:
        if not isinstance(term, Variable):
            return isinstance(term, Literal)
        if term not in part.variables:
            return True
        if (id(part), term) not in known:
            known[id(part), term] = decide(part, term)
        return known[id(part), term]

    def decide(part: Plan, term: Variable) -> bool:
        match part:
            case Scan(subject, predicate):
                return term not in (subject, predicate)
            case Members():
                return False
            case Values(columns, rows):
                return any(row[columns.index(term)][0] == '"' for row in rows)
            case Join(parts):
                return all(visit(p, term) for p in parts)
            case Union(parts):
                return any(visit(p, term) for p in parts)
            case Bind(inner, bound, expression) if bound == term:
                return visit(inner, expression) if isinstance(expression, Term) else True
            case Without(inner):
                return visit(inner, term)
        return not operands(part) or visit(operands(part)[-1], term)

    return visit(plan, variable)
