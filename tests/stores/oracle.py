"""The meaning of a plan, by its definition and with no thought of speed."""

from owlrewrite.logic import paths
from owlrewrite.logic.expressions import Call
from owlrewrite.logic.terms import Literal, Variable
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan import algebra as a


def rows(plan, triples, columns):
    return {tuple(dict(row)[column] for column in columns) for row in solutions(plan, set(triples), {})}


def bag_rows(bag, triples):
    found = [
        tuple(dict(row)[column] for column in bag.columns)
        for part in bag.parts
        for row in solutions(part, set(triples), {})
    ]
    return sorted(found if bag.counted else set(found))


def solutions(plan, triples, derived):
    def of(part):
        return solutions(part, triples, derived)

    match plan:
        case a.Scan(s, p, o):
            return unified((s, p, o), triples)
        case a.Members(s, classes):
            return unified((s,), [(x,) for x, p, o in triples if p == RDF.type and o in classes])
        case a.Walk(s, path, o):
            found = pairs(path, triples)
            if paths.matches_empty(path):
                found |= {(end, end) for end in (s, o) if not isinstance(end, Variable)}
            return unified((s, o), found)
        case a.Values(columns, given):
            return unified(columns, given)
        case a.Derived(predicate, terms):
            return unified(terms, derived.get(predicate, ()))
        case a.Join(parts):
            result = {frozenset()}
            for other in map(of, parts):
                result = {one | two for one in result for two in other if compatible(one, two)}
            return result
        case a.Union(parts):
            return set().union(*map(of, parts))
        case a.Project(part, variables):
            return {frozenset(pair for pair in row if pair[0] in variables) for row in of(part)}
        case a.Filter(part, condition):
            return {row for row in of(part) if value(condition, dict(row)) is True}
        case a.Bind(part, variable, expression):
            return {row | {(variable, v)} for row in of(part) if (v := value(expression, dict(row))) is not None}
        case a.Without(part, other):
            others = of(other)
            return {row for row in of(part) if not any(compatible(row, two) for two in others)}
        case a.Fixpoint(definitions, part):
            while True:
                new = {}
                for d in definitions:
                    new.setdefault(d.predicate, set()).update(tuple(map(dict(r).get, d.columns)) for r in of(d.plan))
                if new == derived:
                    return of(part)
                derived = new


def compatible(one, two):
    return len(dict(one | two)) == len(one | two)


def unified(terms, given):
    found = set()
    for row in given:
        cells = set(zip(terms, row, strict=True))
        binding = frozenset(pair for pair in cells if isinstance(pair[0], Variable))
        if all(term == cell for term, cell in cells - binding) and compatible(binding, binding):
            found.add(binding)
    return found


def value(expression, row):
    if not isinstance(expression, Call):
        return row.get(expression, expression)
    arguments = [value(argument, row) for argument in expression.arguments]
    match expression.function:
        case "!":
            return not arguments[0]
        case "ISLITERAL":
            return arguments[0][0] == '"'
        case "SAMETERM":
            return arguments[0] == arguments[1]
        case "UCASE":
            return Literal(arguments[0][1:-1].upper()) if arguments[0][0] == '"' else None
        case "STRENDS":
            return arguments[0][:-1].endswith(arguments[1][1:-1]) if arguments[0][0] == '"' else None
    raise NotImplementedError(expression)


def pairs(path, triples):
    same = {(node, node) for s, _, o in triples for node in (s, o)}
    match path:
        case str():
            return {(s, o) for s, p, o in triples if p == path}
        case paths.NegatedSet(excluded):
            return {(s, o) for s, p, o in triples if p not in excluded}
        case paths.Inverse(inner):
            return {(o, s) for s, o in pairs(inner, triples)}
        case paths.Alternative(options):
            return set().union(*(pairs(option, triples) for option in options))
        case paths.Sequence(steps):
            for step in steps:
                same = composed(same, pairs(step, triples))
            return same
        case paths.ZeroOrOne(inner):
            return same | pairs(inner, triples)
    found = pairs(path.path, triples)
    while more := composed(found, found) - found:
        found |= more
    return found | same if isinstance(path, paths.ZeroOrMore) else found


def composed(first, second):
    return {(x, z) for x, y in first for middle, z in second if y == middle}
