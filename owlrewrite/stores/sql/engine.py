"""What a SQL engine has to offer."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from contextlib import AbstractContextManager

from owlrewrite.errors import StoreError
from owlrewrite.logic.terms import Row, Solution
from owlrewrite.printers.sql.dialects import STOPPED, SqlDialect


class Stopped(StoreError):
    """A statement met a value that SQL does not treat as SPARQL does. The work has to be done another way."""


def failure(engine: str, error: Exception) -> StoreError:
    """Turns an engine's exception into ours."""
    message = str(error).strip()
    kind = Stopped if STOPPED in message or "overflow" in message.lower() else StoreError
    return kind(f"{engine} failed: {' '.join(message.splitlines()[:2])[:500]}")


class Workspace(ABC):
    """One piece of work, in one thread. Its scratch tables have the columns `c0`, `c1`, … and end with it."""

    dialect: SqlDialect
    steps_per_statement: int
    """What a statement that reads next to nothing costs, in steps of the budget."""

    @abstractmethod
    def fetch(self, query: str) -> Sequence[Solution]: ...

    @abstractmethod
    def create(self, query: str) -> tuple[str, int]:
        """A new table with the query's rows: its name and their number."""

    @abstractmethod
    def upload(self, rows: Collection[Row], width: int) -> str:
        """A new table with these rows, which have at least one column."""

    @abstractmethod
    def append(self, table: str, more: str) -> None: ...

    @abstractmethod
    def drop(self, table: str) -> None: ...


class Engine(ABC):
    """Runs SQL over the table `quads`."""

    @abstractmethod
    def workspace(self) -> AbstractContextManager[Workspace]:
        """While it lasts, the engine's errors become `StoreError`."""

    @abstractmethod
    def close(self) -> None: ...
