"""A least set of stored facts and axioms from which something follows.

The search treats reasoning as a test that it repeats on smaller and smaller inputs. So it covers equality, the chase
and case analysis alike, and what it returns has been seen to suffice by itself.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from owlrewrite.answering.knowledge_base import KnowledgeBase
from owlrewrite.answering.planner import EQUALITY
from owlrewrite.answering.session import Session
from owlrewrite.execution.execution import Execution
from owlrewrite.logic.rules import ExistentialRule, Origin, Predicate
from owlrewrite.logic.terms import Triple
from owlrewrite.rewriting.pipeline import MediatedQuery
from owlrewrite.stores.memory import MemoryStore
from owlrewrite.stores.request import collecting_gaps
from owlrewrite.stores.store import Store

T = TypeVar("T")
Test = Callable[[Session], bool]
"""Does it follow in this session?"""

MOST_TESTS = 600
"""After this many tests, what is left is kept: it suffices, but may not be least."""


@dataclass(frozen=True, slots=True)
class Support:
    facts: tuple[Triple, ...]
    axioms: tuple[Origin, ...]
    session: Session
    """One that has these alone."""


class _Recording(Store):
    """Notes the triples that the evaluator reads. It prefers look-ups to scans, so they are near the answer."""

    probe_cost = 0.0

    def __init__(self, execution: Execution) -> None:
        self._execution, self.read = execution, dict[Triple, None]()
        self.canonicalises = execution.store.canonicalises

    def vocabulary(self) -> frozenset[Predicate]:
        return self._execution.vocabulary()

    def present(self, predicates: Collection[Predicate]) -> frozenset[Predicate]:
        return self._execution.present(predicates)

    def canonical(self, constant: str) -> str:
        return self._execution.store.canonical(constant)

    def match(
        self, subjects: Collection[str] | None, predicate: str | None, objects: Collection[str] | None
    ) -> Iterable[Triple]:
        triples = list(self._execution.match(subjects, predicate, objects))
        self.read.update(dict.fromkeys(triples))
        return triples

    def graph_names(self) -> Sequence[str]:
        return ()

    def view(self, graphs: Sequence[str]) -> Store:
        return MemoryStore(())


def find_support(session: Session, question: MediatedQuery, follows: Test) -> Support | None:
    """`question` is what `follows` asks; its rules tell which axioms to try first."""
    with collecting_gaps():
        recording = _Recording(session.execution)
        if not follows(Session(session.knowledge, Execution(recording))):
            return None
        whole = session.knowledge
        facts = least(sorted(recording.read), lambda some: follows(_over(whole, some)))
        everything: list[Origin] = [*whole.axioms_beyond_facts, *whole.rules]
        likely = _likely(_over(whole, facts), question)
        choices = ([origin for origin in everything if origin in likely], everything)
        candidates = next((c for c in choices if follows(_over(_only(whole, c), facts))), everything)
        axioms = least(candidates, lambda some: follows(_over(_only(whole, some), facts)))
        return Support(tuple(facts), tuple(axioms), _over(_only(whole, axioms), facts))


def least(items: Sequence[T], suffices: Callable[[Sequence[T]], bool]) -> list[T]:
    """QuickXplain: a part of the items that suffices, of which none can be spared. All of them must suffice."""
    tests = iter(range(MOST_TESTS))

    def needed(kept: list[T], rest: Sequence[T], *, changed: bool) -> list[T]:
        if next(tests, None) is None:
            return list(rest)
        if changed and suffices(kept):
            return []
        if len(rest) <= 1:
            return list(rest)
        first, second = list(rest[: len(rest) // 2]), rest[len(rest) // 2 :]
        from_second = needed(kept + first, second, changed=True)
        return needed(kept + from_second, first, changed=bool(from_second)) + from_second

    return needed([], items, changed=True)


def _only(knowledge: KnowledgeBase, origins: Sequence[Origin]) -> KnowledgeBase:
    axioms = tuple(origin for origin in origins if not isinstance(origin, ExistentialRule))
    rules = tuple(origin for origin in origins if isinstance(origin, ExistentialRule))
    signature = replace(knowledge.ontology.signature, individuals=knowledge.unclassified)
    return replace(
        knowledge, ontology=replace(knowledge.ontology, axioms=axioms, triples=(), signature=signature), rules=rules
    )


def _over(knowledge: KnowledgeBase, facts: Iterable[Triple]) -> Session:
    return Session(knowledge, Execution(MemoryStore(facts)))


def _likely(session: Session, question: MediatedQuery) -> set[Origin]:
    derivations = (session.question(asked).derivation for asked in (question, EQUALITY))
    return {origin for derivation in derivations for rule in derivation.rules for origin in rule.origins}
