"""The one place that turns a user's file into text: gzip, encodings and line ends are all told from the content."""

import codecs
import gzip
import io
import os
import re
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TypeAlias

from owlrewrite.errors import InputError, LimitError, OwlRewriteWarning

Path: TypeAlias = str | os.PathLike[str]
Progress: TypeAlias = Callable[[int, int], None]
"""Called with the bytes of the file that were read, and its size."""
Warn: TypeAlias = Callable[[str], object]

MAX_TEXT = 2 << 30
"""Characters in a file that is read whole. Data files are streamed, and have no such limit."""
MAX_GZIP_RATIO = 300
"""How many times its size a gzipped file may unpack to, once past `FREE_GZIP_BYTES`. N-Triples reaches about 50."""
FREE_GZIP_BYTES = 32 << 20

_CHUNK = 1 << 18
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh91AY": "bzip2", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}


def issue_warning(message: str) -> None:
    """Issues an `OwlRewriteWarning`."""
    warnings.warn(message, OwlRewriteWarning, stacklevel=2)


def read_text(path: Path, warn: Warn = issue_warning) -> str:
    """The whole text of a file, with `\\n` line ends."""
    return _joined(stream_text(path, warn=warn), os.fspath(path))


def decode(data: bytes, source: str, warn: Warn = issue_warning) -> str:
    """As `read_text`, for bytes that came from elsewhere. `source` names them in messages."""
    return _joined(_text(io.BufferedReader(io.BytesIO(data)), source, warn), source)


def stream_text(path: Path, progress: Progress | None = None, warn: Warn = issue_warning) -> Iterator[str]:
    """The text of a file, piece by piece, in constant memory."""
    source = os.fspath(path)
    if "\0" in source:
        raise InputError("no such file", repr(source))
    try:
        with open(source, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            for piece in _text(file, source, warn):
                if progress and file.seekable():
                    progress(file.tell(), size)
                yield piece
    except FileNotFoundError:
        raise InputError("no such file", source) from None
    except IsADirectoryError:
        raise InputError("this is a directory; name a file in it", source) from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}", source) from None


def _joined(pieces: Iterable[str], source: str) -> str:
    kept, size = [], 0
    for piece in pieces:
        size += len(piece)
        if size > MAX_TEXT:
            raise LimitError(f"the file is past the limit of {MAX_TEXT >> 30} GiB of text", source)
        kept.append(piece)
    return "".join(kept)


def _text(file: io.BufferedReader, source: str, warn: Warn) -> Iterator[str]:
    chunks: Iterator[bytes] = iter(lambda: file.read(_CHUNK), b"")
    if file.peek(2).startswith(b"\x1f\x8b"):
        chunks = _unpacked(file, source)
    return _with_line_feeds(_decoded(chunks, source, warn))


class _Counted(io.RawIOBase):
    """Counts the bytes that are read, also from a pipe."""

    def __init__(self, file: io.BufferedReader) -> None:
        self.file, self.count = file, 0

    def read(self, size: int = -1) -> bytes:
        data = self.file.read(size)
        self.count += len(data)
        return data


def _unpacked(file: io.BufferedReader, source: str) -> Iterator[bytes]:
    packed, size = _Counted(file), 0
    try:
        with gzip.GzipFile(fileobj=packed, mode="rb") as unpacked:
            while chunk := unpacked.read(_CHUNK):
                size += len(chunk)
                if size > max(FREE_GZIP_BYTES, MAX_GZIP_RATIO * packed.count):
                    cause = f"the file unpacks to more than {MAX_GZIP_RATIO} times its size, which is the limit"
                    raise LimitError(f"{cause}; if that is right, unpack it first", source)
                yield chunk
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"the gzip file is damaged or cut short: {error}", source) from None


def _encoding(head: bytes, source: str) -> str:
    """The encoding that the start of a file shows or declares, and otherwise UTF-8."""
    for mark, name in _BOMS:
        if head.startswith(mark):
            return name
    for mark, name in _ARCHIVES.items():
        if head.startswith(mark):
            raise InputError(f"this is a {name} archive; unpack it first, or use gzip", source)
    zeros = [byte == 0 for byte in head[:4]]
    if zeros in ([False, True, False, True], [True, False, True, False]):
        return "utf-16-be" if zeros[0] else "utf-16-le"
    if b"\0" in head[:64]:
        raise InputError("this is a binary file, not text", source)
    declared = re.match(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.:-]+)", head)
    if not declared:
        return "utf-8"
    try:
        name = codecs.lookup(declared[1].decode()).name
        b"<".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {declared[1].decode()}", source, 1) from None
    # The declaration was just read as ASCII, so one that says UTF-16 is left over from before a conversion.
    return "utf-8" if name.startswith(("utf", "ascii")) else name


def _decoded(chunks: Iterator[bytes], source: str, warn: Warn) -> Iterator[str]:
    head = next(chunks, b"")
    encoding = _encoding(head, source)
    decoder = codecs.getincrementaldecoder(encoding)()
    may_be_legacy, line = encoding == "utf-8" and not head.startswith(codecs.BOM_UTF8), 1
    for number, chunk in enumerate(chain([head], chunks, [b""])):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            before = error.object[: error.start]
            place = line + before.count(b"\n")
            if not (may_be_legacy and before.isascii()):
                cause = f"byte 0x{error.object[error.start]:02X} is not valid {encoding.upper()}"
                raise InputError(f"{cause}; save the whole file as UTF-8", source, place) from None
            cause = "the file is not UTF-8, so it is read as Latin-1 (Windows-1252); if it is not, save it as UTF-8"
            warn(f"{source}:{place}: {cause}")
            yield from map(_from_latin, chain([error.object], chunks))
            return
        except UnicodeError as error:
            raise InputError(f"cannot decode the file as {encoding}: {error}", source, line) from None
        may_be_legacy = may_be_legacy and text.isascii()
        line += text.count("\n")
        yield text if number else text.lstrip("\ufeff")


def _from_latin(chunk: bytes) -> str:
    try:
        return chunk.decode("cp1252")
    except UnicodeDecodeError:
        return chunk.decode("latin-1")


def _with_line_feeds(pieces: Iterable[str]) -> Iterator[str]:
    """CRLF becomes LF. A lone CR does so only in a file that ends its lines that way: elsewhere it is content."""
    held, has_line_feeds = "", False
    for piece in pieces:
        piece, held = held + piece, ""
        has_line_feeds = has_line_feeds or "\n" in piece
        if "\r" in piece:
            if piece.endswith("\r"):
                piece, held = piece[:-1], "\r"
            piece = piece.replace("\r\n" if has_line_feeds else "\r", "\n")
        if piece:
            yield piece
    if held:
        yield "\n"
