"""IRIs, prefixed names and literals, as the OWL syntaxes that are not RDF write them."""

import re
from contextlib import suppress

import lark
import pyoxigraph

from owlrewrite.errors import InputError
from owlrewrite.logic.terms import Blank, Iri, Literal
from owlrewrite.logic.vocabulary import RDF, STANDARD_PREFIXES
from owlrewrite.syntax import grammars, iris
from owlrewrite.syntax.files import Warn


class BadName(Exception):
    """A name or tag that cannot be read. The message says what is wrong; the caller knows where."""


class Names:
    """Resolves the names of one document against its base and prefixes."""

    def __init__(self, source: str | None, base: str, warn: Warn) -> None:
        self.source, self.base, self._warn = source, base, warn
        self.prefixes: dict[str, str] = {}
        self._iris: dict[str, Iri] = {}
        self._mended = False

    def full(self, reference: str) -> Iri:
        if (known := self._iris.get(reference)) is not None:
            return known
        absolute = iris.resolved(reference, self.base)
        if (valid := iris.repaired(absolute)) is None:
            raise BadName(f"{reference[:200]!r} is not an IRI")
        if valid != absolute and not self._mended:
            self._mended = True
            cause = "is not a valid IRI, so the characters at fault are percent-encoded, here and in any other"
            self._warn(f"{self.source}: {absolute[:200]!r} {cause}")
        if absolute == reference:
            self._iris[reference] = Iri(valid)
        return Iri(valid)

    def prefixed(self, name: str) -> Iri:
        """A name without a colon has the empty prefix."""
        prefix, _, local = name.partition(":") if ":" in name else ("", "", name)
        namespace = self.prefixes.get(prefix, STANDARD_PREFIXES.get(prefix))
        if namespace is None:
            raise BadName(f"the prefix `{prefix}:` of `{name}` is not declared")
        return self.full(namespace + (re.sub(r"\\(.)", r"\1", local) if "\\" in local else local))

    def term(self, name: str) -> Iri | Blank:
        if name.startswith("<"):
            return self.full(name[1:-1])
        return Blank(name[2:]) if name.startswith("_:") else self.prefixed(name)


class TextReader:
    """What the readers of functional and Manchester syntax share: parsing, and errors that show their place."""

    def __init__(self, text: str, names: Names) -> None:
        self.text, self.source, self.names = text, names.source, names

    def parse(self, parser: lark.Lark, start: str) -> lark.Tree[lark.Token]:
        try:
            return parser.parse(self.text, start)
        except lark.UnexpectedInput as error:
            raise grammars.syntax_error(error, self.text, self.source) from None

    def error(self, cause: str, token: lark.Token) -> InputError:
        return grammars.error_at(cause, self.text, token.start_pos or 0, self.source)

    def term(self, token: lark.Token) -> Iri | Blank:
        try:
            return self.names.term(token.value)
        except BadName as problem:
            raise self.error(str(problem), token) from None

    def iri(self, token: lark.Token) -> Iri:
        if isinstance(term := self.term(token), Blank):
            raise self.error("an IRI is needed here, not a blank node", token)
        return term

    def declare_prefix(self, prefix: lark.Token, namespace: lark.Token) -> None:
        if not prefix.endswith(":") or not namespace.startswith("<"):
            raise self.error("a prefix ends in a colon, and its namespace is in angle brackets", prefix)
        self.names.prefixes[prefix[:-1]] = self.iri(namespace).value

    def string(self, quoted: lark.Token, suffix: lark.Token | None = None) -> Literal:
        lexical = unquoted(quoted)
        if suffix is None:
            return Literal(lexical)
        if suffix.type == "LANGUAGE":
            try:
                return tagged(lexical, suffix[1:])
            except BadName as problem:
                raise self.error(str(problem), suffix) from None
        if (datatype := self.iri(suffix)) not in (RDF.PlainLiteral, RDF.langString):
            return Literal(lexical, datatype)
        text, mark, language = lexical.rpartition("@")  # OWL's long way to write a language tag
        with suppress(BadName):
            return tagged(text, language) if mark else Literal(lexical)
        return Literal(lexical)


def tagged(text: str, language: str | None) -> Literal:
    """A literal with this language tag, which is checked, or a plain one if there is none."""
    if not language:
        return Literal(text)
    try:
        return Literal(text, language=pyoxigraph.Literal("", language=language.strip().replace("_", "-")).language)
    except ValueError:
        raise BadName(f"{language[:80]!r} is not a language tag") from None


def unquoted(text: str) -> str:
    """The text between quotes. Only the quote and the backslash have escapes in these syntaxes."""
    return re.sub(rf"\\([\\{text[0]}])", r"\1", text[1:-1]) if "\\" in text else text[1:-1]
