import pytest

from owlrewrite.ontology.loading import load_ontology
from tests.ontology.samples import PREFIXES


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def load(write):
    """Loads a document whose name says nothing of its syntax."""
    return lambda content: load_ontology(write("ontology.owl", content))


@pytest.fixture
def turtle(load):
    return lambda text: load(PREFIXES + text)
