"""DuckDB as an engine. Its tables are scratch copies, which move to disk when they outgrow its share of memory."""

from __future__ import annotations

import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import count, islice
from typing import TYPE_CHECKING, Any

from owlrewrite.errors import InputError
from owlrewrite.logic.terms import Row, Solution
from owlrewrite.printers.sql.dialects import DUCKDB
from owlrewrite.stores.sql.engine import Engine, Workspace, failure

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

DEFAULT_MEMORY = "2GB"
MEMORY_VARIABLE = "OWLREWRITE_DUCKDB_MEMORY"

_BATCH = 100_000


class DuckEngine(Engine):
    """Runs SQL in a DuckDB database of its own."""

    def __init__(self) -> None:
        try:
            import duckdb
        except ImportError:
            raise InputError("this needs DuckDB: pip install '.[duckdb]'") from None
        self._errors, self._lock = (duckdb.Error, OSError), threading.Lock()
        self._scratch = tempfile.mkdtemp(prefix="owlrewrite-")
        self._remove_scratch = weakref.finalize(self, shutil.rmtree, self._scratch, ignore_errors=True)
        memory_limit = os.environ.get(MEMORY_VARIABLE) or DEFAULT_MEMORY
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
    def workspace(self) -> Iterator[DuckWorkspace]:
        try:
            with self._lock:
                connection = self._database.cursor()
            with connection:
                yield DuckWorkspace(connection, self._scratch)
        except self._errors as error:
            raise failure("DuckDB", error) from error
        except RuntimeError as error:
            if str(error) != "Query interrupted":
                raise
            raise error.__cause__ or KeyboardInterrupt from None  # DuckDB wraps what a signal's handler raised

    def close(self) -> None:
        with self._lock:
            self._database.close()
        self._remove_scratch()


class DuckWorkspace(Workspace):
    """Works on one connection, whose temporary tables are the scratch tables."""

    dialect = DUCKDB
    steps_per_statement = 1_000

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
        self.connection.execute(f"CREATE TEMP TABLE {name} ({text_columns(columns)})")
        self.insert(name, columns, map("\t".join, rows))
        return name

    def append(self, table: str, more: str) -> None:
        self.connection.execute(f"INSERT INTO {table} SELECT * FROM {more}")

    def drop(self, table: str) -> None:
        self.connection.execute(f"DROP TABLE {table}")

    def insert(self, table: str, columns: Sequence[str], lines: Iterator[str]) -> None:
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


def _checked(text: str, rows: int, width: int) -> str:
    if text.count("\n") != rows - 1 or text.count("\t") != rows * (width - 1) or "\r" in text:
        raise InputError("an IRI in the data holds a tab or a line break")
    return text


def text_columns(columns: Sequence[str]) -> str:
    """Declares these columns as text."""
    return ", ".join(f"{column} VARCHAR" for column in columns)
