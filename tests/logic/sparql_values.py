"""Evaluates an expression on Oxigraph."""

from pyoxigraph import Store

from owlrewrite.logic.expressions import Call

STORE = Store()


def printed(expression):
    if not isinstance(expression, Call):
        return str(expression)
    function, parts = expression.function, [printed(argument) for argument in expression.arguments]
    if function == "IN":
        return f"({parts[0]} IN ({', '.join(parts[1:])}))"
    if function[0].isalpha() or function.startswith("<http") or len(parts) == 1:
        return f"({function}({', '.join(parts)}))"
    return "(" + f" {function} ".join(parts) + ")"


def evaluated(expression):
    [row] = STORE.query(f"SELECT ({printed(expression)} AS ?value) {{}}")
    return row[0] and row[0].value


def passing(condition, terms):
    rows = " ".join(f"({index} {term})" for index, term in enumerate(terms))
    found = STORE.query(f"SELECT ?i {{ VALUES (?i ?x) {{ {rows} }} FILTER({printed(condition)}) }}")
    return {terms[int(row[0].value)] for row in found}
