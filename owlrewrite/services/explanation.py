"""Why a row is an answer, or why it is not."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from owlrewrite.answering.abox import Abox
from owlrewrite.answering.session import Session
from owlrewrite.answering.translate_pattern import translate_pattern
from owlrewrite.errors import InputError
from owlrewrite.logic.gaps import Gap, disregarding_gaps
from owlrewrite.logic.rules import Origin
from owlrewrite.logic.terms import Constant, Triple, Variable
from owlrewrite.rewriting.compilation import MediatedQuery
from owlrewrite.services.justification import Justification, find_justification
from owlrewrite.services.proofs import Proof, prove
from owlrewrite.syntax.sparql.parser import parse_query
from owlrewrite.syntax.sparql.tree import Pattern, Query, in_scope


@dataclass(frozen=True, slots=True)
class Explanation:
    """`facts` and `axioms` give the answer by themselves. If it does not follow, `gaps` say what may hide it."""

    answer: str
    follows: bool | None
    facts: tuple[Triple, ...] = ()
    """Stored triples, each term in N-Triples."""
    axioms: tuple[Origin, ...] = ()
    proofs: tuple[Proof, ...] = ()
    """One for each basic graph pattern that the answer rests on."""
    gaps: tuple[Gap, ...] = ()

    def __bool__(self) -> bool:
        return self.follows is True

    def __str__(self) -> str:
        if self.follows:
            return "\n".join(
                [f"{self.answer} follows:", *(line for proof in self.proofs for line in proof.lines("  "))]
            )
        if self.follows is False:
            return f"{self.answer} does not follow from the ontology and the data."
        return "\n".join(
            [f"{self.answer} was not found, but these gaps may hide it:", *(f"  {gap}" for gap in self.gaps)]
        )

    def as_json(self) -> dict[str, Any]:
        proofs, gaps = [proof.as_json() for proof in self.proofs], list(map(str, self.gaps))
        return {"answer": self.answer, "follows": self.follows, "proofs": proofs, "gaps": gaps}


def explain(session: Session, query: Query, answer: Mapping[Variable, Constant]) -> Explanation:
    """Explains one row, or says that it is no answer."""
    if query.form not in ("SELECT", "ASK"):
        raise InputError("only the answers to SELECT and ASK can be explained", query.layout.source)
    if unknown := [variable for variable in answer if variable not in query.columns]:
        raise InputError(f"the query does not select {unknown[0]}", query.layout.source)
    values = {variable: session.execution.store.canonical(value) for variable, value in answer.items()}
    shown = ", ".join(f"{v} = {session.knowledge.manchester.show(term)}" for v, term in answer.items()) or "The query"
    result, gaps = session.request(lambda: session.answer(query))
    if not (result.boolean or any(_rows_with(values, result.columns, result.rows))):
        return Explanation(shown, None if gaps else False, gaps=gaps)
    with disregarding_gaps(because="the answer was found, and only its reason is sought"):
        scope, solution = _solution(session, query, values)
        found = [each for pattern in query.patterns for each in _explained(session, query, pattern, scope, solution)]
    facts = tuple(dict.fromkeys(fact for justification, _ in found for fact in justification.facts))
    axioms = tuple(dict.fromkeys(axiom for justification, _ in found for axiom in justification.axioms))
    return Explanation(shown, True, facts, axioms, tuple(proof for _, proof in found))


def justify(session: Session, certain: MediatedQuery, values: Mapping[Variable, str]) -> Justification | None:
    """Justifies an answer: by rewriting if that finds it, since the tableau is slower, and gives no steps."""
    quickly, by_cases = (partial(Session.holds, query=certain, values=values, verify=v) for v in (False, True))
    return find_justification(session, certain, quickly) or find_justification(session, certain, by_cases)


def _rows_with(values: Mapping[Variable, str], columns: Any, rows: Any) -> Iterator[dict[Variable, str]]:
    bound = ({column: term for column, term in zip(columns, row, strict=True) if term is not None} for row in rows)
    return (row for row in bound if all(row.get(v) == term for v, term in values.items() if v in columns))


def _solution(
    session: Session, query: Query, values: Mapping[Variable, str]
) -> tuple[set[Variable], Mapping[Variable, str]]:
    """One solution of the WHERE clause that gives the answer, for the variables that patterns show to the rest."""
    shared = {variable for pattern in query.patterns for variable in (*pattern.visible, pattern.graph)}
    scope = [variable for variable in in_scope(query.select.where) if variable in shared or variable in values]
    if query.simple or not scope:
        return set(scope), values
    clauses = query.text[query.layout.dataset_start : query.select.where.span.end]
    inner = parse_query(f"SELECT DISTINCT {' '.join(scope)} {clauses}", prefixes=query.prefixes, base=query.base)
    result = session.answer(inner)
    return set(scope), min(
        _rows_with(values, result.columns, result.rows), key=lambda row: sorted(row.items()), default=values
    )


def _explained(
    session: Session, query: Query, pattern: Pattern, scope: set[Variable], solution: Mapping[Variable, str]
) -> Iterator[tuple[Justification, Proof]]:
    """Nothing for a pattern that the solution did not use, such as another arm of a union."""
    if not query.simple and not scope.intersection(pattern.visible) <= solution.keys():
        return
    graph = solution.get(pattern.graph) if isinstance(pattern.graph, Variable) else pattern.graph
    if graphs := [graph] if graph else query.default_graphs:
        session = session.over(graphs)
    certain = translate_pattern(pattern, session.knowledge, Abox(session.knowledge, session.execution).present).certain
    values = {variable: solution[variable] for variable in certain.answer if variable in solution}
    if justification := justify(session, certain, values):
        yield (
            justification,
            prove(f"the pattern at line {pattern.line} matches", certain, values, justification, session.knowledge),
        )
