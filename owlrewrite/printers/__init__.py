"""Plans as text: SPARQL, SQL and DLGP."""
