"""Joins on data values. A store joins terms, but `1`, `01` and `1.0` are one value."""

from owlrewrite.logic.expressions import Expression, call
from owlrewrite.logic.rules import DatalogRule, Predicate, X, Y
from owlrewrite.logic.terms import Term, Variable
from owlrewrite.logic.vocabulary import XSD
from owlrewrite.rewriting.normal_form.structural_transformation import StructuralTransformation

_KEY = Variable("key")


def keyed(naming: StructuralTransformation, role: Predicate) -> Predicate:
    """A relation of subject, literal and key, in which literals of one value have one key."""
    name = Predicate(f"keyed {role.name}", 3)
    naming.statements.append(DatalogRule(name(X, Y, _KEY), (role(X, Y),), bindings=((_KEY, _canonical(Y)),)))
    return name


def _canonical(literal: Term) -> Expression:
    """A cast gives the canonical form. What is left after the kinds that keep their type are the decimals."""
    key: Expression = call("IF", call("ISNUMERIC", literal), call(XSD.decimal, literal), literal)
    for datatype in (XSD.boolean, XSD.float, XSD.double, XSD.dateTime):
        key = call("IF", call("=", call("DATATYPE", literal), datatype), call(datatype, literal), key)
    return call("COALESCE", key, literal)
