"""Plans printed as SPARQL."""
