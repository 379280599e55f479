"""Terms, paths and expressions as SPARQL text."""

import re
from collections.abc import Mapping

from owlrewrite.logic import paths
from owlrewrite.logic.expressions import Call, ExactFunction, Expression
from owlrewrite.logic.terms import Iri, Variable
from owlrewrite.logic.vocabulary import OWL, RDF, XSD

Scope = Mapping[Variable, str]
"""The name under which each variable of a plan is printed."""

_LOCAL_NAME = re.compile(r"(?:\w(?:[\w.-]*[\w-])?)?", re.ASCII)
_BARE = re.compile(rf'"(0|-?[1-9][0-9]*)"\^\^{re.escape(XSD.integer)}|"(true|false)"\^\^{re.escape(XSD.boolean)}')
_ESCAPE = re.compile(r"\\\\([uU])|\\u([0-9A-Fa-f]{4})|\\.")
_INFIX = frozenset(["||", "&&", "=", "!=", "<", "<=", ">", ">=", "*", "/", "+", "-"])
_REPEATS = {paths.OneOrMore: "+", paths.ZeroOrMore: "*", paths.ZeroOrOne: "?"}


class Unprintable(ValueError):
    """The plan holds something that SPARQL cannot say: a fixpoint, a particular blank node, or an exact function."""


class Notation:
    """Abbreviates IRIs with the given prefixes, and notes in `used` those that it took."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefixes = sorted(prefixes.items(), key=lambda entry: (-len(entry[1]), entry[0]))
        self._constants: dict[str, str] = {}
        self.used: dict[str, str] = {}

    def constant(self, spelling: str) -> str:
        if (text := self._constants.get(spelling)) is None:
            if spelling[0] == "_":
                raise Unprintable(f"SPARQL cannot name the blank node {spelling}")
            text = self._constants[spelling] = self._iri(spelling) if spelling[0] == "<" else self._literal(spelling)
        return text

    def term(self, term: str, scope: Scope) -> str:
        return scope.get(term, term) if isinstance(term, Variable) else self.constant(term)

    def verb(self, term: str, scope: Scope) -> str:
        return "a" if term == RDF.type else self.term(term, scope)

    def path(self, path: paths.Path, within: int = 0) -> str:
        """`within` is how tightly the surrounding operator binds: `|` 1, `/` 2, `^` 3 and a repetition 4."""
        match path:
            case Iri():
                return self.verb(path, {})
            case paths.NegatedSet(excluded):
                text, binds = f"!({'|'.join(map(self.path, excluded or (OWL.bottomObjectProperty,)))})", 5
            case paths.Alternative(()):
                return self.path(OWL.bottomObjectProperty)
            case paths.Sequence(()):
                return self.path(paths.ZeroOrOne(paths.NO_PATH), within)
            case paths.Alternative(options):
                text, binds = "|".join(self.path(option, 1) for option in options), 1
            case paths.Sequence(steps):
                text, binds = "/".join(self.path(step, 2) for step in steps), 2
            case paths.Inverse(inner):
                text, binds = "^" + self.path(inner, 3), 3
            case _:
                text, binds = self.path(path.path, 4) + _REPEATS[type(path)], 4
        return text if binds > within else f"({text})"

    def expression(self, expression: Expression, scope: Scope, nested: bool = False) -> str:
        if not isinstance(expression, Call):
            return self.term(expression, scope)
        function, arguments = expression.function, expression.arguments
        if isinstance(function, ExactFunction):
            raise Unprintable(f"SPARQL has no function {function}")
        operator = function in _INFIX or function in ("!", "IN")
        texts = [self.expression(argument, scope, operator) for argument in arguments]
        if function in ("&&", "||") and len(texts) < 2:
            text = f" {function} ".join([*texts, "1 = 1" if function == "&&" else "1 = 0"])
        elif function == "IN":
            text = f"{texts[0]} IN ({', '.join(texts[1:])})"
        elif operator and len(texts) == 1:
            text = function + (f"({texts[0]})" if texts[0][0] in "+-" else texts[0])
        elif operator:
            text = f" {function} ".join(texts)
        else:
            return f"{self.constant(function) if isinstance(function, Iri) else function}({', '.join(texts)})"
        return f"({text})" if nested else text

    def _iri(self, spelling: str) -> str:
        for name, namespace in self._prefixes:
            start = len(namespace) + 1
            if spelling.startswith(namespace, 1) and _LOCAL_NAME.fullmatch(spelling, start, len(spelling) - 1):
                self.used[name] = namespace
                return f"{name}:{spelling[start:-1]}"
        return str(spelling)

    def _literal(self, spelling: str) -> str:
        if bare := _BARE.fullmatch(spelling):
            return bare[1] or bare[2]
        end = spelling.rindex('"') + 1
        quoted, suffix = self._string(spelling[:end]), spelling[end:]
        return quoted + ("^^" + self.constant(suffix[2:]) if suffix.startswith("^^") else suffix)

    def _string(self, quoted: str) -> str:
        return _ESCAPE.sub(_unambiguous, quoted)


class TurtleNotation(Notation):
    """Constants as Turtle has them, and as people read them: blank nodes too, and no escapes but N-Triples' own."""

    def constant(self, spelling: str) -> str:
        return str(spelling) if spelling[0] == "_" else super().constant(spelling)

    def _string(self, quoted: str) -> str:
        return quoted


def _unambiguous(escape: re.Match[str]) -> str:
    """Some engines expand code points before they parse, and some of those read eight digits wherever there are eight.

    So a `u` after an escaped backslash is itself escaped, and every code point is written in full.
    """
    if escape[1]:
        return f"\\\\\\U{ord(escape[1]):08X}"
    return f"\\U0000{escape[2]}" if escape[2] else escape[0]
