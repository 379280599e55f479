"""A rewriting as DLGP."""

from collections.abc import Mapping

from owlrewrite.plan.algebra import Bag
from owlrewrite.plan.to_rules import as_datalog
from owlrewrite.plan.ucq import minimal_ucq
from owlrewrite.syntax.dlgp_printer import print_dlgp
from owlrewrite.syntax.sparql.tree import Pattern, Query


def dlgp_text(query: Query, bags: Mapping[Pattern, Bag], form: str, budget: int) -> str:
    """Prints the form "ucq" as a list of queries, and the compact form as one query with rules for its helpers."""
    ((plan,),) = (bag.parts for bag in bags.values())
    if form == "ucq":
        union = minimal_ucq(plan, query.columns, budget)
        return print_dlgp(union.queries, union.rules, query.prefixes)
    program = as_datalog(plan, query.columns)
    return print_dlgp([program.query], program.rules, query.prefixes)
