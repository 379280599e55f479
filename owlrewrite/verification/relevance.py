"""Leaves out the statements that cannot matter: a locality module that minds polarity.

A name that occurs only negatively can be made empty, and one that occurs only positively (and not in the query) can be
made universal. Either change keeps a model a model and makes no query true, so a statement that the change makes true
is not needed. Symbols are atoms, and roles as negative numbers.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

from owlrewrite.logic.gaps import Budget
from owlrewrite.verification import concept_table as ct
from owlrewrite.verification.normal_axioms import Assertion, Half, NormalAxiom


def relevant(
    table: ct.ConceptTable,
    statements: Sequence[NormalAxiom],
    assertions: Sequence[Assertion],
    asked: Iterable[int],
    budget: Budget,
) -> tuple[list[NormalAxiom], list[Assertion]]:
    """Keeps the statements and assertions that can matter to consistency, or to the concepts `asked` by the query."""
    fixed = {ct.OBJECT} if table.universal is None else {ct.OBJECT, _symbol(table.universal)}
    positive, negative = _symbols(table, [a.concept for a in assertions] + [concept ^ 1 for concept in asked])
    reached = _reached(table, statements, positive | fixed, budget)
    kept, tested = _tested(table, reached, negative | fixed, budget)
    return kept, [a for a in assertions if a.group is not None or not _holds_if_full(table, a.concept, tested)]


def _symbol(role: int) -> int:
    return -1 - (role >> 1)


def _symbols(table: ct.ConceptTable, concepts: Iterable[int]) -> tuple[set[int], set[int]]:
    """Those that occur positively, and those that occur negatively."""
    positive, negative = set(), set()
    for concept in table.walk(concepts):
        entry = table.entries[concept]
        if entry.kind == ct.ATOM:
            positive.add(concept)
        elif entry.kind == ct.NOT_ATOM:
            negative.add(concept ^ 1)
        elif entry.kind in (ct.SOME, ct.AT_LEAST, ct.SELF):
            positive.add(_symbol(entry.role))
        elif entry.kind in (ct.ALL, ct.AT_MOST, ct.NOT_SELF):
            negative.add(_symbol(entry.role))
    return positive, negative


def _reached(
    table: ct.ConceptTable, statements: Sequence[NormalAxiom], filled: set[int], budget: Budget
) -> list[NormalAxiom]:
    """The statements that are not true when every symbol that nothing can fill is empty."""
    waiting: dict[int, list[int]] = defaultdict(list)
    gives: list[set[int]] = []
    for index, statement in enumerate(statements):
        positive, negative = _symbols(table, statement.parts)
        budget.spend(1 + len(positive) + len(negative))
        gives.append(positive)
        for symbol in negative:
            waiting[symbol].append(index)
    kept: set[int] = set()
    stack = list(range(len(statements)))
    while stack:
        index = stack.pop()
        if index not in kept and not any(_holds_if_empty(table, part, filled) for part in statements[index].parts):
            kept.add(index)
            for symbol in gives[index] - filled:
                filled.add(symbol)
                stack += waiting[symbol]
    return [statements[index] for index in sorted(kept)]


def _holds_if_empty(table: ct.ConceptTable, concept: int, filled: set[int]) -> bool:
    entry = table.entries[concept]
    if entry.kind in (ct.AND, ct.OR):
        return (all if entry.kind == ct.AND else any)(_holds_if_empty(table, c, filled) for c in entry.operands)
    if entry.kind in (ct.ALL, ct.AT_MOST, ct.NOT_SELF):
        filler = entry.filler ^ (entry.kind != ct.ALL)
        return _symbol(entry.role) not in filled or _holds_if_empty(table, filler, filled)
    return entry.kind == ct.NOT_ATOM and concept ^ 1 not in filled


def _tested(
    table: ct.ConceptTable, statements: Sequence[NormalAxiom], fixed: set[int], budget: Budget
) -> tuple[list[NormalAxiom], Callable[[int], bool]]:
    """Drops what is true when untested symbols are universal, until nothing changes; and says which are tested.

    `C ⊑ A` also goes if only `A ⊑ C` tests A, since A can then be made equal to C.
    """
    symbols = [_symbols(table, statement.parts) for statement in statements]
    tests = Counter(fixed)
    givers: dict[int, list[int]] = defaultdict(list)
    for index, (positive, negative) in enumerate(symbols):
        tests.update(negative)
        for symbol in positive:
            givers[symbol].append(index)
    necessary = {s.form[:2]: n for n, s in enumerate(statements) if isinstance(s.form, Half) and s.form.necessary}
    dropped: set[int] = set()

    def is_tested(symbol: int) -> bool:
        return tests[symbol] > 0

    def is_idle(statement: NormalAxiom) -> bool:
        form = statement.form
        if isinstance(form, Half) and not form.necessary and tests[form.atom] == 1:
            other = necessary.get(form[:2])
            if other is not None and other not in dropped:
                return all(part & ~1 != form.atom for part in table.walk([form.body]))
        return any(_holds_if_full(table, part, is_tested) for part in statement.parts)

    stack = list(range(len(statements)))
    while stack:
        budget.spend()
        index = stack.pop()
        if index not in dropped and is_idle(statements[index]):
            dropped.add(index)
            for symbol in symbols[index][1]:
                tests[symbol] -= 1
                if tests[symbol] < 2:
                    stack += givers[symbol]
    return [statement for index, statement in enumerate(statements) if index not in dropped], is_tested


def _holds_if_full(table: ct.ConceptTable, concept: int, is_tested: Callable[[int], bool]) -> bool:
    entry = table.entries[concept]
    if entry.kind in (ct.AND, ct.OR):
        return (all if entry.kind == ct.AND else any)(_holds_if_full(table, c, is_tested) for c in entry.operands)
    if entry.kind in (ct.ALL, ct.AT, ct.NOT_AT):
        return _holds_if_full(table, entry.filler, is_tested)
    if entry.kind in (ct.SOME, ct.SELF) and not is_tested(_symbol(entry.role)):
        filler = entry.filler
        return filler == ct.TOP or table.entries[filler].kind == ct.NAME or _holds_if_full(table, filler, is_tested)
    return entry.kind == ct.ATOM and not is_tested(concept)
