"""DuckDB as an engine. Its tables are scratch copies, which move to disk when they outgrow its share of memory."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
import threading
import weakref
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from owlrewrite.errors import InputError
from owlrewrite.logic.terms import Row, Triple
from owlrewrite.stores.sql import nodes
from owlrewrite.stores.sql.dialects import DUCKDB
from owlrewrite.stores.sql.engine import Engine, Session, failure
from owlrewrite.stores.sql.layout import COLUMNS, REST, TABLE, Kind, Layout, Quad
from owlrewrite.stores.sql.parquet import is_export
from owlrewrite.stores.sql.sources import QuadReader, check_export, distinct_paths, export_rows, quad_rows, triple_rows
from owlrewrite.stores.sql.store import SqlStore, census
from owlrewrite.stores.store import Solution, Store

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

DEFAULT_MEMORY = "2GB"
MEMORY_VARIABLE = "OWLREWRITE_DUCKDB_MEMORY"
STAGED = "staged"
SPLIT_FROM, LEAST_ROWS, MOST_TABLES = 20_000, 500, 128
"""From this many quads on, each of the commonest classes and properties gets a table, if it has this many rows."""

_BATCH = 100_000


def open_duckdb(
    paths: Iterable[str | os.PathLike[str]],
    read_quads: QuadReader,
    extra_triples: Iterable[Triple] = (),
    *,
    memory_limit: str | None = None,
) -> Store:
    """A store with the RDF files and exports at these paths, and with `extra_triples` in its default graph."""
    engine = DuckEngine(memory_limit)
    try:
        with engine.session() as session:
            session.stage(triple_rows(extra_triples))
            for number, path in enumerate(distinct_paths(paths)):
                if is_export(path):
                    session.stage_export(Path(path), number)
                else:
                    session.stage(quad_rows(read_quads(Path(path)), path))
            return SqlStore(engine, *_arranged(session))
    except BaseException:
        engine.close()
        raise


class DuckEngine(Engine):
    dialect = DUCKDB
    steps_per_statement = 1_000

    def __init__(self, memory_limit: str | None = None) -> None:
        try:
            import duckdb
        except ImportError:
            raise InputError("this needs DuckDB: pip install 'owlrewrite[duckdb]'") from None
        self._errors, self._lock = (duckdb.Error, OSError), threading.Lock()
        self._scratch = tempfile.mkdtemp(prefix="owlrewrite-")
        self._remove_scratch = weakref.finalize(self, shutil.rmtree, self._scratch, ignore_errors=True)
        memory_limit = memory_limit or os.environ.get(MEMORY_VARIABLE) or DEFAULT_MEMORY
        settings: dict[str, Any] = {
            "memory_limit": memory_limit,
            "temp_directory": os.path.join(self._scratch, "spill"),
            "preserve_insertion_order": False,
            "autoinstall_known_extensions": False,
        }
        try:
            self._database = duckdb.connect(":memory:", config=settings)
        except duckdb.Error:
            self._remove_scratch()
            raise InputError(f"{memory_limit!r} is no memory limit for DuckDB; write it like 4GB") from None

    @contextmanager
    def session(self) -> Iterator[DuckSession]:
        try:
            with self._lock:
                connection = self._database.cursor()
            with connection:
                yield DuckSession(connection, self._scratch)
        except self._errors as error:
            raise failure("DuckDB", error) from error

    def close(self) -> None:
        with self._lock:
            self._database.close()
        self._remove_scratch()


class DuckSession(Session):
    def __init__(self, connection: DuckDBPyConnection, folder: str) -> None:
        self.connection, self._folder = connection, folder
        self._names = (f"scratch_{number}" for number in count())

    def fetch(self, query: str) -> Sequence[Solution]:
        return self.connection.execute(query).fetchall()

    def create(self, query: str) -> tuple[str, int]:
        name = next(self._names)
        return name, self.connection.execute(f"CREATE TEMP TABLE {name} AS {query}").fetchall()[0][0]

    def upload(self, rows: Collection[Row], width: int) -> str:
        name, columns = next(self._names), [f"c{index}" for index in range(width)]
        self.connection.execute(f"CREATE TEMP TABLE {name} ({_typed(columns)})")
        self._insert(name, columns, map("\t".join, rows))
        return name

    def append(self, table: str, more: str) -> None:
        self.connection.execute(f"INSERT INTO {table} SELECT * FROM {more}")

    def drop(self, table: str) -> None:
        self.connection.execute(f"DROP TABLE {table}")

    def stage(self, quads: Iterable[Quad]) -> None:
        """Adds to the table `STAGED`, in which rows may repeat."""
        self.connection.execute(f"CREATE TABLE IF NOT EXISTS {STAGED} ({_typed(COLUMNS)})")
        self._insert(STAGED, COLUMNS, (f"{s}\t{p}\t{o}\t{g or ''}" for s, p, o, g in quads))

    def stage_export(self, path: Path, number: int) -> None:
        import duckdb

        files = sorted(path.rglob("*.parquet")) if path.is_dir() else [path]
        unglobbed = [re.sub(r"[*?\[]", r"[\g<0>]", str(file.absolute())) for file in files]
        view = next(self._names)
        try:
            (table := self.connection.read_parquet(unglobbed, hive_partitioning=path.is_dir())).create_view(view)
            check_export(str(path), table.columns, view, self, DUCKDB)
            self.connection.execute(f"INSERT INTO {STAGED} {DUCKDB.write(export_rows(view, number))}")
        except duckdb.OutOfMemoryException:
            raise
        except duckdb.Error as error:
            raise InputError(f"cannot read this as Parquet: {str(error).splitlines()[0]}", str(path)) from None

    def _insert(self, table: str, columns: Sequence[str], lines: Iterator[str]) -> None:
        """Through a file of tab-separated spellings, which hold no tab: DuckDB takes Python's rows far more slowly."""
        types = ", ".join(f"'{column}': 'VARCHAR'" for column in columns)
        while batch := list(islice(lines, _BATCH)):
            longest = max(4 * max(map(len, batch)) + 16, 1 << 16)
            with tempfile.NamedTemporaryFile("wb", dir=self._folder, delete=False) as file:
                file.write(_checked("\n".join(batch), len(batch), len(columns)).encode(errors="replace"))
            self.connection.execute(
                f"INSERT INTO {table} SELECT * FROM read_csv($file, columns = {{{types}}}, delim = '\t', quote = '', "
                f"escape = '', header = false, auto_detect = false, max_line_size = {longest}, "
                f"buffer_size = {max(2 * longest, 1 << 22)})",
                {"file": file.name},
            )
            os.unlink(file.name)


