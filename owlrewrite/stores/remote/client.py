"""Asks an endpoint, knows which server it is, and sees to it that no result is cut short unnoticed."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import count
from typing import cast

from owlrewrite.logic.gaps import Gap, report
from owlrewrite.logic.terms import Row, Variable
from owlrewrite.stores.remote.endpoint import Endpoint
from owlrewrite.stores.remote.http import Refused, Response, send
from owlrewrite.stores.remote.response_parser import ACCEPT_ROWS, ACCEPT_TRIPLES, Results
from owlrewrite.stores.remote.servers import OxigraphServer, Server
from owlrewrite.stores.remote.virtuoso import Virtuoso
from owlrewrite.stores.store import Answer

_SERVERS = (("oxigraph", OxigraphServer), ("virtuoso", Virtuoso))
_responses = count()


class Cut(Enum):
    """Why a response may lack rows."""

    PERHAPS = auto()
    """The number of rows is one that an operator might have set as a limit."""
    ROWS = auto()
    TIME = auto()


class Client:
    """Sends queries to one endpoint, and fetches the rest of a result that was cut."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self._server: Server | None = None

    @property
    def server(self) -> Server:
        if self._server is None:
            name = self.endpoint.server
            if name is None:
                response = send(self.endpoint, "ASK {}", ACCEPT_ROWS)
                Results(self.endpoint, response, "", Server()).boolean()
                name = response.headers.get("Server", "")
            self._server = next((kind() for key, kind in _SERVERS if name.lower().startswith(key)), Server())
        return self._server

    def reply(
        self, text: str, form: str, columns: tuple[Variable, ...], graphs: Sequence[str]
    ) -> tuple[Answer, Cut | None]:
        """One request. `graphs` make up the default graph; with none it is the server's own."""
        server, gives_triples = self.server, form in ("CONSTRUCT", "DESCRIBE")
        accept = ACCEPT_TRIPLES if gives_triples else ACCEPT_ROWS
        response = send(self.endpoint, text, accept, [graph[1:-1] for graph in graphs])
        prefix = server.blank_prefix if server.stable_blank_nodes else f"response{next(_responses)}-"
        results = Results(self.endpoint, response, prefix, server)
        if gives_triples:
            triples = results.triples()
            return Answer(triples=list(dict.fromkeys(triples))), self._cut(response, len(triples))
        if form == "ASK":
            return Answer(boolean=results.boolean()), self._cut(response, 0)
        rows = results.rows(columns)
        return Answer(columns, rows), self._cut(response, len(rows))

    def holds(self, ask: str, graphs: Sequence[str]) -> bool:
        answer, cut = self.reply(self.server.prologue(graphs) + ask, "ASK", (), graphs)
        if cut is Cut.TIME and not answer.boolean:
            report(self.gap(cut))
        return bool(answer.boolean)

    def rows(self, select: str, width: int, graphs: Sequence[str], *, one_response: bool = False) -> Sequence[Row]:
        """All rows of a SELECT DISTINCT of `?c0`, `?c1`, … that has no prologue; or some of them, and a gap.

        Where labels hold for one response only, "all" covers the rows without blank nodes, and one with them if there
        is any. With `one_response`, the rows are never put together from several, and it covers every row.
        """
        columns = tuple(Variable(f"c{index}") for index in range(width))
        asking = _Asking(self, select, columns, graphs)
        rows, cut = asking.page(select)
        if cut is Cut.TIME or (cut and not asking.completed(rows, pages=not one_response)):
            report(self.gap(Cut.TIME if asking.timed_out else Cut.ROWS))
        return rows

    def gap(self, cut: Cut) -> Gap:
        limit = "its time limit" if cut is Cut.TIME else "its limit on rows, and the rest could not be fetched"
        return Gap(f"{self.endpoint} cut a result short at {limit}")

    def _cut(self, response: Response, rows: int) -> Cut | None:
        if response.status == 206 or response.headers.get("X-SQL-State", "00000") != "00000":
            return Cut.TIME
        if "X-SPARQL-MaxRows" in response.headers or rows >= (self.endpoint.max_rows or rows + 1):
            return Cut.ROWS
        return Cut.PERHAPS if rows >= 100 and (rows % 100 == 0 or rows.bit_count() == 1) else None


@dataclass
class _Asking:
    """The requests for one set of rows."""

    client: Client
    select: str
    columns: tuple[Variable, ...]
    graphs: Sequence[str]
    timed_out: bool = False

    def page(self, text: str) -> tuple[list[Row], Cut | None]:
        server = self.client.server
        rows, cut = self._sent(text, self.columns)
        if server.has_rounded(rows):
            texts = tuple(Variable(f"t{index}") for index in range(len(self.columns)))
            both = " ".join(f"{c} (STR({c}) AS {t})" for c, t in zip(self.columns, texts, strict=True))
            rows, cut = self._sent(f"SELECT {both} WHERE {{ {text} }}", self.columns + texts)
            rows = [tuple(map(server.unrounded, row[: len(texts)], row[len(texts) :])) for row in rows]
        return rows, cut

    def completed(self, rows: list[Row], pages: bool) -> bool:
        """Adds the other pages to the first, and says whether that is all.

        The order of rows need not be the same from one request to the next, even under ORDER BY. But every page holds
        only right rows, so the set is complete once it is as large as the server's own count.
        """
        size, names = len(rows), " ".join(self.columns)
        found = dict.fromkeys(rows)
        try:
            total = self._count("")
            orders = (self.select, f"{self.select} ORDER BY {names}") if pages and size else ()
            for ordered in orders:
                for offset in range(size if ordered is self.select else 0, total, size):
                    if len(found) >= total or self.timed_out:
                        break
                    page, _ = self.page(f"SELECT {names} WHERE {{ {ordered} }} OFFSET {offset} LIMIT {size}")
                    if not page:
                        break
                    found.update(dict.fromkeys(page))
            ground = sum(all(cell[0] != "_" for cell in row) for row in found)
            if size < len(found) > ground and not self.client.server.stable_blank_nodes:  # one row, under two labels
                tests = " ".join(f"FILTER(!isBlank({column}))" for column in self.columns)
                return ground >= self._count(tests) and not self.timed_out
        except Refused:
            return False
        finally:
            rows[:] = found
        return len(found) >= total and not self.timed_out

    def _count(self, filters: str) -> int:
        rows, _ = self._sent(f"SELECT (COUNT(*) AS ?n) WHERE {{ {{ {self.select} }} {filters} }}", (Variable("n"),))
        number = rows[0][0].split('"')[1] if len(rows) == 1 and rows[0][0][0] == '"' else ""
        if not (number.isascii() and number.isdigit() and len(number) < 20):
            raise Refused("it gave no count")
        return int(number)

    def _sent(self, text: str, columns: tuple[Variable, ...]) -> tuple[list[Row], Cut | None]:
        client = self.client
        answer, cut = client.reply(client.server.prologue(self.graphs) + text, "SELECT", columns, self.graphs)
        self.timed_out |= cut is Cut.TIME
        if any(None in row[: len(self.columns)] for row in answer.rows):
            raise Refused(f"{client.endpoint} left a variable unbound that every solution binds")
        return cast(list[Row], answer.rows), cut
