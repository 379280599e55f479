"""OWL reasoning for any RDF store, by rewriting SPARQL queries."""
