"""The commands. Each imports what it alone needs, so that the others start quickly."""

from __future__ import annotations

import json
import sys
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import click

from owlrewrite.cli import options as shared
from owlrewrite.cli.progress import activity
from owlrewrite.cli.status import Status, of_gaps, of_verdicts, printable, say, tell, tell_gaps
from owlrewrite.errors import InputError

if TYPE_CHECKING:
    from owlrewrite.stores.store import Answer
    from owlrewrite.syntax.sparql.tree import Query

_EPILOG = """\b
Exit status:
  0  done
  1  the verdict is no: inconsistent, not contained, or does not follow
  2  bad input or usage
  3  the store failed
  4  the verdict is unknown, or --strict was given and there is a gap"""


@click.group(epilog=_EPILOG, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="owlrewrite")
def cli() -> None:
    """OWL reasoning for any RDF store, by rewriting SPARQL queries.

    Every answer follows from the ontology and the data. If any may be missing, standard error says why.
    """


@cli.command("query")
@shared.reasoner_options
@shared.data_options
@shared.query_argument
@click.option(
    "--format",
    "output",
    type=click.Choice(["table", "csv", "tsv", "json", "xml"]),
    help="For CONSTRUCT and DESCRIBE: Turtle, N-Triples (csv, tsv), JSON-LD or RDF/XML. "
    "[default: table on a terminal, else csv]",
)
@click.option("--check", is_flag=True, help="Check consistency first, and stop if the data is inconsistent.")
@click.option("--possible", is_flag=True, help="Print the rows that were left undecided, in place of the answers.")
@click.option("--gaps", is_flag=True, help="List the axioms and limits that may hide answers.")
@shared.strict
def query_command(output: str | None, check: bool, possible: bool, gaps: bool, strict: bool, **options: Any) -> Status:
    """Answer a SPARQL query under an ontology.

    QUERY is a file, the text itself, or - for standard input. The ontology's prefixes need no declaration.

    \b
    owlrewrite query -o uni.ttl -d data.ttl 'SELECT ?x { ?x a :Student }'
    owlrewrite query -o pizza.owl --dl 'Pizza and hasTopping some CheeseTopping'
    """
    reasoner = shared.open_reasoner(options)
    query, doubts = shared.asked(reasoner, options), ()
    with shared.open_graph(reasoner, options) as graph:
        if check and (consistency := graph.check()).consistent is False:
            tell("error", "\n\n".join(["the data is inconsistent", *map(str, consistency.violations)]))
            return Status.NO
        if check and (doubts := consistency.gaps):  # type: ignore[assignment]
            tell("warning", "consistency could not be proved: --gaps says why")
        with activity("Answering"):
            result = graph.query(query)
        if (shown := result.undecided if possible else result.answer) is not None:
            verdict = "undecided" if possible else "complete" if result.complete else "perhaps not all"
            _write(shown, verdict, query, output or ("table" if sys.stdout.isatty() else "csv"))
    if result.gaps:
        from owlrewrite.results import Wording

        tell("gap", result.summarised(Wording("--possible", "--gaps", "--budget")))
    tell_gaps(tuple(dict.fromkeys((*result.gaps, *doubts))) if gaps else (), most=None)
    return Status.UNKNOWN if shown is None or (strict and (result.gaps or doubts)) else Status.DONE


def _write(answer: Answer, verdict: str, query: Query, output: str) -> None:
    if output == "table" and query.form == "SELECT":
        from owlrewrite.cli.display import show_rows

        show_rows(answer, query.prefixes, verdict)
        return
    from owlrewrite.formats import written

    sys.stdout.flush()
    sys.stdout.buffer.write(written(answer, output, query.prefixes))


