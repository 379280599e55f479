"""Random queries over a tiny vocabulary. Most are valid; some break a rule of scope or grouping."""

PREFIXES = {"": "http://example.org/"}
PROLOGUE = "PREFIX : <http://example.org/>\n"
DATA = """@prefix : <http://example.org/> .
:a :p :b, :c, 1 ; :q :a ; a :C . :b :p :c, 2 ; :q :c, "x" . :c :p :a ; :q 1 ; a :C .
:g { :a :p :b . :b :q :b, 2 }"""


class RandomQueries:
    def __init__(self, random):
        self.random = random

    def pick(self, *options):
        option = self.random.choice(options)
        return option() if callable(option) else option

    def some(self, make, most, separator=" "):
        return separator.join(make() for _ in range(self.random.randint(1, most)))

    def variable(self):
        return self.pick("?x", "?y", "$y", "?z", "?_")

    def constant(self):
        return self.pick(":a", ":b", "<http://example.org/c>", ":C", "1", "2", "'x'", '"""x"""')

    def node(self):
        nested = lambda: f"[ {self.verb()} {self.variable()} ]"  # noqa: E731
        return self.pick(*[self.variable] * 7, self.constant, "[]", nested)

    def verb(self):
        return self.pick(*[":p", ":q"] * 4, "a", self.variable, ":p+", "^:q", ":p/:q", "(:p|^:q)", "!(:p|^:q)")

    def triples(self):
        def subject():
            return f"{self.pick(*[self.variable] * 4, ':a')} {self.some(verb_and_objects, 2, ' ; ')}"

        def verb_and_objects():
            return f"{self.verb()} {self.pick(self.node, self.node, lambda: self.some(self.node, 2, ', '))}"

        return self.pick(subject, subject, lambda: self.some(subject, 2, " . ")) + " ."

    def expression(self, depth):
        if depth == 0:
            return self.pick(self.variable, self.variable, self.constant)
        one = lambda: self.expression(depth - 1)  # noqa: E731
        return self.pick(
            lambda: f"({one()} {self.pick('=', '!=', '<', '>=', '&&', '||', '+', '*')} {one()})",
            lambda: f"(!BOUND({self.variable()}))",
            lambda: f"isIRI({one()})",
            lambda: f"({one()} {self.pick('IN', 'not in')} ({one()}, :a))",
            lambda: f"({one()} -1)",
            lambda: f"{self.pick('', 'NOT ')}EXISTS {self.group(depth - 1, False)}",
        )

    def group(self, depth, subqueries=True):
        if depth and subqueries and self.random.random() < 0.15:
            return f"{{ {self.select(depth - 1)} }}"
        inner = lambda: self.group(depth - 1, subqueries)  # noqa: E731
        others = (
            lambda: f"OPTIONAL {inner()}",
            lambda: f"MINUS {inner()}",
            lambda: f"{inner()} UNION {inner()}",
            lambda: f"GRAPH :g {{ {self.triples()} }}",
            lambda: f"FILTER({self.expression(depth)}) # }} a comment\n",
            lambda: f"BIND({self.expression(depth)} AS {self.pick('?v', '?w', self.variable)})",
            lambda: f"VALUES {self.variable()} {{ {self.some(self.constant, 3)} UNDEF }}",
            inner,
        )
        element = lambda: self.pick(*[self.triples] * 6, *(others if depth else ()))  # noqa: E731
        return f"{{ {self.some(element, 3 if depth else 1)} }}"

    def select(self, depth):
        where, key, value = self.group(depth), self.variable(), self.variable()
        aggregate = self.pick("COUNT(*)", "count(DISTINCT *)", f"COUNT({value})", f"COUNT(DISTINCT {value})")
        distinct = self.pick("", "DISTINCT")
        return self.pick(
            f"SELECT {distinct} * {where}",
            f"SELECT {distinct} {key} WHERE {where}",
            f"SELECT {distinct} ?x ?z {where} ORDER BY ?x DESC(?z) LIMIT 3",
            f"SELECT {distinct} {key} ({aggregate} AS ?n) {where} GROUP BY {self.pick(key, key, key, value)}",
            f"SELECT ({aggregate} AS ?n) {where}",
        )

    def query(self, depth=2):
        return self.pick(
            *[lambda: self.select(depth)] * 5,
            lambda: f"ASK {self.group(depth)}",
            lambda: f"CONSTRUCT {{ ?x :r ?y }} {self.group(depth)}",
            "CONSTRUCT WHERE { ?x :p ?y . ?y :q ?z }",
        )
