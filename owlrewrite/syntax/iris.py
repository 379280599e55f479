"""Making absolute, valid IRIs of what files hold."""

import re
from urllib.parse import quote, urljoin

import pyoxigraph

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_PARTS = re.compile(r"([^:]*:(?://[^/?#]*)?)([^#]*)(#?)(.*)", re.DOTALL)
_INVALID = re.compile(r'%(?![0-9A-Fa-f]{2})|[\x00-\x20\x7f-\x9f<>"{}|^`\\\[\]#\ue000-\uf8ff\ufdd0-\ufdef\ufff0-\uffff]')


def is_absolute(reference: str) -> bool:
    """Does this reference start with a scheme?"""
    return _SCHEME.match(reference) is not None


def resolved(reference: str, base: str) -> str:
    """RFC 3986's resolution, for any scheme, and keeping an empty fragment."""
    if is_absolute(reference):
        return reference
    path, mark, fragment = reference.partition("#")
    base = base.partition("#")[0]
    if path and is_absolute(base):
        scheme, _, rest = base.partition(":")
        try:
            if rest.startswith("//"):  # urljoin knows only a list of schemes, and drops an empty authority
                joined = urljoin("http://-" + rest[2:], path)
                base = f"{scheme}:" + (path if path.startswith("//") else "//" + joined[len("http://-") :])
            else:
                base = f"{scheme}:{path if path.startswith('/') else rest[: rest.rfind('/') + 1] + path}"
        except ValueError:
            return reference
    return base + mark + fragment


def repaired(iri: str) -> str | None:
    """The IRI with the characters that it may not hold percent-encoded, or `None` if that does not make it valid."""
    if _is_valid(iri):
        return iri
    parts = _PARTS.fullmatch(iri.strip(" "))
    if not parts or re.search(r"[\n<>]", iri):  # these are the marks of a bracket or quote that was not closed
        return None
    start, path, mark, fragment = parts.groups()
    path, fragment = (_INVALID.sub(lambda bad: quote(bad[0], safe=""), part) for part in (path, fragment))
    iri = start.replace(" ", "%20") + path + mark + fragment
    return iri if _is_valid(iri) else None


def _is_valid(iri: str) -> bool:
    try:
        pyoxigraph.NamedNode(iri)
    except ValueError:
        return False
    return True
