"""OWL 2's datatype map: the values of literals, the values in data ranges, and data ranges as SPARQL conditions."""

from owlrewrite.logic.datatypes.range_conditions import membership
from owlrewrite.logic.datatypes.ranges import all_values, contains, expand, has_values, only_value
from owlrewrite.logic.datatypes.values import Value, is_known_datatype, same_value, value_of

__all__ = [
    "Value",
    "all_values",
    "contains",
    "expand",
    "has_values",
    "is_known_datatype",
    "membership",
    "only_value",
    "same_value",
    "value_of",
]
