"""One query sent to an endpoint: SPARQLWrapper makes the request, and this module sees it through.

SPARQLWrapper's own sending uses urllib's global opener, which passes credentials on to whichever host a redirect names,
and turns a redirected POST into a GET without the query.
"""

import html
import re
import time
import urllib.request
from collections.abc import Iterable
from dataclasses import dataclass
from email.message import Message
from functools import cache
from http.client import HTTPException, HTTPResponse
from urllib.error import URLError
from urllib.parse import urljoin, urlsplit

from owlrewrite.errors import StoreError
from owlrewrite.stores.remote.endpoint import Endpoint

MAX_REDIRECTS = 5
FIRST_PAUSE = 0.25
"""Seconds before the first retry. It doubles each time, unless the server names a pause."""
MAX_PAUSE = 30.0

_ADVICE = {
    401: "it wants a user and password, or a token, that it accepts",
    403: "these credentials may not query it",
    404: "is this the URL of its SPARQL service?",
    405: "is this the URL of its SPARQL service?",
}


class Refused(StoreError):
    """The server is there, but could not compile or run this query. It may manage simpler ones."""


@dataclass(frozen=True, slots=True)
class Response:
    """What the server sent back."""

    status: int
    headers: Message
    body: bytes


def send(endpoint: Endpoint, text: str, accept: str, default_graphs: Iterable[str] = ()) -> Response:
    """The successful response to a query."""
    request = _request(endpoint, text, accept, default_graphs)
    for attempt in range(endpoint.retries + 1):
        response = _followed(endpoint, request)
        if response.status not in (429, 503) or attempt == endpoint.retries:
            break
        asked = response.headers.get("Retry-After", "").strip()
        pause = int(asked) if re.fullmatch("[0-9]{1,9}", asked) else FIRST_PAUSE * 2 ** min(attempt, 10)
        time.sleep(min(pause, MAX_PAUSE))
    if 200 <= response.status < 300:
        return response
    tries = f" after {attempt + 1} tries" if attempt else ""
    detail = _ADVICE.get(response.status) or summary(endpoint, response.body)
    kind = Refused if response.status in (400, 413, 500) else StoreError
    raise kind(f"{endpoint} answered HTTP {response.status}{tries}" + (f": {detail}" if detail else ""))


def summary(endpoint: Endpoint, body: bytes) -> str:
    """The start of a body, as one line that is safe to print."""
    text = endpoint.without_secrets(body[:20_000].decode(errors="replace")).partition("\n\nSPARQL query:")[0]
    if text.lstrip()[:1] == "<":
        text = endpoint.without_secrets(html.unescape(re.sub(r"<[^<>]*>", " ", text)))
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return line if len(line) <= 300 else line[:300] + "…"


def _request(endpoint: Endpoint, text: str, accept: str, default_graphs: Iterable[str]) -> urllib.request.Request:
    from SPARQLWrapper import POST, SELECT, SPARQLWrapper  # it imports rdflib

    wrapper = SPARQLWrapper(endpoint.url, agent="owlrewrite")
    wrapper.setMethod(POST)
    wrapper.setOnlyConneg(True)
    wrapper.queryString, wrapper.queryType = text, SELECT  # `setQuery` guesses the type, and may guess an update
    wrapper.addCustomHttpHeader("Accept", accept)
    for graph in default_graphs:
        wrapper.addParameter("default-graph-uri", graph)
    return wrapper._createRequest()


def _followed(endpoint: Endpoint, request: urllib.request.Request) -> Response:
    deadline = time.monotonic() + endpoint.timeout
    url, body = request.full_url, request.data
    try:
        for _ in range(MAX_REDIRECTS + 1):
            headers = dict(request.headers)
            if authorization := endpoint.authorization_for(url):
                headers["Authorization"] = authorization
            with _opener().open(urllib.request.Request(url, body, headers), timeout=_left(deadline)) as response:
                if response.status not in (301, 302, 303, 307, 308) or "Location" not in response.headers:
                    return Response(response.status, response.headers, _read(endpoint, response, deadline))
            url, body = urljoin(url, response.headers["Location"]), None if response.status == 303 else body
            if urlsplit(url).scheme not in ("http", "https"):
                raise StoreError(f"{endpoint} redirects to something other than HTTP")
    except (OSError, HTTPException, ValueError) as error:
        raise StoreError(_failure(endpoint, error)) from None
    raise StoreError(f"{endpoint} redirects more than {MAX_REDIRECTS} times")


def _read(endpoint: Endpoint, response: HTTPResponse, deadline: float) -> bytes:
    body = bytearray()
    while chunk := response.read1(1 << 20):
        body += chunk
        _left(deadline)
        if len(body) > endpoint.max_response_bytes:
            raise StoreError(f"{endpoint} sent more than {endpoint.max_response_bytes:,} bytes (`max_response_bytes`)")
    if response.length:
        raise StoreError(f"{endpoint} broke off its answer, {response.length:,} bytes before the end")
    return bytes(body)


def _left(deadline: float) -> float:
    if (left := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return left


def _failure(endpoint: Endpoint, error: Exception) -> str:
    cause = error.reason if isinstance(error, URLError) else error
    if isinstance(cause, TimeoutError):
        return f"{endpoint} did not answer within {endpoint.timeout:g} s (`timeout`)"
    detail = summary(endpoint, str(getattr(cause, "strerror", None) or cause).encode(errors="replace"))
    return f"cannot reach {endpoint}: {detail}" if isinstance(error, URLError) else f"{endpoint} broke off: {detail}"


@cache
def _opener() -> urllib.request.OpenerDirector:
    """It speaks HTTP alone, follows nothing, and returns a response of any status."""
    opener = urllib.request.OpenerDirector()
    for handler in (urllib.request.ProxyHandler(), urllib.request.HTTPHandler(), urllib.request.HTTPSHandler()):
        opener.add_handler(handler)
    return opener
