"""Narrows the rows between the two bounds: by refuting the opposite of a class, and by models that deny it."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from itertools import chain

from owlrewrite.answering.bounds.data_models import DataModels
from owlrewrite.answering.bounds.hidden_variables import InTree, spelled_out
from owlrewrite.answering.bounds.interpretation import Interpretation
from owlrewrite.canonical_model.cases import Completions
from owlrewrite.canonical_model.individuals import SOMEONE
from owlrewrite.canonical_model.matching import Tree, denial_of
from owlrewrite.canonical_model.models import Model, is_certain
from owlrewrite.logic.gaps import collecting_gaps
from owlrewrite.logic.limits import MOST_MODELS
from owlrewrite.logic.rules import variables_of
from owlrewrite.logic.terms import Row
from owlrewrite.rewriting.compilation import MediatedQuery
from owlrewrite.rewriting.unfolding.stored import TRIPLE, TYPE

Suspect = tuple[str, Tree]
"""An individual, and a tree that it matches in a model but not in the lower bound."""


@dataclass(frozen=True)
class AnswerBounds:
    """The answers that are `certain`, and the others that are `possible`. If that is `None`, any row may be."""

    certain: Set[Row] = frozenset()
    possible: Set[Row] | None = None


def bounds(models: DataModels, query: MediatedQuery) -> AnswerBounds:
    """Bounds the answers. If there is no upper bound, the gaps say why."""
    named = [v for v in variables_of(query.atoms) if v not in query.answer and v not in query.existential]
    whole, found = spelled_out(replace(query, answer=(*query.answer, *named))), AnswerBounds()
    with collecting_gaps() as gaps:
        lower, upper = models.lower(), models.upper()
        with models.working():
            if lower:
                found = AnswerBounds(lower.rows(whole))
                possible = found.certain if upper is None or upper.agrees_with(lower, whole) else upper.rows(whole)
                if upper and not gaps:
                    found = AnswerBounds(
                        found.certain, set() if possible is found.certain else possible - found.certain
                    )
                    for found in _narrowed(models, whole, found, lower, upper):  # noqa: B007, B020
                        pass
        if found.possible is None and lower and _has_everyone(models, whole, found.certain, lower):
            found = AnswerBounds(found.certain, set())
        if found.possible is not None:
            gaps.take()  # a search that stopped has narrowed less, and that shows
    certain = {row[: len(query.answer)] for row in found.certain} if named else found.certain
    rest = None if found.possible is None else {row[: len(query.answer)] for row in found.possible} - certain
    return AnswerBounds(certain, rest)


def _has_everyone(models: DataModels, query: MediatedQuery, rows: Set[Row], lower: Interpretation) -> bool:
    """Can the answers only be individuals, and is every individual an answer already? Then no model is needed."""
    subjects = {atom.terms[:1] for atom in query.atoms if atom.predicate in models.read}
    names = (name for name in lower.structure.individuals.types if name[0] != '"' and name != SOMEONE)
    return query.answer in subjects and all((name,) in rows for name in chain(names, models.reader.everyone()))


def _narrowed(
    models: DataModels, query: MediatedQuery, found: AnswerBounds, lower: Interpretation, upper: Interpretation
) -> Iterator[AnswerBounds]:
    """Ever closer bounds."""
    if not (possible := found.possible):
        return
    suspects, tried = list(_suspects(models, query, lower, upper)), set[Suspect]()
    sizes = [len(possible)]
    for attempt in range(MOST_MODELS):
        doubted = {lower.structure.individuals.find(cell) for row in possible for cell in row}
        chosen = [suspect for suspect in suspects if suspect[0] in doubted]
        chosen += (suspect for suspect in suspects if attempt and suspect[0] not in doubted)
        if proven := {suspect for suspect in chosen if suspect not in tried and _prove(models, lower, *suspect)}:
            certain = lower.rows(query)
            yield (found := AnswerBounds(certain, possible := possible - certain))
            suspects, chosen = ([suspect for suspect in some if suspect not in proven] for some in (suspects, chosen))
        tried.update(chosen)
        with collecting_gaps() as gaps:
            other = _other_model(models, lower, upper, chosen, sorted(doubted), attempt) if possible else None
            rows = other.rows(query) if other else possible
            if not gaps.take() and other:
                yield (found := AnswerBounds(found.certain, possible := possible & rows))
                find = other.structure.individuals.find
                members = {tree: other.members(tree) for tree in {tree for _, tree in suspects}} if possible else {}
                suspects = [(name, tree) for name, tree in suspects if find(name) in members.get(tree, ())]
        sizes.append(len(possible))
        if not possible or sizes[-3:] == [len(possible)] * 3:  # two models in a row have ruled out nothing
            return


def _suspects(
    models: DataModels, query: MediatedQuery, lower: Interpretation, upper: Interpretation
) -> Iterator[Suspect]:
    atoms = [atom for variant in upper.variants(query) for atom in variant.atoms]
    terminology, low, high = models.terminology, lower.structure.individuals, upper.structure.individuals
    classes = {
        terminology.atom(a.predicate.iri) for a in atoms if a.predicate.arity == 1 and a.predicate in models.read
    }
    if any(atom.predicate in (TYPE, TRIPLE) for atom in atoms):
        classes.update(terminology.table.classes)
    for name, context in low.types.items() if classes else ():
        if (chosen := high.types[high.find(name)]) is not context and name != SOMEONE:
            more = (a for a in sorted(classes & chosen.atoms) if a not in context.atoms)
            proven = lower.store.proven.get(name, ())
            yield from ((name, Tree(frozenset([a]))) for a in more if terminology.table.classes[a] not in proven)
    for tree in dict.fromkeys(a.predicate.meaning for a in atoms if isinstance(a.predicate, InTree)):
        certain, possible = lower.members(tree), upper.members(tree)
        yield from ((name, tree) for name in low.types if high.find(name) in possible and name not in certain)


def _prove(models: DataModels, lower: Interpretation, name: str, tree: Tree) -> bool:
    """Tries to refute the opposite. The lower bound keeps what is proved."""
    terminology = models.terminology
    completions = terminology.completions.over(lower.structure.individuals.contexts)
    denial = denial_of(tree, terminology.table)
    if denial is None or not is_certain(lower.structure, completions, name, denial):
        return False
    lower.proven[tree].add(name)
    if not tree.branches and name != SOMEONE:
        lower.store.proven[name].update(
            terminology.table.classes[a] for a in tree.atoms if a in terminology.table.classes
        )
    return True


def _other_model(
    models: DataModels,
    lower: Interpretation,
    upper: Interpretation,
    suspects: Sequence[Suspect],
    doubted: Sequence[str],
    attempt: int,
) -> Interpretation | None:
    """A model that denies as many suspects as it can. The first only mends `upper`; later ones choose in other ways."""
    table, known = models.terminology.table, lower.structure.individuals.types
    if attempt or not isinstance(upper.structure, Model):
        avoided = frozenset(atom for _, tree in suspects for atom in tree.atoms)
        model = Model(lower.structure, Completions(models.terminology.contexts, avoided, most=attempt % 4 > 1))
    else:
        model = Model(upper.structure, upper.structure.completions)
        model.reopen({name: known[name].atoms for name, _ in suspects})
    for name, tree in suspects:
        if (denial := denial_of(tree, table)) is not None:
            model.deny(name, denial)
    return models.completed(model, doubted if attempt % 2 else doubted[::-1])
