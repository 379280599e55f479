"""Reads the titled fixtures, runs the compiler as far as one pass, and writes what that pass made as text.

A fixture is `# title`, then lines of `axiom:` (functional syntax), `rule:` (DLGP), `query:` and `option:`, then `=>`
and the expected lines.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import pytest

from owlrewrite.answering.translate_pattern import translate_pattern
from owlrewrite.logic.expressions import Call
from owlrewrite.logic.gaps import collecting_gaps
from owlrewrite.rewriting import pipeline
from owlrewrite.rewriting.normal_form.helpers import Negative, Positive
from owlrewrite.rewriting.saturation.saturated import saturate
from tests.written import EX


@dataclass(frozen=True)
class Fixture:
    axioms: str
    rules: str
    query: str
    options: dict
    expected: list


def fixtures(name):
    """Parametrises a test with the fixtures of `fixtures/NAME.txt`."""
    cases = []
    for block in (Path(__file__).parent / "fixtures" / f"{name}.txt").read_text("utf-8").split("\n# ")[1:]:
        given, expected = block.split("\n=>")
        title, *lines = given.splitlines()
        axioms, rules, query, options = (
            [line.removeprefix(key) for line in lines if line.startswith(key)]
            for key in ("axiom: ", "rule: ", "query: ", "option: ")
        )
        lines = expected.strip().splitlines()
        fixture = Fixture("\n".join(axioms), "\n".join(rules), " ".join(query), dict.fromkeys(options, True), lines)
        cases.append(pytest.param(fixture, id=title))
    assert cases
    return pytest.mark.parametrize("fixture", cases)


class Compilation:
    """One fixture on its way through the compiler, for data that may have any predicate."""

    def __init__(self, world, fixture):
        self.reasoner = world.reasoner(fixture.axioms, fixture.rules, **fixture.options)
        self.knowledge, self.text = self.reasoner._knowledge, fixture.query

    def prepared(self):
        (pattern,) = self.reasoner.parse(self.text).patterns
        query = translate_pattern(pattern, self.knowledge, list).certain
        return pipeline.prepare(query, self.knowledge.theory)

    def saturated(self):
        rolled, module = self.prepared()
        with collecting_gaps() as gaps:
            saturated = saturate(module, rolled.asked, self.knowledge.compile_options)
            assert not gaps.take()
        return rolled, saturated

    def atom(self, atom):
        predicate, terms = atom
        name = predicate.name
        if isinstance(predicate, Positive | Negative):
            name = f"{predicate.mark}[{self.knowledge.manchester.show(predicate.meaning)}]"
        return _short(f"{name}({', '.join(terms)})")

    def rules(self, rules):
        """Datalog or existential rules, as sorted lines."""
        lines = set()
        for rule in rules:
            heads = [rule.head] if hasattr(rule, "conditions") else rule.head
            body = [*sorted(map(self.atom, rule.body)), *map(_condition, getattr(rule, "conditions", ()))]
            lines.add(f"{', '.join(body)} -> {', '.join(map(self.atom, heads))}".strip())
        return sorted(lines)

    def sparql(self, **options):
        """The rewriting, with a line for each gap."""
        rewriting = self.reasoner.rewrite(self.text, **options)
        lines = [line.rstrip() for line in rewriting.sparql.splitlines() if not line.startswith("PREFIX")]
        return [*filter(None, lines), *(f"gap: {gap}" for gap in rewriting.gaps)]


def _condition(expression):
    if not isinstance(expression, Call):
        return _short(expression)
    return f"{expression.function}({', '.join(map(_condition, expression.arguments))})"


def _short(text):
    return re.sub(rf"<{EX}(\w+)>", r"\1", re.sub(r"<http://www.w3.org/[^>]*#(\w+)>", r"\1", text))
