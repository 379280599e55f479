"""The address of a remote store, and how to talk to it."""

import base64
import os
import re
from collections.abc import Iterable
from typing import Any, Self
from urllib.parse import quote, unquote, urlsplit, urlunsplit

from owlrewrite.errors import InputError

SERVERS = ("oxigraph", "virtuoso", "standard")


class Endpoint:
    """A SPARQL 1.1 Protocol endpoint, which is only ever sent queries. Making one opens no connection.

    Credentials are `user` and `password` (or both in the URL) for basic authentication, or a bearer `token`.
    `timeout` is the seconds that one request may take, and `retries` how often it is repeated on 429 and 503.
    `default_graphs` are the graphs that hold the data. `max_rows` is where the server cuts results without saying so.
    `server` is one of `SERVERS`, for a server whose `Server` header a proxy hides.
    """

    def __init__(
        self,
        url: str,
        *,
        timeout: float = 60.0,
        retries: int = 3,
        user: str | None = None,
        password: str | None = None,
        token: str | None = None,
        default_graphs: str | Iterable[str] = (),
        max_rows: int | None = None,
        max_response_bytes: int = 1 << 30,
        server: str | None = None,
    ) -> None:
        self.url, user_in_url, password_in_url = _checked_url(url)
        if user is None:
            user, password = user_in_url, password_in_url if password is None else password
        self._authorization = _authorization(user, password, token)
        self._secrets = (token, password, (self._authorization or "").partition(" ")[2], urlsplit(self.url).query)
        if not isinstance(timeout, int | float) or not 0 < timeout <= 1e6:
            raise InputError("timeout must be a number of seconds above 0, and at most a million")
        limits = [("retries", retries, 0), ("max_response_bytes", max_response_bytes, 1)]
        for name, number, least in limits if max_rows is None else [*limits, ("max_rows", max_rows, 1)]:
            if not isinstance(number, int) or number < least:
                raise InputError(f"{name} must be a whole number, at least {least}")
        if server not in (None, *SERVERS):
            raise InputError(f"unknown server {server!r}; choose one of {', '.join(SERVERS)}")
        self.timeout, self.retries, self.server = timeout, retries, server
        self.max_rows, self.max_response_bytes = max_rows, max_response_bytes
        self.default_graphs = tuple(map(str, [default_graphs] if isinstance(default_graphs, str) else default_graphs))
        for graph in self.default_graphs:
            if not re.fullmatch(r'[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\]*', graph):
                raise InputError(f"a default graph is named by a full IRI, without brackets, not by {graph!r}")

    @classmethod
    def from_environment(cls, url: str, **options: Any) -> Self:
        """With the credentials in `OWLREWRITE_USER` and `OWLREWRITE_PASSWORD`, or in `OWLREWRITE_TOKEN`."""
        found = {name: os.environ.get(f"OWLREWRITE_{name.upper()}") or None for name in ("user", "password", "token")}
        return cls(url, **{**found, **options})

    def __str__(self) -> str:
        """The URL without its query string, which may hold a key."""
        return self.url.partition("?")[0]

    def __repr__(self) -> str:
        return f"Endpoint({str(self)!r})"

    def authorization_for(self, url: str) -> str | None:
        """The `Authorization` header, if the URL is on this very server, or on its HTTPS twin."""
        scheme, host, port = origin = _origin(self.url)
        allowed = (origin, ("https", host, 443)) if (scheme, port) == ("http", 80) else (origin,)
        return self._authorization if _origin(url) in allowed else None

    def without_secrets(self, text: str) -> str:
        """Text from the server, which may echo what it was sent."""
        for secret in sorted(filter(None, self._secrets), key=len, reverse=True):
            text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
        return text


def _origin(url: str) -> tuple[str, str | None, int]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)


def _checked_url(url: str) -> tuple[str, str | None, str | None]:
    """The URL without its credentials, and those. An error does not quote it: they may be why it is malformed."""
    try:
        parts = urlsplit(str(url).strip())
        host = parts.netloc.rpartition("@")[2]
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0 or " " in host:
            raise ValueError
        host = host.encode("idna").decode()
        path, query = (quote(part, safe="%/:=&?~+!$,;'@()*[]") for part in (parts.path, parts.query))
    except ValueError:
        raise InputError("the endpoint must be a URL such as http://localhost:7878/sparql") from None
    user, password = (None if part is None else unquote(part) for part in (parts.username, parts.password))
    return urlunsplit((parts.scheme, host, path, query, "")), user, password


def _authorization(user: str | None, password: str | None, token: str | None) -> str | None:
    if token is not None:
        if user is not None or password is not None:
            raise InputError("give the endpoint a user and password, or a token, but not both")
        if not token or not all("!" <= character <= "~" for character in token):
            raise InputError("the endpoint's token must be printable ASCII, with no space or line end")
        return f"Bearer {token}"
    if user is None:
        if password is not None:
            raise InputError("the endpoint has a password but no user")
        return None
    if ":" in user:
        raise InputError("basic authentication cannot carry a user name with a colon")
    return "Basic " + base64.b64encode(f"{user}:{password or ''}".encode(errors="surrogateescape")).decode()