def _arranged(session: DuckSession) -> tuple[Layout, dict[Kind, int]]:
    """Moves the staged rows to their tables, each row once. With a table for each kind, DuckDB knows their sizes."""
    run = session.connection.execute
    counted = run(DUCKDB.write(census(STAGED))).fetchall()
    sizes = {(predicate, name): total for predicate, name, total, _ in counted}
    common = sorted((row for row in counted if row[3] >= LEAST_ROWS), key=lambda row: -row[3])[:MOST_TABLES]
    tables = {(row[0], row[1]): f"kind_{n}" for n, row in enumerate(common) if sum(sizes.values()) >= SPLIT_FROM}
    subject, predicate, object_, graph = map(nodes.column, COLUMNS)
    whole, moved = [], []
    for (property_, class_), table in tables.items():
        test = nodes.every(nodes.equal(predicate, property_), class_ is None or nodes.equal(object_, class_))
        columns = {"s": subject} if class_ else {"s": subject, "o": object_}
        rows = nodes.select(columns, [nodes.table(STAGED)], [test, nodes.is_null(graph)], distinct=True)
        run(f"CREATE TABLE {table} AS {DUCKDB.write(rows)}")
        quad = (subject, nodes.text(property_), nodes.text(class_) if class_ else object_, nodes.null())
        whole.append(nodes.select(dict(zip(COLUMNS, quad, strict=True)), [nodes.table(table)]))
        moved.append(test)
    left = nodes.negated(nodes.every(nodes.is_null(graph), nodes.some(*moved)))
    rest = nodes.select({}, [nodes.table(STAGED)], [left], distinct=True, star=True)
    run(f"CREATE TABLE {REST if tables else TABLE} AS {DUCKDB.write(rest)}")
    run(f"DROP TABLE {STAGED}")
    if tables:
        whole.append(nodes.select({}, [nodes.table(REST)], star=True))
        run(f"CREATE VIEW {TABLE} AS {DUCKDB.write(nodes.union_all(whole))}")
    return Layout(None, any(total > in_default for *_, total, in_default in counted), tables), sizes


def _checked(text: str, rows: int, width: int) -> str:
    if text.count("\n") != rows - 1 or text.count("\t") != rows * (width - 1) or "\r" in text:
        raise InputError("an IRI in the data holds a tab or a line break")
    return text


def _typed(columns: Sequence[str]) -> str:
    return ", ".join(f"{column} VARCHAR" for column in columns)
