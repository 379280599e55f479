"""From a SPARQL query to the plans of its patterns, and from those to answers on some data."""
