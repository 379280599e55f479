"""Joins on data values. A store joins terms, but `1`, `01` and `1.0` are one value."""

from owlrewrite.logic.expressions import call
from owlrewrite.logic.rules import DatalogRule, Predicate, X, Y
from owlrewrite.logic.terms import Variable
from owlrewrite.logic.value_functions import VALUE_KEY
from owlrewrite.rewriting.normal_form.structural_transformation import StructuralTransformation

_KEY = Variable("key")


def keyed(naming: StructuralTransformation, role: Predicate) -> Predicate:
    """A relation of subject, literal and key, in which literals of one value have one key."""
    name = Predicate(f"keyed {role.name}", 3)
    naming.statements.append(DatalogRule(name(X, Y, _KEY), (role(X, Y),), bindings=((_KEY, call(VALUE_KEY, Y)),)))
    return name
