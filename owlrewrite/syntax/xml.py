"""An XML parser that is safe on any input: it reads no external entity, and bounds what internal ones expand to."""

import re
from collections.abc import Callable
from xml.parsers import expat

from owlrewrite.errors import InputError, LimitError

MAX_ENTITIES = 2_000
"""Expat recurses through entities that name entities, so their number bounds its stack."""

_EXPAT_BOUNDS_EXPANSION = any(name == "XML_BLAP_MAX_AMP" for name, _ in expat.features)
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")


class XmlParser:
    """Takes text that is already decoded, piece by piece, and calls the handlers that it was given."""

    def __init__(
        self,
        source: str,
        start: Callable[[str, dict[str, str]], object] | None = None,
        end: Callable[[str], object] | None = None,
        text: Callable[[str], object] | None = None,
    ) -> None:
        self.source, self._entities, self._started = source, 0, False
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        parser.EntityDeclHandler = self._declare
        parser.NotStandaloneHandler = self._refuse_external

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def feed(self, piece: str, final: bool = False) -> None:
        if not self._started:
            piece, self._started = without_declaration(piece), True
        try:
            self._parser.Parse(piece.encode(), final)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code) or "error"
            if "amplification" in cause:
                cause = "XML entities expand to more than the limit of 100 times the file's size"
                raise LimitError(cause, self.source, error.lineno) from None
            if final and cause in ("no element found", "unclosed token"):
                cause = "the file ends before its root element does"
            raise InputError(f"malformed XML: {cause}", self.source, error.lineno, error.offset + 1) from None

    def _declare(self, name: str, parameter: bool, value: str | None, *_: str | None) -> None:
        self._entities += 1
        if self._entities > MAX_ENTITIES:
            raise LimitError(f"more XML entities than the limit of {MAX_ENTITIES:,}", self.source, self.line)
        if parameter or value is None:
            kind = "a parameter entity" if parameter else "external"
            raise InputError(f"the XML entity {name} is {kind}; these are never read", self.source, self.line)
        if not _EXPAT_BOUNDS_EXPANSION and (len(value) > 300 or "&" in value):
            raise LimitError(f"the XML entity {name} needs expat 2.4 to be expanded safely", self.source, self.line)

    def _refuse_external(self) -> int:
        """Expat takes any undeclared entity to be in an external DTD, and drops it from an attribute silently."""
        raise InputError("external DTDs are never read; declare the entities in this file", self.source, self.line)


def without_declaration(head: str) -> str:
    """Blanks `<?xml …?>`: the text is decoded already, and people put empty lines before it."""
    return _DECLARATION.sub(lambda found: re.sub(r"[^\n]", " ", found[0]), head)
