"""Writes rules and conjunctive queries as DLGP 2."""

import re
from collections.abc import Iterable, Mapping, Sequence
from urllib.parse import quote

from owlrewrite.logic.rules import BOTTOM, SAME, TOP, Atom, ConjunctiveQuery, ExistentialRule
from owlrewrite.logic.terms import Blank, Iri, Literal, Term, Variable
from owlrewrite.logic.vocabulary import STANDARD_PREFIXES, XSD

DEFAULT_BASE = "http://www.lirmm.fr/dlgp/"
"""What Graal puts before a bare name when a file has no `@base`."""
HELPER_BASE = "urn:owlrewrite:"


def show_rule(rule: ExistentialRule, prefixes: Mapping[str, str]) -> str:
    """Writes a rule on one line, for a message."""
    return _Printer(prefixes, DEFAULT_BASE).rule(rule)


def print_dlgp(
    queries: Sequence[ConjunctiveQuery], rules: Iterable[ExistentialRule], prefixes: Mapping[str, str]
) -> str:
    """Writes a whole document. It declares the prefixes that it uses, and its bare names are our helpers."""
    printer = _Printer(prefixes, None)
    sections: dict[str, list[str]] = {"@facts": [], "@rules": [], "@constraints": []}
    for rule in rules:
        section = "@constraints" if _is_constraint(rule) else "@rules" if rule.body else "@facts"
        sections[section].append(printer.rule(rule))
    sections["@queries"] = [printer.query(query) for query in queries]
    header = [f"@base <{HELPER_BASE}>"] if printer.has_helpers else []
    header += [f"@prefix {prefix}: {Iri(printer.prefixes[prefix])}" for prefix in sorted(printer.used)]
    header += [f"@top {printer.names[TOP.name]}"] if TOP.name in printer.names else []
    blocks = [header, *([title, *lines] for title, lines in sections.items() if lines)]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _is_constraint(rule: ExistentialRule) -> bool:
    return len(rule.head) == 1 and rule.head[0].predicate == BOTTOM


class _Printer:
    def __init__(self, prefixes: Mapping[str, str], base: str | None) -> None:
        known = {**STANDARD_PREFIXES, **prefixes}
        self.prefixes = {name: iri for name, iri in known.items() if re.fullmatch(r"(?a)([A-Za-z][\w-]*)?", name)}
        self.base = base
        self.used: set[str] = set()
        self.has_helpers = False
        self.names: dict[str, str] = {}
        self.variables: dict[Term, str] = {}

    def rule(self, rule: ExistentialRule) -> str:
        self.variables = {}
        words = re.sub(r"[\]\s]+", " ", rule.label).strip()
        head = "!" if _is_constraint(rule) else self.atoms(rule.head)
        body = f" :- {self.atoms(rule.body)}" if rule.body or _is_constraint(rule) else ""
        return f"[{words}] {head}{body}." if words else f"{head}{body}."

    def query(self, query: ConjunctiveQuery) -> str:
        self.variables = {}
        return f"?({', '.join(map(self.term, query.answer))}) :- {self.atoms(query.atoms)}."

    def atoms(self, atoms: Iterable[Atom]) -> str:
        return ", ".join(map(self.atom, atoms))

    def atom(self, atom: Atom) -> str:
        terms = [self.term(term) for term in atom.terms]
        return " = ".join(terms) if atom.predicate == SAME else f"{self.name(atom.predicate.name)}({', '.join(terms)})"

    def term(self, term: Term) -> str:
        if isinstance(term, Variable):
            return self.variables.get(term) or self.variable(term)
        if isinstance(term, Blank):
            return self.name(f"blank_{term.label}")
        if not isinstance(term, Literal):
            return self.name(term)
        if term.language or term.datatype == XSD.string:
            return term
        if term.datatype == XSD.integer and re.fullmatch(r"-?[0-9]+", term.lexical):
            return term.lexical
        return f"{Literal(term.lexical)}^^{self.name(term.datatype)}"

    def variable(self, variable: Variable) -> str:
        """DLGP tells a variable by its capital, so `?x` and `?X` need different names."""
        name = re.sub(r"(?a)\W", "_", variable.name)
        name = name[0].upper() + name[1:] if name[:1].isalpha() else "V" + name
        while name in self.variables.values():
            name += "_"
        self.variables[variable] = name
        return name

    def name(self, name: str) -> str:
        if name not in self.names:
            self.has_helpers |= not isinstance(name, Iri)
            self.names[name] = self.iri(name) if isinstance(name, Iri) else _bare(name)
        return self.names[name]

    def iri(self, iri: Iri) -> str:
        if self.base and iri.value.startswith(self.base):
            return _bare(iri.value.removeprefix(self.base))
        for prefix, namespace in self.prefixes.items():
            local = iri.value.removeprefix(namespace)
            if local != iri.value and re.fullmatch(r"(?a)\w[\w-]*", local):
                self.used.add(prefix)
                return f"{prefix}:{local}"
        return iri


def _bare(name: str) -> str:
    """A name that is relative to the base."""
    return name if re.fullmatch(r"(?a)(?!true$|false$)[a-z]\w*", name) else f"<{quote(name, safe='')}>"