@cli.command()
@shared.reasoner_options
@shared.query_argument
@click.option(
    "--form",
    type=click.Choice(["compact", "ucq"]),
    default="compact",
    show_default=True,
    help="ucq is the minimal union of conjunctive queries, which can be very long.",
)
@click.option(
    "--to",
    type=click.Choice(["sparql", "sql", "dlgp"]),
    default="sparql",
    show_default=True,
    help="The language to print.",
)
@click.option("--dialect", default="duckdb", show_default=True, metavar="NAME", help="The SQL dialect, for --to sql.")
@click.option(
    "--bound",
    type=click.Choice(["lower", "upper"]),
    default="lower",
    show_default=True,
    help="lower gives only rows that follow; upper gives all that may follow, and perhaps more.",
)
@shared.strict
def rewrite(form: str, to: str, dialect: str, bound: str, strict: bool, **options: Any) -> Status:
    """Print a query that gives the same answers with no reasoner.

    It runs on any store that holds just the data. QUERY is a file, the text itself, or - for standard input.

    \b
    owlrewrite rewrite -o uni.ttl 'SELECT ?x { ?x a :Student }' > student.rq
    """
    reasoner = shared.open_reasoner(options)
    rewriting = reasoner.rewrite(shared.asked(reasoner, options), form=form, to=to, dialect=dialect, bound=bound)
    print((printable(rewriting.text) if sys.stdout.isatty() else rewriting.text).rstrip("\n"))
    return of_gaps(rewriting.gaps, strict=strict)


@cli.command()
@shared.reasoner_options
@shared.json_flag
@click.option("--dot", is_flag=True, help="Print the graph of rule dependencies, for Graphviz.")
@click.option(
    "--all", "everything", is_flag=True, help="List every axiom that is outside a fragment, not the first three."
)
def classify(as_json: bool, dot: bool, everything: bool, **options: Any) -> None:
    """Say which logics an ontology is in, and what its queries need.

    \b
    owlrewrite classify -o pizza.owl
    owlrewrite classify -o uni.ttl --rules more.dlgp --dot | dot -Tsvg > rules.svg
    """
    from owlrewrite.cli.display import show_classification

    if as_json and dot:
        raise click.UsageError("give --json or --dot, not both")
    classification = shared.open_reasoner(options).classify()
    if dot:
        print(classification.dot(), end="")
    elif as_json:
        print(_json(classification.as_json()))
    else:
        show_classification(classification, None if everything else 3)


@cli.command("check")
@shared.reasoner_options
@shared.data_options
@shared.json_flag
def check_command(as_json: bool, **options: Any) -> Status:
    """Check that the data is consistent with the ontology.

    Each violation comes with its axioms and stored facts. Classes that can have no member are listed too.
    """
    from owlrewrite.cli.display import consistency_report

    with shared.open_graph(shared.open_reasoner(options), options) as graph:
        with activity("Checking"):
            consistency = graph.check()
            report = _json(consistency.as_json()) if as_json else consistency_report(consistency)
        say(report)
        tell_gaps(consistency.gaps)
        if consistency.unsatisfiable_gaps:
            tell("warning", f"more classes may be unsatisfiable: {consistency.unsatisfiable_gaps[0]}")
    return of_verdicts([consistency.consistent])


@cli.command()
@shared.reasoner_options
@click.argument("query")
@click.argument("other")
@shared.json_flag
def contains(query: str, other: str, as_json: bool, **options: Any) -> Status:
    """Is every answer to QUERY an answer to OTHER, on any data?

    Both are conjunctive queries, or unions of them. If not, a counterexample is printed.
    """
    reasoner = shared.open_reasoner(options)
    verdict = reasoner.containment(shared.read_query(reasoner, query), shared.read_query(reasoner, other))
    if as_json:
        print(_json(verdict.as_json()))
    elif verdict.holds is False:
        answer = " ".join(verdict.answer) or "true"
        say(f"not contained\n\n# On this data only the first query answers {answer}\n{verdict.ntriples.rstrip()}")
    else:
        say("contained" if verdict.holds else "unknown")
    tell_gaps(verdict.gaps)
    return of_verdicts([verdict.holds])


