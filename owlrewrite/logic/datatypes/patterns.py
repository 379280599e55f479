"""XML Schema's regular expressions, matched without backtracking so that no pattern can hang us."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from owlrewrite.logic.datatypes.values import NAME_PART, NAME_START
from owlrewrite.logic.limits import DEEPEST_PATTERN

_MAX_EXAMPLE = 1000
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}
_Test: TypeAlias = Callable[[str], bool]
_CLASSES: dict[str, _Test] = {
    "s": lambda c: c in " \t\n\r",
    "d": lambda c: unicodedata.category(c) == "Nd",
    "w": lambda c: unicodedata.category(c)[0] not in "PZC",
    "i": lambda c: re.match(f"[:{NAME_START}]", c) is not None,
    "c": lambda c: re.match(f"[:{NAME_PART}]", c) is not None,
}


@dataclass(frozen=True, slots=True)
class _Piece:
    atom: _Test | _Branches
    least: int
    most: int | None


_Branches: TypeAlias = tuple[tuple[_Piece, ...], ...]


def matches(pattern: str, text: str) -> bool | None:
    """Does the whole text match? `None` if the pattern is malformed, nested too deeply, or names a Unicode block."""
    branches = _parsed(pattern)
    return None if branches is None else len(text) in _ends(branches, text, {0})


def examples(pattern: str) -> list[str]:
    """A few strings that probably match."""
    branches = _parsed(pattern)
    return [] if branches is None else list(dict.fromkeys(_example(branches, variant) for variant in range(8)))


def _ends(branches: _Branches, text: str, starts: set[int]) -> set[int]:
    ends: set[int] = set()
    for pieces in branches:
        places = starts
        for piece in pieces:
            places = _repeated(piece, text, places)
        ends |= places
    return ends


def _repeated(piece: _Piece, text: str, places: set[int]) -> set[int]:
    def step(starts: set[int]) -> set[int]:
        if isinstance(piece.atom, tuple):
            return _ends(piece.atom, text, starts)
        return {i + 1 for i in starts if i < len(text) and piece.atom(text[i])}

    for _ in range(min(piece.least, len(text) + 1)):
        places, before = step(places), places
        if places == before:
            break
    reached = set(places)
    for _ in range(len(text) if piece.most is None else piece.most - piece.least):
        if not places:
            break
        places = step(places) - reached
        reached |= places
    return reached


def _example(branches: _Branches, variant: int) -> str:
    text = ""
    for piece in branches[variant % len(branches)]:
        if isinstance(piece.atom, tuple):
            part = _example(piece.atom, variant)
        else:
            fitting = [c for c in map(chr, range(32, 256)) if piece.atom(c)] or ["?"]
            part = fitting[variant % len(fitting)]
        count = piece.least + variant if piece.most is None else min(piece.least + variant, piece.most)
        text = (text + part * min(count, _MAX_EXAMPLE))[:_MAX_EXAMPLE]
    return text


@lru_cache(maxsize=256)
def _parsed(pattern: str) -> _Branches | None:
    reader = _Reader(pattern)
    try:
        branches = reader.branches(0)
    except (ValueError, IndexError):
        return None
    return branches if reader.at == len(pattern) else None


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def take(self, shape: str) -> re.Match[str] | None:
        found = re.compile(shape).match(self.text, self.at)
        if found:
            self.at = found.end()
        return found

    def need(self, shape: str) -> str:
        found = self.take(shape)
        if found is None:
            raise ValueError(self.text)
        return found[0]

    def branches(self, depth: int) -> _Branches:
        branches: list[list[_Piece]] = [[]]
        while not self.take(r"(?=\))|\Z"):
            if self.take(r"\|"):
                branches.append([])
            else:
                branches[-1].append(_Piece(self.atom(depth), *self.quantifier()))
        return tuple(map(tuple, branches))

    def quantifier(self) -> tuple[int, int | None]:
        if found := self.take(r"\{([0-9]+)(,([0-9]*))?\}"):
            least = int(found[1])
            return least, (int(found[3]) if found[3] else None) if found[2] else least
        return {"?": (0, 1), "*": (0, None), "+": (1, None), "": (1, 1)}[self.need("[?*+]?")]

    def atom(self, depth: int) -> _Test | _Branches:
        if depth > DEEPEST_PATTERN:
            raise ValueError(self.text)
        if self.take(r"\("):
            inner = self.branches(depth + 1)
            self.need(r"\)")
            return inner
        if self.take(r"\["):
            return self.group(depth)
        if self.take(r"\."):
            return lambda c: c not in "\n\r"
        return self.named_class() or self.character(r"[^?*+{}\]\\]").__eq__

    def group(self, depth: int) -> _Test:
        negated = self.take(r"\^") is not None
        tests = [self.member()]
        while not self.take(r"(?=\]|-\[)"):
            tests.append(self.member())
        removed = self.atom(depth + 1) if self.take("-") else None
        self.need(r"\]")
        return lambda c: any(test(c) for test in tests) != negated and not (callable(removed) and removed(c))

    def member(self) -> _Test:
        if test := self.named_class():
            return test
        low = self.character(r"[^\[\]\\]")
        high = self.character(r"[^\[\]\\]") if self.take(r"-(?![\[\]])") else low
        return lambda c: low <= c <= high

    def named_class(self) -> _Test | None:
        if found := self.take(r"\\([pP])\{([LMNPZSC][a-z]?)\}"):
            return lambda c: unicodedata.category(c).startswith(found[2]) == (found[1] == "p")
        if letter := self.take(r"\\([sdwicSDWIC])"):
            return lambda c: _CLASSES[letter[1].lower()](c) == letter[1].islower()
        return None

    def character(self, plain: str) -> str:
        if found := self.take(r"\\([nrt\\|.?*+(){}\-\[\]^])"):
            return _CONTROLS.get(found[1], found[1])
        return self.need(plain)
