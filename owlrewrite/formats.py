"""Rows and triples in the W3C's formats, with every term as it is.

rdflib's writers change values: they round doubles in Turtle, and leave `0` and `false` empty in SPARQL's XML.
"""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from owlrewrite.errors import InputError
from owlrewrite.logic.terms import Blank, Iri, Literal, Triple, read_term
from owlrewrite.logic.vocabulary import RDF, XSD
from owlrewrite.stores.store import Answer
from owlrewrite.syntax.sparql.notation import TurtleNotation

_NEAREST_SYNTAX = {"table": "turtle", "csv": "nt", "tsv": "nt", "json": "json-ld"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_ATTRIBUTE = _IN_TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
_NAME_START = "A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff"
_IN_NAME = f"{_NAME_START}0-9.\xb7\u0300-\u036f-"
_SYNTAX_OF_RDF_XML = frozenset(
    RDF[name] for name in ("RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "Description", "li")
)


def written(answer: Answer, name: str, prefixes: Mapping[str, str], encoding: str = "utf-8") -> bytes:
    """The answer in a format. Triples take the nearest RDF syntax if it is a format for rows."""
    if answer.triples is not None:
        name = _NEAREST_SYNTAX.get(name, name)
        text = _triples(answer.triples, name, prefixes)
    elif answer.boolean is not None and name not in ("json", "xml"):  # CSV and TSV define no boolean
        text = "true\n" if answer.boolean else "false\n"
    else:
        text = {"csv": _csv, "tsv": _tsv, "json": _json, "xml": _xml}[name](answer)
    if name == "xml":
        if found := _NOT_IN_XML.search(text):
            cause = f"this answer has the control character U+{ord(found[0]):04X}, which XML cannot hold"
            raise InputError(f"{cause}; choose another format")
        return f'<?xml version="1.0" encoding="{encoding}"?>\n{text}'.encode(encoding, "xmlcharrefreplace")
    try:
        return text.encode(encoding)
    except UnicodeEncodeError as error:
        cause = f"this answer has U+{ord(text[error.start]):04X}, which cannot be written in {encoding}"
        raise InputError(cause) from None


def _tsv(answer: Answer) -> str:
    return "".join("\t".join(term or "" for term in line) + "\n" for line in (answer.columns, *answer.rows))


def _csv(answer: Answer) -> str:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(column.name for column in answer.columns)
    writer.writerows(
        [term and (term if term[0] == "_" else _fields(term)["value"]) for term in row] for row in answer.rows
    )
    return text.getvalue()


def _json(answer: Answer) -> str:
    if answer.boolean is not None:
        return json.dumps({"head": {}, "boolean": answer.boolean}) + "\n"
    names = [column.name for column in answer.columns]
    rows = [{name: _fields(term) for name, term in zip(names, row, strict=True) if term} for row in answer.rows]
    return json.dumps({"head": {"vars": names}, "results": {"bindings": rows}}, ensure_ascii=False) + "\n"


def _xml(answer: Answer) -> str:
    names = [_quoted(column.name) for column in answer.columns]
    lines = ['<sparql xmlns="http://www.w3.org/2005/sparql-results#">']
    lines.append(f"<head>{''.join(f'<variable name={name}/>' for name in names)}</head>")
    if answer.boolean is not None:
        return "\n".join([*lines, f"<boolean>{str(answer.boolean).lower()}</boolean>", "</sparql>\n"])
    lines.append("<results>")
    for row in answer.rows:
        cells = zip(names, row, strict=True)
        bindings = (f"<binding name={name}>{_xml_term(term)}</binding>" for name, term in cells if term)
        lines.append(f"<result>{''.join(bindings)}</result>")
    return "\n".join([*lines, "</results>", "</sparql>\n"])


def _xml_term(spelling: str) -> str:
    fields = _fields(spelling)
    return _element(fields.pop("type"), fields.pop("value"), fields)


def _quoted(text: str) -> str:
    return f'"{text.translate(_IN_ATTRIBUTE)}"'


def _element(name: str, text: str, attributes: Mapping[str, str]) -> str:
    """An element with text. Some parsers trim blanks at its ends, unless they are written as references."""
    content = re.sub(r"\A[ \t\n]|[ \t\n]\Z", lambda blank: f"&#{ord(blank[0])};", text.translate(_IN_TEXT))
    listed = "".join(f" {key}={_quoted(value)}" for key, value in attributes.items())
    return f"<{name}{listed}>{content}</{name}>"


def _fields(spelling: str) -> dict[str, str]:
    """A term as SPARQL's JSON has it."""
    if spelling.startswith("<<"):
        raise InputError(f"this format has no term for the quoted triple {spelling}")
    term = read_term(spelling)
    if not isinstance(term, Literal):
        return {"type": "uri", "value": term.value} if isinstance(term, Iri) else {"type": "bnode", "value": term[2:]}
    if term.language:
        return {"type": "literal", "value": term.lexical, "xml:lang": term.language}
    return {"type": "literal", "value": term.lexical} | (
        {} if term.datatype == XSD.string else {"datatype": term.datatype.value}
    )


def _triples(triples: Sequence[Triple], name: str, prefixes: Mapping[str, str]) -> str:
    if name == "nt":
        return "".join(f"{s} {p} {o} .\n" for s, p, o in triples)
    usable = {prefix: str(iri) for prefix, iri in prefixes.items() if re.fullmatch(r"([A-Za-z][\w-]*)?", prefix, re.A)}
    if name == "turtle":
        return _turtle(triples, usable)
    return _rdf_xml(triples, usable) if name == "xml" else _json_ld(triples)


def _by_subject(triples: Iterable[Triple]) -> Iterator[tuple[str, dict[str, list[str]]]]:
    """Each subject with the values of its properties, in order, and its types first."""
    subjects: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for subject, verb, value in sorted(triples, key=lambda t: (t[0], t[1] != RDF.type, t)):
        subjects[subject][verb].append(value)
    return iter(subjects.items())


def _turtle(triples: Iterable[Triple], prefixes: Mapping[str, str]) -> str:
    notation, blocks = TurtleNotation(prefixes), []
    for subject, properties in _by_subject(triples):
        lists = (
            f"{notation.verb(verb, {})} {', '.join(map(notation.constant, properties[verb]))}" for verb in properties
        )
        blocks.append(f"{notation.constant(subject)} " + " ;\n    ".join(lists) + " .\n")
    head = "".join(f"@prefix {prefix}: {Iri(iri)} .\n" for prefix, iri in sorted(notation.used.items()))
    return "\n".join([head, *blocks] if head else blocks)


def _json_ld(triples: Iterable[Triple]) -> str:
    def identifier(spelling: str) -> str:
        return spelling if spelling[0] == "_" else _fields(spelling)["value"]

    def value(spelling: str) -> dict[str, str]:
        if spelling[0] != '"':
            return {"@id": identifier(spelling)}
        keys, fields = {"value": "@value", "xml:lang": "@language", "datatype": "@type"}, _fields(spelling)
        return {key: fields[field] for field, key in keys.items() if field in fields}

    nodes = []
    for subject, properties in _by_subject(triples):
        node: dict[str, object] = {"@id": identifier(subject)}
        for verb, values in properties.items():
            if verb == RDF.type and all(each[0] != '"' for each in values):
                node["@type"] = list(map(identifier, values))
            else:
                node[identifier(verb)] = list(map(value, values))
        nodes.append(node)
    return json.dumps(nodes, ensure_ascii=False, indent=2) + "\n"


def _rdf_xml(triples: Sequence[Triple], prefixes: Mapping[str, str]) -> str:
    tags, declared = _xml_names({verb for _, verb, _ in triples}, prefixes)
    lines = ["<rdf:RDF", *(f"   xmlns:{prefix}={_quoted(iri)}" for iri, prefix in declared.items()), ">"]

    def node(spelling: str, attribute: str) -> str:
        if isinstance(term := read_term(spelling), Blank):
            return f'rdf:nodeID="b{term.label}"'  # a label may start with a digit, and an XML name may not
        return f"{attribute}={_quoted(_fields(spelling)['value'])}"

    for subject, properties in _by_subject(triples):
        lines.append(f"  <rdf:Description {node(subject, 'rdf:about')}>")
        for verb, value in ((verb, value) for verb, values in properties.items() for value in values):
            if value[0] == '"':
                keys, fields = {"xml:lang": "xml:lang", "datatype": "rdf:datatype"}, _fields(value)
                attributes = {key: fields[field] for field, key in keys.items() if field in fields}
                lines.append(f"    {_element(tags[verb], fields['value'], attributes)}")
            else:
                lines.append(f"    <{tags[verb]} {node(value, 'rdf:resource')}/>")
        lines.append("  </rdf:Description>")
    return "\n".join([*lines, "</rdf:RDF>\n"])


def _xml_names(verbs: Iterable[str], prefixes: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """The name of each property's element, and the prefix of each namespace in those."""
    preferred = {iri: prefix for prefix, iri in prefixes.items() if not re.match(r"(?i)$|xml|rdf$|ns\d+$", prefix)}
    tags, declared = {}, {RDF.prefix: "rdf"}
    for verb in sorted(verbs):
        iri = verb[1:-1]
        tail = re.split(f"[^{_IN_NAME}]", iri)[-1]
        local = re.search(f"[{_NAME_START}].*", tail)
        if local is None or verb in _SYNTAX_OF_RDF_XML:
            raise InputError(f"RDF/XML cannot spell the property {verb}; choose another format")
        namespace = iri.removesuffix(local[0])
        prefix = declared.setdefault(namespace, preferred.get(namespace, f"ns{len(declared)}"))
        tags[verb] = f"{prefix}:{local[0]}"
    return tags, declared
