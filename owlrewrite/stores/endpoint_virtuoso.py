"""Virtuoso 7: what it gets wrong, and so is never asked. Each rule here has its case in the tests."""

import re
from collections.abc import Collection, Iterable, Sequence

from owlrewrite.logic import paths
from owlrewrite.logic.expressions import Call, Expression
from owlrewrite.logic.terms import Iri, Literal, Variable, read_term
from owlrewrite.logic.vocabulary import XSD
from owlrewrite.plan.algebra import Bind, Filter, Members, Plan, Scan, Values, Walk, subplans
from owlrewrite.stores.endpoint_servers import Server
from owlrewrite.stores.notation import Notation
from owlrewrite.stores.oxigraph_terms import canonical
from owlrewrite.stores.printer import Dialect
from owlrewrite.stores.store import Solution
from owlrewrite.syntax.sparql import tree

SYSTEM_GRAPHS = (
    "<http://www.openlinksw.com/schemas/virtrdf#>",
    "<http://www.w3.org/ns/ldp#>",
    "<http://localuriqaserver/sparql>",
)
"""Every new database has these, and they are part of its default graph."""

_FLOATING = (f"^^{XSD.double}", f"^^{XSD.float}")
_DURATIONS = (XSD.duration, XSD.dayTimeDuration, XSD.yearMonthDuration)
_TESTS_OF_TERMS = ("!", "&&", "||", "ISLITERAL", "ISIRI", "ISBLANK", "SAMETERM")


class Virtuoso(Server):
    dialect = Dialect()
    stable_blank_nodes = True
    canonicalises = True
    default_graph_is_union = True
    most_values = 500  # it refuses more than 4,095, and the time to compile them grows faster than their number

    def prologue(self, graphs: Sequence[str], *, own_dataset: bool = False) -> str:
        kinds = () if own_dataset else ("named",) if graphs else ("named", "default")
        return "".join(f"DEFINE input:{kind}-graph-exclude {graph}\n" for kind in kinds for graph in SYSTEM_GRAPHS)

    def can_solve(self, plan: Plan) -> bool:
        return all(map(self._is_safe, subplans(plan)))

    def can_finish(self, query: tree.Query) -> bool:
        return True

    def literal(self, lexical: str, datatype: Iri | None, language: str | None) -> Literal:
        """It writes a boolean as 0 or 1, and a duration as a number: of seconds if it has a point, else of months."""
        if datatype in _DURATIONS and (number := re.fullmatch(r"(-?)([0-9]+)(\.[0-9]+)?", lexical)):
            sign, whole, fraction = number.groups()
            lexical = f"{sign}PT{whole}{fraction}S" if fraction else f"{sign}P{whole}M"
        written = Literal(lexical, datatype, language)
        return stored if isinstance(stored := read_term(canonical(written)), Literal) else written

    def has_rounded(self, rows: Iterable[Solution]) -> bool:
        """It writes floating-point numbers with six digits, though STR gives sixteen."""
        return any(cell and cell.endswith(_FLOATING) for row in rows for cell in row)

    def unrounded(self, cell: str, text: str | None) -> str:
        if text and cell.endswith(_FLOATING) and re.fullmatch(r'"[-+0-9.eE]+"', text):
            return canonical(text + cell[cell.rindex("^^") :])
        return cell

    def address(self, blank: str) -> str | None:
        number = re.fullmatch(f"_:{self.blank_prefix}(b[0-9]+)", blank)
        return number and f"<nodeID://{number[1]}>"

    def one_of(self, variable: str, terms: Collection[str], triple: str) -> str:
        """Its VALUES loses booleans, and to it a string differs from the same string typed `xsd:string`."""
        listed = list(map(Notation({}).constant, terms))
        if listed[0][0] == "<":
            return super().one_of(variable, terms, triple)
        listed += [f"{text}^^{XSD.string}" for text in listed if text[-1] == '"']
        return f"{triple} FILTER({variable} IN ({', '.join(listed)}))"

    def _is_safe(self, plan: Plan) -> bool:
        match plan:
            case Walk(_, path, _):
                return _is_fixed_length(path) and _is_text_or_name(plan.subject) and _is_text_or_name(plan.object)
            case Scan(subject, _, object):
                return subject[0] != '"' and _is_text_or_name(object)
            case Members(_, classes):
                return len(classes) <= 4_000
            case Values(_, rows):
                return len(rows) <= 2 * self.most_values and all(cell[0] == "<" for row in rows for cell in row)
            case Filter(_, expression):
                return _tests_terms(expression)
            case Bind(_, _, expression):
                return isinstance(expression, Iri | Variable)
        return True


def _is_fixed_length(path: paths.Path) -> bool:
    """Its closures need a given start, and they miss the way back to it along a cycle."""
    match path:
        case paths.Sequence(parts) | paths.Alternative(parts):
            return bool(parts) and all(map(_is_fixed_length, parts))
        case paths.Inverse(inner):
            return _is_fixed_length(inner)
    return isinstance(path, Iri)


def _is_text_or_name(term: str) -> bool:
    """It matches other literals by value, and takes `true` for 1."""
    return term[0] != '"' or term[-1] != ">"


def _tests_terms(expression: Expression) -> bool:
    """Its arithmetic and comparisons are SQL's: it divides integers to integers, and compares across types."""
    if isinstance(expression, Call):
        return expression.function in _TESTS_OF_TERMS and all(map(_tests_terms, expression.arguments))
    return isinstance(expression, Iri | Variable)
