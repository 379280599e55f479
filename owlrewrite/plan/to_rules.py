"""A plan as Datalog rules and one conjunctive query, which DLGP can print. Its size is linear in the plan's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

from owlrewrite.errors import InputError
from owlrewrite.logic import paths
from owlrewrite.logic.expressions import Call, Expression, not_literal
from owlrewrite.logic.rules import SAME, TOP, Atom, ConjunctiveQuery, ExistentialRule, Predicate
from owlrewrite.logic.terms import Iri, Literal, Term, Variable, read_term
from owlrewrite.logic.vocabulary import RDF, XSD
from owlrewrite.plan import algebra
from owlrewrite.plan.algebra import Plan

_X, _Y, _Z = Variable("x"), Variable("y"), Variable("z")
_NO_TERMS = (Literal("true", XSD.boolean),)
"""An atom of DLGP needs a term."""


@dataclass(frozen=True, slots=True)
class DatalogQuery:
    """A conjunctive query, with the rules that define its helper predicates."""

    rules: tuple[ExistentialRule, ...]
    query: ConjunctiveQuery


def as_datalog(plan: Plan, columns: Sequence[Variable]) -> DatalogQuery:
    """Writes the plan as rules. A test for no literal is dropped; other tests but equality are an `InputError`."""
    writer = _Writer()
    query = ConjunctiveQuery(tuple(columns), writer.body(plan))
    return DatalogQuery(writer.finished(), query)


def defining_rules(definitions: Iterable[algebra.Definition]) -> tuple[ExistentialRule, ...]:
    """Datalog rules that define these relations."""
    writer = _Writer()
    for definition in definitions:
        writer.define(helper_atom(definition.predicate.name, definition.columns), definition.plan)
    return writer.finished()


def helper_atom(name: str, terms: Sequence[Term]) -> Atom:
    """An atom of a helper predicate, with a dummy term if it has no other."""
    return Atom(Predicate(name, len(terms) or 1), tuple(terms) or _NO_TERMS)


def guarded(condition: Expression) -> Term | None:
    """The term of a condition that only says that it is no literal."""
    match condition:
        case Call(_, (Call(_, (term,)),)) if not isinstance(term, Call) and condition == not_literal(term):
            return term
    return None


class _Writer:
    def __init__(self) -> None:
        self.rules: list[ExistentialRule] = []
        self.pending: list[tuple[Atom, Plan]] = []
        self.plans: dict[int, tuple[Plan, Atom]] = {}
        self.paths: dict[object, Predicate] = {}
        self.derived: dict[Predicate, str] = {}
        self.numbers = count(1)

    def finished(self) -> tuple[ExistentialRule, ...]:
        for head, plan in self.pending:
            self.rules.append(ExistentialRule(self.body(plan), (head,)))
        return tuple(dict.fromkeys(self.rules))

    def name(self, kind: str) -> str:
        return f"{kind}{next(self.numbers)}"

    def define(self, head: Atom, plan: Plan) -> None:
        """The head holds the plan's variables."""
        match plan:
            case algebra.Union(parts):
                for part in parts:
                    self.define(head, part)
            case algebra.Members(subject, classes):
                self.rules += [ExistentialRule((Predicate(name, 1)(subject),), (head,)) for name in classes]
            case algebra.Values(columns, rows):
                facts = (head.substituted(dict(zip(columns, map(read_term, row), strict=True))) for row in rows)
                self.rules += [ExistentialRule((), (fact,)) for fact in facts]
            case _:
                self.pending.append((head, plan))

    def helper(self, plan: Plan) -> Atom:
        """An atom that stands for the plan. A plan that is used in many places is written once."""
        if id(plan) not in self.plans:
            kind = (
                "values"
                if isinstance(plan, algebra.Values)
                else "part"
                if isinstance(plan, algebra.Project | algebra.Join)
                else "union"
            )
            self.plans[id(plan)] = plan, helper_atom(self.name(kind), sorted(plan.variables))
            self.define(self.plans[id(plan)][1], plan)
        return self.plans[id(plan)][1]

    def body(self, plan: Plan) -> tuple[Atom, ...]:
        """A projection inside a join gets a helper, which keeps its hidden variables apart."""
        while isinstance(plan, algebra.Project | algebra.Fixpoint):
            self.definitions(plan.definitions if isinstance(plan, algebra.Fixpoint) else ())
            plan = plan.part
        atoms: list[Atom] = []
        parts: list[Plan] = [plan]
        for part in parts:
            match part:
                case algebra.Join(operands):
                    parts += operands
                case algebra.Filter(inner, condition):
                    parts.append(inner)
                    atoms += self.condition(condition)
                case algebra.Bind(inner, variable, expression):
                    if isinstance(expression, Call):
                        raise _inexpressible(f"computes {_shown(expression)}")
                    parts.append(inner)
                    atoms.append(SAME(variable, expression))
                case _:
                    atoms.append(self.atom(part))
        return tuple(sorted(dict.fromkeys(atoms), key=lambda atom: atom.predicate == SAME))

    def definitions(self, definitions: Iterable[algebra.Definition]) -> None:
        for definition in definitions:
            self.define(self.atom(algebra.Derived(definition.predicate, definition.columns)), definition.plan)

    def atom(self, plan: Plan) -> Atom:
        match plan:
            case algebra.Scan(subject, predicate, value):
                name, terms = (value, (subject,)) if predicate == RDF.type else (predicate, (subject, value))
                if not isinstance(name, Iri):
                    raise _inexpressible(f"has {name} in the place of a class or property")
                return Predicate(name, len(terms))(*terms)
            case algebra.Members(subject, (only,)):
                return Predicate(only, 1)(subject)
            case algebra.Walk(subject, path, value):
                return self.walk(path)(subject, value)
            case algebra.Derived(predicate, terms):
                if predicate not in self.derived:
                    stem = predicate.name.local_name if isinstance(predicate.name, Iri) else ""
                    self.derived[predicate] = self.name("derived") + (f"_{stem}" if stem else "")
                return helper_atom(self.derived[predicate], terms)
            case algebra.Members() | algebra.Values() | algebra.Union() | algebra.Project():
                return self.helper(plan)
        raise _inexpressible("needs negation, to count each answer once (use SELECT DISTINCT)")

    def condition(self, condition: Expression) -> list[Atom]:
        match condition:
            case Call("&&", arguments):
                return [atom for argument in arguments for atom in self.condition(argument)]
            case Call("SAMETERM", (one, other)) if not isinstance(one, Call) and not isinstance(other, Call):
                return [SAME(one, other)]
            case Call("=" | "IN", (Variable() as variable, *names)) if all(isinstance(n, Iri) for n in names):
                return [
                    self.helper(algebra.Values((variable,), tuple((name,) for name in names if isinstance(name, Iri))))
                ]
        if guarded(condition) is None:
            raise _inexpressible(f"has the condition {_shown(condition)}")
        return []

    def walk(self, path: paths.Path) -> Predicate:
        if not paths.matches_empty(path):
            return self.steps(path)
        if ("or none", path) not in self.paths:
            self.paths["or none", path] = walk = Predicate(self.name("path"), 2)
            self.rules.append(ExistentialRule((TOP(_X),), (walk(_X, _X),)))
            self.rules.append(ExistentialRule((self.steps(path)(_X, _Y),), (walk(_X, _Y),)))
        return self.paths["or none", path]

    def steps(self, path: paths.Path) -> Predicate:
        """The relation of the path's matches that take at least one step."""
        if isinstance(path, paths.ZeroOrOne):
            return self.steps(path.path)
        if isinstance(path, Iri):
            if path == RDF.type:
                raise _inexpressible("has rdf:type in a property path")
            return Predicate(path, 2)
        if path not in self.paths:
            self.paths[path] = whole = Predicate(self.name("path"), 2)
            self.rules += [ExistentialRule(body, (whole(_X, _Y),)) for body in self.bodies(path, whole)]
        return self.paths[path]

    def bodies(self, path: paths.Path, whole: Predicate) -> list[tuple[Atom, ...]]:
        match path:
            case paths.Inverse(inner):
                return [(self.steps(inner)(_Y, _X),)]
            case paths.Alternative(options) | paths.Sequence(options) if (
                isinstance(path, paths.Alternative) or len(options) < 2
            ):
                return [(self.steps(option)(_X, _Y),) for option in options]
            case paths.OneOrMore(inner) | paths.ZeroOrMore(inner):
                return [(self.steps(inner)(_X, _Y),), (whole(_X, _Z), self.steps(inner)(_Z, _Y))]
            case paths.Sequence(steps):
                halves = steps[: len(steps) // 2], steps[len(steps) // 2 :]
                first, second = (half[0] if len(half) == 1 else paths.Sequence(half) for half in halves)
                alone = [one for one, other in ((first, second), (second, first)) if paths.matches_empty(other)]
                both = self.steps(first)(_X, _Z), self.steps(second)(_Z, _Y)
                return [both, *((self.steps(half)(_X, _Y),) for half in alone)]
        raise _inexpressible("has a negated property set")


def _inexpressible(what: str) -> InputError:
    return InputError(f"the rewriting {what}, which DLGP cannot express; write it as SPARQL or SQL")


def _shown(expression: Expression) -> str:
    if not isinstance(expression, Call):
        return expression
    arguments = [_shown(argument) for argument in expression.arguments]
    if len(arguments) > 1 and not expression.function[0].isalpha() and not isinstance(expression.function, Iri):
        return "(" + f" {expression.function} ".join(arguments) + ")"
    return f"{expression.function}({', '.join(arguments)})"
