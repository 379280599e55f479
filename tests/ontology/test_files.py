import codecs
import gzip
import warnings

import pyoxigraph as ox
import pytest
from hypothesis import given
from hypothesis import strategies as st

from owlrewrite.errors import InputError, OwlRewriteWarning
from owlrewrite.syntax import files, grammars, iris
from tests.ontology.samples import ZOO, ZOO_AXIOMS, shown

SAVED = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "blank lines": lambda text: f"\n\n  {text}\n\n".encode(),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("syntax", ZOO)
def test_each_way_to_save_gives_the_same_ontology(load, syntax, way):
    ontology = load(SAVED[way](ZOO[syntax]))
    assert (shown(ontology.axioms), list(ontology.labels.values())) == (ZOO_AXIOMS, ["the\ncafé"])
    assert ["Latin-1" in warning for warning in ontology.warnings] == [True] * (way == "latin-1")


@given(
    text=st.text("aé€\n", max_size=20), size=st.integers(4, 9), encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"])
)
def test_the_size_of_the_pieces_does_not_matter(text, size, encoding):
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        patch.setattr(files, "_CHUNK", size)
        warnings.simplefilter("ignore")
        data = ("\n" + text.replace("é€", "é €")).replace("\n", "\r\n").encode(encoding)
        assert files.decode(data, "f") == "\n" + text.replace("é€", "é €")


def test_a_declared_encoding_is_obeyed_and_a_guess_is_said():
    assert files.decode('<?xml version="1.0" encoding="KOI8-R"?>я'.encode("koi8-r"), "f").endswith("я")
    with pytest.warns(OwlRewriteWarning, match="f:2: the file is not UTF-8"):
        assert files.decode(b"a\n\x93b\x94", "f") == "a\n“b”"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("é\n".encode() + b"\xe9 ", "f:2: byte 0xE9 is not valid UTF-8"),
        (gzip.compress(b"abc" * 99)[:-9], "damaged or cut short"),
        (b"PK\x03\x04", "zip archive"),
        (b'<?xml version="1.0" encoding="rot13"?>', "unknown encoding"),
    ],
)
def test_undecodable_bytes(data, cause):
    with pytest.raises(InputError, match=cause):
        files.decode(data, "f")


def test_unreadable_paths(tmp_path):
    for path, cause in ((tmp_path / "absent", "no such file"), (tmp_path, "directory"), ("a\0", "no such file")):
        with pytest.raises(InputError, match=cause):
            files.read_text(path)


@given(
    segments=st.lists(st.sampled_from(["a", "b", ".", ".."]), max_size=3),
    start=st.sampled_from(["", "/", "//host/"]),
    end=st.sampled_from(["", "#", "#f", "?q"]),
    base=st.sampled_from(["http://e.org/x/y", "http://e.org", "file:///x/y/#f", "tag://h/x/"]),
)
def test_references_resolve_as_in_oxigraph(segments, start, end, base):
    reference = start + "/".join(segments if start != "//host/" else []) + end
    (quad,) = ox.parse(f"<{reference}> <urn:p> 1 .", ox.RdfFormat.TURTLE, base_iri=base)
    assert iris.resolved(reference, base) == quad.subject.value


def test_parser_tables_are_cached_only_where_no_one_else_can_write(tmp_path, monkeypatch):
    def fresh_parse():
        monkeypatch.setattr(grammars, "_parsers", {})
        return [tree.data for tree in grammars.parser("dlgp").parse("@una").children]

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert fresh_parse() == fresh_parse() == ["una"]
    (cache,) = (tmp_path / "owlrewrite").iterdir()
    cache.write_bytes(b"damaged")
    cache.parent.chmod(0o777)
    assert (fresh_parse(), cache.read_bytes()) == (["una"], b"damaged")
    cache.parent.chmod(0o700)
    assert fresh_parse() == ["una"]
    assert cache.read_bytes() != b"damaged"
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
    assert fresh_parse() == ["una"]
