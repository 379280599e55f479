"""The names of RDF, RDFS, OWL, XML Schema and SWRL."""

from owlrewrite.logic.terms import Iri


class Namespace:
    """`OWL.Thing` and `OWL["Thing"]` are the IRI of that name."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix

    def __getitem__(self, name: str) -> Iri:
        return Iri(self.prefix + name)

    def __getattr__(self, name: str) -> Iri:
        if name.startswith("__"):
            raise AttributeError(name)
        self.__dict__[name] = iri = self[name]
        return iri

    def __contains__(self, spelling: str) -> bool:
        return spelling[0] == "<" and spelling.startswith(self.prefix, 1)


RDF = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#")
RDFS = Namespace("http://www.w3.org/2000/01/rdf-schema#")
OWL = Namespace("http://www.w3.org/2002/07/owl#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
SWRL = Namespace("http://www.w3.org/2003/11/swrl#")
SWRLB = Namespace("http://www.w3.org/2003/11/swrlb#")

STANDARD_PREFIXES = {"rdf": RDF.prefix, "rdfs": RDFS.prefix, "owl": OWL.prefix, "xsd": XSD.prefix}
ANNOTATIONS = frozenset([RDFS.label, RDFS.comment, RDFS.seeAlso, RDFS.isDefinedBy, OWL.deprecated, OWL.versionInfo])
RESERVED_NAMESPACES = (RDF, RDFS, OWL, XSD, SWRL, SWRLB)
_RESERVED = tuple("<" + namespace.prefix for namespace in RESERVED_NAMESPACES)


def is_reserved(spelling: str) -> bool:
    """Is this a name of the languages themselves, rather than of the user's domain?"""
    return spelling.startswith(_RESERVED)


def number_datatype(numeral: str) -> Iri:
    """The datatype of a number that is written bare, as in Turtle."""
    return XSD.double if "e" in numeral.lower() else XSD.decimal if "." in numeral else XSD.integer
