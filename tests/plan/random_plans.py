"""Random plans and data, and an evaluator that follows the definitions."""

from itertools import product

from owlrewrite.logic import paths
from owlrewrite.logic.expressions import Call, call, different
from owlrewrite.logic.terms import Variable
from owlrewrite.logic.vocabulary import RDF
from owlrewrite.plan import algebra as op
from tests.oracles.naive_chase import NAMES
from tests.oracles.written_rules import name

CLASSES, PROPERTIES = [name(letter) for letter in "abcdef"], [name(letter) for letter in "rstu"]
VARIABLES = [Variable(letter) for letter in "xyzw"]


def random_triples(random):
    triples = [*product(NAMES, PROPERTIES, NAMES), *product(NAMES, [RDF.type], CLASSES)]
    density = random.choice([0.15, 0.3, 0.6])
    return {triple for triple in triples if random.random() < density}


def random_path(random, depth=2):
    if not depth or random.random() < 0.2:
        return random.choice(PROPERTIES)
    one, other = random_path(random, depth - 1), random_path(random, depth - 1)
    unary = [build(one) for build in (paths.inverse, paths.one_or_more, paths.zero_or_more, paths.zero_or_one)]
    return random.choice([*unary, paths.sequence([one, other]), paths.alternative([one, other])])


def random_plan(random, kinds, depth=3):
    """`kinds` are the operators to use besides scans, members, joins, unions and projections."""
    one, other = random.choices([*VARIABLES * 5, NAMES[0]], k=2)
    inner = ["join", "join", "union", "union", "project", *kinds] if depth else []
    match random.choice([*inner * 3, "scan", "scan", "members"]):
        case "members":
            return op.Members(one, tuple(random.choice([CLASSES[:3], CLASSES[3:], random.sample(CLASSES, 2)])))
        case "scan":
            pairs = random.choice([PROPERTIES[:1], PROPERTIES[:2], PROPERTIES[2:]])
            scans = [op.Scan(one, predicate, other) for predicate in pairs]
            return op.union(scans, scans[0].variables)
        case "open":
            third = random.choice(VARIABLES)
            return random.choice([op.Scan(one, third, other), op.Scan(one, RDF.type, third)])
        case "walk":
            return op.Walk(one, random_path(random), other)
        case "values":
            rows = random.sample(list(product(NAMES, NAMES)), random.choice([1, 1, 4]))
            return op.Values(tuple(random.sample(VARIABLES, 2)), tuple(rows))
        case kind:
            return _combined(random, kind, *(random_plan(random, kinds, depth - 1) for _ in range(2)))


def _combined(random, kind, part, other):
    bound = [*sorted(part.variables), NAMES[1]]
    free = [variable for variable in VARIABLES if variable not in bound]
    match kind:
        case "union":
            return op.union([part, other], part.variables & other.variables)
        case "project":
            return op.project(part, [variable for variable in bound[:-1] if random.random() < 0.6])
        case "bind" if free:
            return op.bind(part, free[0], random.choice(bound))
        case "compute" if free:
            return op.bind(part, free[0], call("NEXT", random.choice(bound)))
        case "filter":
            return op.where(part, different(*random.choices(bound, k=2)))
        case "equal":
            return op.where(part, call("SAMETERM", *random.choices(bound, k=2)))
        case "without":
            return op.without(part, other)
    return op.join([part, other])


def evaluate(plan, triples, columns):
    return {tuple(row[column] for column in columns) for row in _rows(plan, triples)}


def _rows(plan, triples):
    def fitting(terms, rows):
        found = [({t: v for t, v in zip(terms, row, strict=True) if isinstance(t, Variable)}, row) for row in rows]
        return [values for values, row in found if tuple(values.get(term, term) for term in terms) == row]

    def agree(one, other):
        return one | other == other | one

    match plan:
        case op.Scan(subject, predicate, value):
            return fitting((subject, predicate, value), triples)
        case op.Members(subject, classes):
            return [row for member in classes for row in fitting((subject, RDF.type, member), triples)]
        case op.Walk(subject, path, value):
            return fitting((subject, value), _pairs(path, triples))
        case op.Values(columns, rows):
            return fitting(columns, rows)
        case op.Union(parts):
            assert all(part.variables == plan.variables for part in parts)
            return [row for part in parts for row in _rows(part, triples)]
        case op.Join(parts):
            rows = [{}]
            for part in parts:
                rows = [
                    row | more
                    for more in _rows(op.Project(part, part.variables), triples)
                    for row in rows
                    if agree(row, more)
                ]
            return rows
        case op.Project(part, variables):
            return fitting(sorted(variables), evaluate(part, triples, sorted(variables)))
        case op.Filter(part, condition):
            return [row for row in _rows(part, triples) if _value(condition, row)]
        case op.Bind(part, variable, expression):
            assert variable not in part.variables
            return [row | {variable: _value(expression, row)} for row in _rows(part, triples)]
    others = _rows(plan.other, triples)
    return [row for row in _rows(plan.part, triples) if not any(agree(row, other) for other in others)]


def _value(expression, row):
    if not isinstance(expression, Call):
        return row[expression] if isinstance(expression, Variable) else expression
    first, *rest = (_value(argument, row) for argument in expression.arguments)
    if expression.function == "NEXT":
        return NAMES[first == NAMES[0]]
    return {"!": not first, "SAMETERM": [first] == rest, "ISLITERAL": str(first)[0] == '"'}[expression.function]


def _pairs(path, triples):
    def then(one, other):
        return {(x, z) for x, y in one for middle, z in other if middle == y}

    same = {(term, term) for term in NAMES}
    match path:
        case paths.Inverse(inner):
            return {pair[::-1] for pair in _pairs(inner, triples)}
        case paths.Sequence(steps):
            return then(_pairs(steps[0], triples), _pairs(paths.Sequence(steps[1:]), triples)) if steps else same
        case paths.Alternative(options):
            return {pair for option in options for pair in _pairs(option, triples)}
        case paths.ZeroOrOne(inner):
            return same | _pairs(inner, triples)
        case paths.OneOrMore(inner) | paths.ZeroOrMore(inner):
            step = _pairs(inner, triples)
            more = then(step, then(step | same, step | same))
            return more | same if isinstance(path, paths.ZeroOrMore) else more
    return {(subject, value) for subject, predicate, value in triples if predicate == path}