@cli.command()
@shared.reasoner_options
@shared.data_options
@shared.query_argument
@click.option(
    "--answer",
    multiple=True,
    metavar="VAR=TERM",
    help="The answer to explain, as in x=:ann or age=42. Repeatable. [default: the first answers]",
)
@click.option("--rewriting", is_flag=True, help="Explain the branches of the rewriting instead. It needs no data.")
@shared.count("--limit", "How many answers or branches.", default=10)
@shared.json_flag
def explain(answer: tuple[str, ...], rewriting: bool, limit: int, as_json: bool, **options: Any) -> Status:
    """Show why answers follow, down to stored triples and your own axioms.

    \b
    owlrewrite explain -o uni.ttl -d data.ttl students.rq --answer x=:ann
    owlrewrite explain -o uni.ttl students.rq --rewriting
    """
    reasoner = shared.open_reasoner(options)
    query = shared.asked(reasoner, options)
    if rewriting:
        branches = reasoner.explain(query, limit=limit)
        say(_json(branches.as_json()) if as_json else str(branches))
        return of_gaps(branches.gaps, strict=False)
    with shared.open_graph(reasoner, options) as graph:
        answers: list[Any] = [shared.read_answer(answer, query)]
        if not answer and query.form == "SELECT":
            result = graph.query(query)
            answers = list(islice(dict.fromkeys(result), limit))
            tell_gaps(result.gaps)
            if not answers or len(set(result)) > limit:
                tell(
                    "note", f"the query has {len(set(result)):,} answers; --answer explains a given one, or its absence"
                )
        explanations = [graph.explain(query, each) for each in answers]
    if as_json:
        print(_json([explanation.as_json() for explanation in explanations]))
    elif explanations:
        say("\n\n".join(map(str, explanations)))
    return of_verdicts(explanation.follows for explanation in explanations)


@cli.command()
@shared.reasoner_options
@shared.data_options
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="The port to listen on.")
@shared.seconds("--query-timeout", "How long a query may take.")
@shared.count("--max-request-bytes", "How long a request may be.", default=1 << 20, metavar="N")
@click.option("--allow-fetch", is_flag=True, help="Let clients' SERVICE and FROM make the store fetch.")
def serve(
    host: str, port: int, query_timeout: float, max_request_bytes: int, allow_fetch: bool, **options: Any
) -> None:
    """Serve a read-only SPARQL endpoint with reasoning, at /sparql."""
    try:
        from owlrewrite.server import serve
    except ModuleNotFoundError as error:
        raise InputError(f"serve needs {error.name}: install the extra, as in pip install '.[serve]'") from None
    with shared.open_graph(shared.open_reasoner(options), options) as graph:
        serve(
            graph,
            host=host,
            port=port,
            timeout=query_timeout,
            max_request_bytes=max_request_bytes,
            allow_fetch=allow_fetch,
        )


@cli.command()
@click.option("-d", "--data", multiple=True, required=True, metavar="FILE", help="RDF data. Repeatable.")
@click.argument("destination")
@shared.network
def export(data: tuple[str, ...], destination: str, allow_network: bool) -> None:
    """Write RDF data as Parquet, for the engines duckdb and spark.

    No inferences are stored. DESTINATION appears whole or not at all.

    \b
    owlrewrite export -d data.nt.gz data.parquet
    """
    from owlrewrite.ontology.data import read_quads
    from owlrewrite.stores.sql import parquet
    from owlrewrite.stores.sql.file_formats import distinct_paths

    quads = chain.from_iterable(read_quads(path, allow_network=allow_network) for path in distinct_paths(data))
    with activity("Exporting"):
        count = parquet.export(quads, destination)
    click.echo(f"{count:,} triples written to {printable(destination)}", err=True)


def _json(value: Any) -> str:
    return json.dumps(value, indent=2)
