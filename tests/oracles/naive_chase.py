"""A naive chase that shares nothing with the real one, and random rule sets to run both on."""

from owlrewrite.logic.rules import SAME, TOP, Atom, ConjunctiveQuery, ExistentialRule, Predicate, variables_of
from owlrewrite.logic.terms import Variable
from tests.oracles.written_rules import name

NAMES = [name(letter) for letter in "klm"]
PREDICATES = [Predicate(name(letter), arity) for letter, arity in zip("abrst", (1, 1, 2, 2, 3), strict=True)]


def matches(atoms, facts, values):
    if not atoms:
        yield values
        return
    atom = max(atoms, key=lambda atom: sum(term in values for term in atom.terms) - (atom.predicate in (TOP, SAME)))
    rest = [other for other in atoms if other is not atom]
    for row in facts.get(atom.predicate, ()):
        more = dict(values)
        pairs = zip(atom.terms, row, strict=True)
        if all(
            (more.setdefault(term, value) if isinstance(term, Variable) else term) == value for term, value in pairs
        ):
            yield from matches(rest, facts, more)


def naive_chase(rules, given, limit=12):
    """The facts by predicate, and whether they are a model. Equality is a congruence, spelled out."""
    facts, terms = {}, list(NAMES)

    def add(atoms):
        new = [atom for atom in atoms if atom.terms not in facts.setdefault(atom.predicate, {})]
        for predicate, row in new:
            facts[predicate][row] = None
        return bool(new)

    def logic():
        equal = [(one, other) for row in facts.get(SAME, ()) for one, other in (row, row[::-1]) if one != other]
        copies = [
            Atom(predicate, (*row[:place], other, *row[place + 1 :]))
            for predicate, rows in facts.items()
            for row in rows
            for place, term in enumerate(row)
            for one, other in equal
            if one == term
        ]
        return add([*copies, *map(TOP, terms), *map(SAME, terms, terms)])

    add(given)
    changed = True
    while changed:
        changed = logic()
        for rule in rules:
            for values in list(matches(list(rule.body), facts, {})):
                if next(matches(list(rule.head), facts, values), None) is None:
                    for variable in variables_of(rule.head):
                        if variable not in values:
                            terms.append(values.setdefault(variable, f"_:n{len(terms)}"))
                    changed |= add([atom.substituted(values) for atom in rule.head])
                    if len(terms) > limit:
                        return facts, False
    return facts, True


def naive_answers(query, facts):
    rows = {tuple(values.get(term, term) for term in query.answer) for values in matches(list(query.atoms), facts, {})}
    return {row for row in rows if all(term in NAMES for term in row)}


def random_atoms(random, count, variables, special=()):
    predicates = random.choices([*PREDICATES, *PREDICATES[:4] * 2, *special], k=count)
    terms = [*map(Variable, variables * 8), *NAMES[:2]]
    return tuple(dict.fromkeys(predicate(*random.choices(terms, k=predicate.arity)) for predicate in predicates))


def random_case(random, special=()):
    """Rules, facts and a query. `special` predicates may stand in rules."""
    rules = []
    for number in range(random.randint(1, 5)):
        body = random_atoms(random, random.choice([0, *[1] * 9, *[2] * 7, 3]), "XYZ", special)
        shared = "".join(variable.name for variable in variables_of(body))
        head = random_atoms(random, random.randint(1, 2), shared + random.choice(["", "U", "U", "UV"]), special)
        if random.random() < 0.2:
            one, other = random.sample(random.choice([PREDICATES[:2], PREDICATES[2:4] * 2]), 2)
            variables = [Variable("X"), Variable("Y")][: one.arity]
            body, head = (one(*variables),), (other(*random.sample(variables, one.arity)),)
        rules.append(ExistentialRule(body, head, place=f"rule {number}"))
    facts = [p(*random.choices(NAMES, k=p.arity)) for p in random.choices(PREDICATES, k=random.randint(1, 7))]
    atoms = random_atoms(random, random.randint(1, 3), "XYZW", [p for p in special if p == TOP])
    answer = tuple(variable for variable in variables_of(atoms) if random.random() < 0.4)
    return rules, [*facts, *(map(TOP, NAMES) if special else ())], ConjunctiveQuery(answer, atoms)
