"""The ASGI application, and running it."""

import asyncio
import socket
import sys
import warnings
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from owlrewrite.errors import InputError, OwlRewriteWarning, StoreError
from owlrewrite.formats import written
from owlrewrite.graph import ReasoningGraph
from owlrewrite.server.protocol import Operation, Rejected, read_operation
from owlrewrite.server.replies import Reply, Responder, failure
from owlrewrite.server.workers import Processes, Threads, WorkerLost

MAX_REQUEST_BYTES = 1 << 20
TIMEOUT = 60.0
WORKERS = 8


def create_app(
    graph: ReasoningGraph,
    *,
    max_request_bytes: int = MAX_REQUEST_BYTES,
    timeout: float = TIMEOUT,
    allow_fetch: bool = False,
    workers: int = WORKERS,
    processes: bool = False,
) -> Starlette:
    """An application that answers queries at `/sparql`, and returns their rewritings at `/rewrite`.

    `timeout` is the seconds that a request may take in all, and `workers` the queries that run at once. With
    `processes` they run in forked copies of this process, so that one past its time is really stopped.
    """
    if not (max_request_bytes > 0 and 0 < timeout <= 1e6 and workers > 0):
        raise InputError("max_request_bytes, timeout and workers must be above 0, and timeout at most a million")
    respond = Responder(graph, allow_fetch)
    pool = Processes(respond, workers, timeout) if processes else Threads(respond, workers)

    async def reply_to(request: Request, rewriting: bool) -> Reply:
        operation: Operation | None = None
        try:
            async with asyncio.timeout(timeout):
                operation = await read_operation(request, max_request_bytes, rewriting=rewriting)
                return await pool.run(operation)
        except Rejected as error:
            return failure(error.status, error)
        except ClientDisconnect:
            return failure(400, "the request broke off")
        except TimeoutError:
            status, what = (408, "request") if operation is None else (504, "query")
            return failure(status, f"the {what} took longer than the limit of {timeout:g} s")
        except WorkerLost:
            return failure(500, "the query's process ended, most likely for want of memory")

    def route(path: str, *, rewriting: bool) -> Route:
        async def handle(request: Request) -> Response:
            reply = await reply_to(request, rewriting)
            headers = {**reply.headers, "Vary": "Accept", "X-Content-Type-Options": "nosniff"}
            return Response(reply.body, reply.status, headers, reply.media_type)

        return Route(path, handle, methods=["GET", "POST"])

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        try:
            yield
        finally:
            pool.close()

    return Starlette(routes=[route("/sparql", rewriting=False), route("/rewrite", rewriting=True)], lifespan=lifespan)


def serve(
    graph: ReasoningGraph,
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    max_request_bytes: int = MAX_REQUEST_BYTES,
    timeout: float = TIMEOUT,
    allow_fetch: bool = False,
    workers: int = WORKERS,
) -> None:
    """Serves until it is interrupted. It prints its URL on standard error; port 0 takes a free one."""
    app = create_app(
        graph,
        max_request_bytes=max_request_bytes,
        timeout=timeout,
        allow_fetch=allow_fetch,
        workers=workers,
        processes=_can_fork(graph),
    )
    config = uvicorn.Config(
        app,
        http="h11",
        ws="none",
        loop="asyncio",
        log_level="warning",
        h11_max_incomplete_event_size=max_request_bytes + (1 << 16),
        timeout_graceful_shutdown=5,
    )
    with _listening(host, port) as listener, warnings.catch_warnings(), suppress(KeyboardInterrupt):
        warnings.filterwarnings("ignore", r"query:\d", OwlRewriteWarning)  # clients' typing errors
        _warm_up(graph)
        address = f"[{host}]" if ":" in host else host
        print(f"Serving at http://{address}:{listener.getsockname()[1]}/sparql", file=sys.stderr, flush=True)
        uvicorn.Server(config).run([listener])


def _warm_up(graph: ReasoningGraph) -> None:
    """Does the work of a first query once, and not in every worker. A store that is down now may come up later."""
    try:
        written(graph.query("ASK { <urn:owlrewrite:nothing> rdfs:label [] }").answer, "json", {})
    except StoreError as error:
        warnings.warn(str(error), OwlRewriteWarning, stacklevel=3)


def _listening(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, OverflowError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(f"cannot listen on {host}, port {port}: {reason}") from None


def _can_fork(graph: ReasoningGraph) -> bool:
    """May workers be forked? A copy of this process would not see changes to a live store in its memory."""
    store = graph.data_store
    return store.survives_fork and (store.frozen or store.remote) and sys.platform == "linux"
