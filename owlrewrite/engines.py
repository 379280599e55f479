"""Opens the user's data as a store."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import pyoxigraph

from owlrewrite.errors import InputError
from owlrewrite.execution.execution import Execution
from owlrewrite.ontology.data import load_into, read_quads
from owlrewrite.ontology.ontology import Ontology
from owlrewrite.stores.oxigraph import OxigraphStore
from owlrewrite.stores.remote.endpoint import Endpoint
from owlrewrite.stores.store import Store

ENGINES = ("auto", "oxigraph", "rdflib", "duckdb", "spark")
Progress = Callable[[str, int, int], None]
"""Called with a file's name, the bytes read from it, and its size."""


def open_data(
    data: Any, ontology: Ontology, engine: str, *, allow_network: bool, progress: Progress | None, spark: Any
) -> Execution:
    if engine not in ENGINES:
        raise InputError(f"unknown engine {engine!r}; choose from {', '.join(ENGINES)}")
    if (store := _live_store(data, engine)) is not None:
        return Execution(store, ontology.triples)
    paths = _paths(data, ontology)
    engine = _engine_for(paths, engine)
    if engine in ("duckdb", "spark"):
        return Execution(_sql_store(paths, ontology, engine, allow_network, spark))
    if engine == "rdflib":
        return Execution(_rdflib_store(paths, allow_network), ontology.triples)
    loaded = pyoxigraph.Store()
    for path in paths:
        report = progress and partial(progress, path)
        load_into(loaded, path, allow_network=allow_network, progress=report)
    return Execution(OxigraphStore(loaded, frozen=True), ontology.triples)


def _live_store(data: Any, engine: str) -> Store | None:
    """A store of the user's own, which is read where it is."""
    store: Store
    if isinstance(data, Endpoint):
        from owlrewrite.stores.remote.store import EndpointStore

        store, own, kind = EndpointStore(data), "auto", "an endpoint"
    elif isinstance(data, pyoxigraph.Store):
        store, own, kind = OxigraphStore(data), "oxigraph", "a pyoxigraph.Store"
    elif (rdflib := sys.modules.get("rdflib")) and isinstance(data, rdflib.Graph):
        from owlrewrite.stores.rdflib_store import RdflibStore

        store, own, kind = RdflibStore(data), "rdflib", "an rdflib graph"
    else:
        return None
    if engine not in ("auto", own):
        raise InputError(f"{kind} is queried where it is, so it cannot have the engine {engine!r}")
    return store


def _paths(data: Any, ontology: Ontology) -> list[str]:
    """Each file once. Those of the ontology count as data already."""
    given = (
        []
        if data is None
        else list(data)
        if isinstance(data, Iterable) and not isinstance(data, str | bytes)
        else [data]
    )
    paths: dict[str, str] = {}
    for path in given:
        if not isinstance(path, str | bytes | os.PathLike):
            kinds = "a path, a list of paths, an rdflib.Graph, a pyoxigraph.Store or an Endpoint"
            raise InputError(f"data is {kinds}, not {type(path).__name__}")
        name = os.fsdecode(path)
        if name.startswith(("http://", "https://")):
            raise InputError("this is an address; for a SPARQL endpoint, use `Endpoint(url)` or --endpoint", name)
        paths.setdefault(os.path.realpath(name), name)
    return [name for real, name in paths.items() if real not in ontology.files]


def _engine_for(paths: list[str], engine: str) -> str:
    from owlrewrite.stores.sql.parquet import is_export

    exported = next(filter(is_export, paths), None)
    if exported and engine in ("oxigraph", "rdflib"):
        raise InputError("Parquet is read by the engines duckdb and spark", exported)
    return engine if engine != "auto" else "duckdb" if exported else "oxigraph"


def _sql_store(paths: list[str], ontology: Ontology, engine: str, allow_network: bool, spark: Any) -> Store:
    reader = partial(read_quads, allow_network=allow_network)
    if engine == "duckdb":
        from owlrewrite.stores.sql.duck import open_duckdb

        return open_duckdb(paths, reader, ontology.triples)
    from owlrewrite.stores.sql.spark import open_spark

    master, session = (spark, None) if isinstance(spark, str) else (None, spark)
    return open_spark(paths, reader, ontology.triples, session=session, master=master)


def _rdflib_store(paths: list[str], allow_network: bool) -> Store:
    import rdflib

    from owlrewrite.stores.rdflib_store import RdflibStore
    from owlrewrite.stores.rdflib_terms import RdflibTerms

    dataset, terms = rdflib.Dataset(), RdflibTerms()
    for path in paths:
        for subject, verb, value, graph in read_quads(path, allow_network=allow_network):
            in_default = isinstance(graph, pyoxigraph.DefaultGraph)
            target = dataset.default_graph if in_default else dataset.graph(terms[str(graph)])
            target.add((terms[str(subject)], terms[str(verb)], terms[str(value)]))  # type: ignore[arg-type]
    store = RdflibStore(dataset, terms=terms)
    store.frozen = True
    return store
