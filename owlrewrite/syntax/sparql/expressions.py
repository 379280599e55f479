"""Expressions, with the arities of the built-in functions and the places where an aggregate may stand."""

from abc import ABC, abstractmethod

from lark import Token

from owlrewrite.logic.expressions import Call, Expression, call
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.syntax.sparql.terms import Node, kind, nearest, number
from owlrewrite.syntax.sparql.tree import Accessor, Aggregate, Exists, Group, Mention, Span
from owlrewrite.syntax.sparql.triples import TripleReader

_AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
_SYNONYMS = {"URI": "IRI", "ISURI": "ISIRI"}
_BY_ARITY = {
    (0, 0): "RAND NOW UUID STRUUID",
    (0, 1): "BNODE",
    (0, None): "CONCAT COALESCE",
    (1, 1): "STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI YEAR MONTH DAY "
    "HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC "
    + " ".join(_AGGREGATES),
    (2, 2): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM",
    (2, 3): "SUBSTR REGEX",
    (3, 3): "IF",
    (3, 4): "REPLACE",
}
_ARITIES = {name: arity for arity, names in _BY_ARITY.items() for name in names.split()}


class ExpressionReader(TripleReader, ABC):
    accessors: list[Accessor]
    mentions: list[Mention]

    @abstractmethod
    def group(self, node: Node) -> Group: ...

    def expression(self, node: Node, aggregates: bool = False) -> Expression:
        """`aggregates` says whether one may stand here."""
        rule = kind(node)
        if isinstance(node, Token) or rule == "string":
            term = self.term(node)
            if aggregates and isinstance(term, Variable):
                self.mentions.append(Mention(Span(node.start_pos or 0, node.end_pos or 0), term, "({})"))
            return term
        parts = node.children
        if rule in ("sum", "product"):
            return self._arithmetic(parts[0], parts[1:], aggregates)
        with self.nested(node):
            match rule:
                case "bracketed":
                    return self.expression(parts[1], aggregates)
                case "expression" | "conjunction":
                    return Call("||" if rule == "expression" else "&&", self._all(parts, aggregates))
                case "comparison":
                    return Call(str(parts[1]), self._all(parts[::2], aggregates))
                case "unary":
                    return Call(str(parts[0]), self._all(parts[1:], aggregates))
                case "membership":
                    operands = [part for part in parts if kind(part) != "NOT"]
                    tested = Call("IN", self._all(operands, aggregates))
                    return tested if len(operands) == len(parts) else call("!", tested)
                case "exists":
                    exists = Exists("EXISTS", (), self.group(parts[-1]))
                    return exists if len(parts) == 2 else call("!", exists)
            return self._call(parts[0], parts[1:], aggregates)

    def _all(self, nodes: list[Node], aggregates: bool) -> tuple[Expression, ...]:
        return tuple([self.expression(node, aggregates) for node in nodes])

    def _arithmetic(self, first: Node, rest: list[Node], aggregates: bool) -> Expression:
        """Operators of one precedence, from the left. In `?x -1*2`, the sign of the number is the operator."""
        with self.nested(first, sum(1 for part in rest if kind(part) == "signed") + (len(rest) + 1) // 2):
            left, parts = self.expression(first, aggregates), iter(rest)
            for part in parts:
                if isinstance(part, Token):
                    left = call(str(part), left, self.expression(next(parts), aggregates))
                else:
                    signed, *factors = part.children
                    unsigned = Token.new_borrow_pos("NUMBER", signed[1:], signed)
                    right = self._arithmetic(unsigned, factors, aggregates) if factors else number(unsigned)
                    left = call(signed[0], left, right)
            return left

    def _call(self, name: Token, parts: list[Node], aggregates: bool) -> Call:
        function = self.iri(name) if name.type == "IRI" else name.upper()
        marks = {kind(part): part for part in parts if kind(part) in ("DISTINCT", "STAR", "separator")}
        operands = [part for part in parts if kind(part) not in marks]
        is_aggregate = function in _AGGREGATES or (isinstance(function, Iri) and "DISTINCT" in marks)
        if not isinstance(function, Iri):
            self._check_arity(name, len(operands) + ("STAR" in marks))
        allowed = {"DISTINCT": is_aggregate, "STAR": function == "COUNT", "separator": function == "GROUP_CONCAT"}
        for mark, part in marks.items():
            if not allowed[mark]:
                raise self.error(f"{name} does not take {'SEPARATOR' if mark == 'separator' else part}", part)
        if is_aggregate and not aggregates:
            raise self.error("an aggregate may stand only in SELECT, HAVING and ORDER BY, and not in another", name)
        arguments = self._all(operands, aggregates and not is_aggregate)
        if function == "BOUND" and not (isinstance(operands[0], Token) and isinstance(arguments[0], Variable)):
            raise self.error("BOUND takes a variable", operands[0])
        if function == "BOUND" and aggregates:
            operand = self.mentions.pop()
            self.mentions.append(Mention(Span(name.start_pos or 0, operand.span.end), operand.variable, "(true"))
        if function in ("STR", "DATATYPE") and kind(operands[0]) == "VAR":
            place = Span(name.start_pos or 0, operands[0].end_pos)
            self.accessors.append(Accessor(place, function, self.variable(operands[0])))
        if not is_aggregate:
            return Call(_SYNONYMS.get(function, function), arguments)
        separator = self.string(marks["separator"].children[0]) if "separator" in marks else " "
        return Aggregate(function, arguments, "DISTINCT" in marks, separator)

    def _check_arity(self, name: Token, given: int) -> None:
        if name.upper() not in _ARITIES:
            raise self.error(f"unknown function {name[:100]}{nearest(name, _ARITIES)}", name)
        least, most = _ARITIES[name.upper()]
        if given < least or (most is not None and given > most):
            wanted = f"{least} or {most} arguments" if least != most else f"{least} argument{'' if least == 1 else 's'}"
            raise self.error(f"{name} takes {wanted}, not {given}", name)
