"""Grammars and printers: SPARQL, DLGP, and the OWL functional and Manchester syntaxes."""
