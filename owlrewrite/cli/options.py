"""The options that several commands share, and what they open."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from owlrewrite.cli.progress import activity
from owlrewrite.engines import ENGINES
from owlrewrite.errors import InputError
from owlrewrite.logic.limits import DEFAULT_BUDGET
from owlrewrite.logic.terms import Constant, Variable
from owlrewrite.reasoner import Reasoner
from owlrewrite.stores.remote.endpoint import SERVERS, Endpoint
from owlrewrite.syntax.files import decode, read_text
from owlrewrite.syntax.sparql.parser import parse_query
from owlrewrite.syntax.sparql.tree import Query

if TYPE_CHECKING:
    from owlrewrite.graph import ReasoningGraph

F = TypeVar("F", bound=Callable[..., Any])
Options = dict[str, Any]
_SPARQL = re.compile(r"[{\n]|^\s*(?:select|ask|construct|describe|prefix|base|insert|delete|load|drop|clear)\s", re.I)


def _all(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def apply(command: F) -> F:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def seconds(flag: str, help: str) -> Callable[[F], F]:
    """An option that takes a time limit, which is a minute unless it is given."""
    positive = click.FloatRange(min=0, min_open=True)
    return click.option(flag, type=positive, default=60, show_default=True, metavar="SECONDS", help=help)


def count(flag: str, help: str, default: int | None = None, metavar: str | None = None) -> Callable[[F], F]:
    """An option that takes a whole number from 1 up."""
    positive = click.IntRange(min=1)
    return click.option(flag, type=positive, default=default, show_default=True, metavar=metavar, help=help)


network = click.option("--allow-network", is_flag=True, help="Download imports and JSON-LD contexts.")
strict = click.option("--strict", is_flag=True, help="Exit with status 4 if answers may be missing.")
json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
reasoner_options = _all(
    click.option(
        "-o",
        "--ontology",
        multiple=True,
        required=True,
        metavar="FILE",
        help="An ontology, in any syntax that Protégé saves. Repeatable.",
    ),
    click.option("--rules", multiple=True, metavar="FILE", help="Rules in DLGP. Repeatable."),
    click.option(
        "--source",
        multiple=True,
        metavar="IRI",
        help="One of the only classes and properties that have stored facts. Repeatable.",
    ),
    click.option("--unique-names", is_flag=True, help="Two names never denote one individual."),
    click.option("--no-existential", is_flag=True, help="Variables match named individuals only."),
    count("--budget", "Where work that need not end stops, with a gap.", DEFAULT_BUDGET, metavar="STEPS"),
    network,
)
data_options = _all(
    click.option("-d", "--data", multiple=True, metavar="FILE", help="RDF data, or an export. Repeatable."),
    click.option(
        "--endpoint",
        metavar="URL",
        help="A SPARQL endpoint that holds the data. Credentials come from OWLREWRITE_USER "
        "and OWLREWRITE_PASSWORD, or OWLREWRITE_TOKEN.",
    ),
    click.option(
        "--default-graph", multiple=True, metavar="IRI", help="A graph of the endpoint that holds the data. Repeatable."
    ),
    seconds("--timeout", "For one request to the endpoint."),
    click.option("--server", type=click.Choice(SERVERS), help="What the endpoint runs, if a proxy hides that."),
    count("--max-rows", "Where the endpoint cuts results without saying so.", metavar="N"),
    click.option(
        "--engine",
        type=click.Choice(["auto", *ENGINES]),
        default="auto",
        help="What evaluates queries on files. [default: Oxigraph; DuckDB for an export]",
    ),
    click.option("--spark-master", metavar="URL", help="The cluster for --engine spark. [default: local mode]"),
)
query_argument = _all(
    click.argument("query", required=False),
    click.option(
        "--dl", metavar="EXPRESSION", help="In place of QUERY: the members of a class expression in Manchester syntax."
    ),
)


def open_reasoner(options: Options) -> Reasoner:
    """Loads the ontologies and rules that the options name."""
    with activity("Loading the ontology"):
        return Reasoner(
            options["ontology"],
            rules=options["rules"],
            sources=options["source"] or None,
            unique_names=options["unique_names"],
            existential=not options["no_existential"],
            budget=options["budget"],
            allow_network=options["allow_network"],
        )


@contextmanager
def open_graph(reasoner: Reasoner, options: Options) -> Iterator[ReasoningGraph]:
    """Opens the data that the options name, and closes it after the block."""
    if options["endpoint"] and options["data"]:
        raise click.UsageError("give the data with -d or with --endpoint, not both")
    if options["default_graph"] and not options["endpoint"]:
        raise click.UsageError("--default-graph goes with --endpoint; on files, write FROM in the query")
    data = options["data"]
    if options["endpoint"]:
        data = Endpoint.from_environment(
            options["endpoint"],
            timeout=options["timeout"],
            default_graphs=options["default_graph"],
            server=options["server"],
            max_rows=options["max_rows"],
        )
    with activity("Loading the data") as progress:
        graph = reasoner.over(data, engine=options["engine"], spark=options["spark_master"], progress=progress)
    with closing(graph):
        yield graph


def asked(reasoner: Reasoner, options: Options) -> Query:
    """Parses the query that was given as QUERY or as `--dl`."""
    if (options["query"] is None) == (options["dl"] is None):
        raise click.UsageError("give a QUERY (a file, its text, or - for standard input), or --dl, but not both")
    if options["dl"] is not None:
        return reasoner.parse(reasoner.instances_query(options["dl"]), source="--dl")
    return read_query(reasoner, options["query"])


def read_query(reasoner: Reasoner, argument: str) -> Query:
    """Parses a query from standard input, text or a file. What does not look like SPARQL is taken for a file."""
    if argument == "-":
        return reasoner.parse(decode(sys.stdin.buffer.read(), "standard input"), source="standard input")
    if _SPARQL.search(argument) and not os.path.exists(argument):
        return reasoner.parse(argument)
    text = read_text(argument)
    with suppress(InputError):  # the file's address would show in a rewriting, so it is the base only if one is needed
        return reasoner.parse(text, source=argument)
    return reasoner.parse(text, base=Path(argument).absolute().as_uri(), source=argument)


def read_answer(pairs: Sequence[str], query: Query) -> dict[Variable, Constant]:
    """Parses `VAR=TERM` pairs, whose terms are written as in the query, with its prefixes."""
    answer = {}
    for pair in pairs:
        name, equals, term = pair.partition("=")
        if not equals:
            raise click.UsageError(f"--answer takes VAR=TERM, not {pair!r}")
        term = f"<{term}>" if re.match(r"https?://", term) else term
        values = parse_query(
            f"ASK {{}} VALUES ?v {{\n{term}\n}}", prefixes=query.prefixes, base=query.base, source="--answer"
        ).select.values
        match values and values.rows:
            case ((value,),) if value is not None:
                answer[Variable(name.strip().lstrip("?$"))] = value
            case _:
                raise click.UsageError(f"--answer takes one term for each variable, not {term!r}")
    return answer
