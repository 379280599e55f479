"""A quick test that one plan has no row which another lacks, on any data. It compares their shapes, and may miss."""

from owlrewrite.logic.gaps import Budget
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan.algebra import Bind, Filter, Fixpoint, Join, Members, Plan, Project, Scan, Union, Values, is_empty

_STEPS_PER_PAIR = 2


def is_included(plan: Plan, other: Plan, budget: Budget) -> bool:
    """Is every row of the plan, cut down to the variables of the other, surely a row of that? Past the budget, no."""
    return _Inclusion(budget).holds(plan, other)


class _Inclusion:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._known: dict[tuple[int, int], tuple[bool, Plan, Plan]] = {}

    def holds(self, plan: Plan, other: Plan) -> bool:
        key = id(plan), id(other)
        if key not in self._known:
            found = self._budget.affords(_STEPS_PER_PAIR) and self._compared(plan, other)
            self._known[key] = found, plan, other  # no other object may take their ids
        return self._known[key][0]

    def _compared(self, plan: Plan, other: Plan) -> bool:
        if isinstance(plan, Fixpoint) or isinstance(other, Fixpoint):
            return self._fixpoints(plan, other)
        if not other.variables <= plan.variables:
            return False
        match plan, other:
            case _ if is_empty(plan):
                return True
            case Union(parts), _:
                return all(self.holds(part, other) for part in parts)
            case Members(subject, classes), _:
                return all(self.holds(Scan(subject, RDF.type, name), other) for name in classes)
            case _, Join(parts):
                return all(self.holds(plan, part) for part in parts)
        return self._by_wider(plan, other) or self._by_narrower(plan, other)

    def _by_wider(self, plan: Plan, other: Plan) -> bool:
        """Takes the other plan apart."""
        match plan, other:
            case _, Union(parts):
                return any(self.holds(plan, part) for part in parts)
            case _, Project(part):
                return self.holds(plan, part)
            case Scan(subject, RDF.type, name), Members():
                return subject == other.subject and name in other.classes
            case Values(columns, rows), Values():
                return columns == other.columns and set(rows) <= set(other.rows)
            case Filter(_, condition), Filter():
                return condition == other.condition and self.holds(plan, other.part)
            case Bind(part, variable, expression), Bind():
                return (variable, expression) == (other.variable, other.expression) and self.holds(part, other.part)
        return not isinstance(plan, Join | Project) and plan == other

    def _by_narrower(self, plan: Plan, other: Plan) -> bool:
        """Takes the plan apart."""
        if isinstance(plan, Join):
            return any(self.holds(part, other) for part in plan.parts)
        return isinstance(plan, Project | Filter | Bind) and self.holds(plan.part, other)

    def _fixpoints(self, plan: Plan, other: Plan) -> bool:
        """If each definition lies within its namesake's, so does each relation, by induction on the rounds."""
        if not isinstance(plan, Fixpoint):
            return isinstance(other, Fixpoint) and self.holds(plan, other.part)
        if not isinstance(other, Fixpoint):
            return self.holds(plan.part, other)
        wider = {(each.predicate, each.columns): each.plan for each in other.definitions}
        return self.holds(plan.part, other.part) and all(
            (key := (each.predicate, each.columns)) in wider and self.holds(each.plan, wider[key])
            for each in plan.definitions
        )
