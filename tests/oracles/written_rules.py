"""Rules, facts and queries from DLGP text."""

from owlrewrite.logic.terms import Iri
from owlrewrite.syntax.dlgp import parse_rules

PREFIXES = {"": "urn:t:"}


def name(local):
    return Iri("urn:t:" + local)


def rules(text):
    return parse_rules(text, prefixes=PREFIXES).rules


def facts(text):
    return [atom for rule in rules(text) for atom in rule.head]


def query(text):
    return parse_rules(text, prefixes=PREFIXES).queries[0]
