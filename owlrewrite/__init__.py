"""OWL reasoning for any RDF store, by rewriting SPARQL queries."""

from owlrewrite.errors import OwlRewriteError, OwlRewriteWarning
from owlrewrite.reasoner import Reasoner
from owlrewrite.stores.remote.endpoint import Endpoint

__all__ = ["Endpoint", "OwlRewriteError", "OwlRewriteWarning", "Reasoner"]
