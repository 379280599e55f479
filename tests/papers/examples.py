"""Runs a paper's example through the public API, and records which source modules did the work."""

import re
import sys
from contextlib import contextmanager
from inspect import CO_NEWLOCALS
from itertools import product
from pathlib import Path

import pyoxigraph

import owlrewrite
from tests.written import EX, complete, short

# Each algorithm is the start of a path inside the package.
ALN_FLE_RULES = "rewriting/saturation/aln_fle_rules"
BACKWARD_CHAINING = "existential_rules/backward_chaining"
CHASE = "existential_rules/chase"
COUNTERMODEL = "rewriting/countermodel/"
DEPENDENCY_GRAPH = "existential_rules/dependency_graph"
FOLDING = "rewriting/fold"
PIECE_UNIFIERS = "existential_rules/piece_unifiers"
ROLL_UP = "rewriting/roll_up"
SATURATION = "rewriting/saturation/saturate"
TABLEAU = "verification/"
CASES = "canonical_model/cases"
UCQ = "plan/ucq/"

PACKAGE = Path(owlrewrite.__file__).parent


class Trace:
    """The source files in which a function returned or yielded a result. A step with nothing to do leaves no trace."""

    def __init__(self):
        self._files = set()

    @contextmanager
    def recording(self):
        before = sys.getprofile()
        sys.setprofile(self._record)
        try:
            yield
        finally:
            sys.setprofile(before)

    def _record(self, frame, event, value):
        if event != "return" or value is None or value is False:
            return
        if type(value) in (list, tuple, set, frozenset, dict) and not value:
            return
        code = frame.f_code
        if code.co_flags & CO_NEWLOCALS and not code.co_name.startswith("<"):
            self._files.add(code.co_filename)

    def __contains__(self, algorithm):
        assert any(PACKAGE.glob(f"{algorithm}*")), f"there is no {algorithm} in the package"
        return any(Path(file).as_posix().startswith(f"{PACKAGE.as_posix()}/{algorithm}") for file in self._files)

    def __repr__(self):
        return " ".join(sorted(Path(file).stem for file in self._files if Path(file).is_relative_to(PACKAGE)))


class Example:
    """Rows are written as `short` gives them, and the answer to an ASK as a boolean."""

    def __init__(self, reasoner, data):
        self.reasoner, self.data = reasoner, data

    def rewrites(self, query, rows):
        """`graph.query` and the rewriting on a bare store both give all these rows, with no tableau."""
        ran = self.answers(query, rows)
        with ran.recording():
            rewriting = self.reasoner.rewrite(query)
        assert rewriting.complete, list(map(str, rewriting.gaps))
        assert self._on_bare_store(rewriting) == rows
        assert TABLEAU not in ran and CASES not in ran
        return ran

    def needs_the_data(self, query, rows, *, rewritten):
        """`graph.query` gives all these rows, while the rewriting admits a gap and gives those in `rewritten`."""
        ran = self.answers(query, rows)
        rewriting = self.reasoner.rewrite(query)
        assert not rewriting.complete
        assert rewriting.gaps
        assert set(rewritten) <= set(self._on_bare_store(rewriting)) <= set(rows)
        return ran

    def has_union(self, query, *branches):
        """The minimal union has just these conjunctive queries, up to homomorphism. One reads `X: A(X), r(X, Y)`."""
        ran = Trace()
        with ran.recording():
            union = self.reasoner.rewrite(query, form="ucq", to="dlgp")
        assert union.complete, list(map(str, union.gaps))
        found = [_read(*parts) for parts in re.findall(r"\?\s*(?:\((.*?)\))?\s*:-(.*)", union.text.replace(EX, ""))]
        assert union.size == len(found) == len(branches), union.text
        for branch in branches:
            expected = _read(*branch.split(":"))
            assert any(_maps(one, expected) and _maps(expected, one) for one in found), f"{branch}\n{union.text}"
        assert UCQ in ran
        return ran

    def check(self):
        return self.reasoner.over(self.data).check()

    def answers(self, query, rows):
        """`graph.query` gives these rows, and calls them complete."""
        ran, graph = Trace(), self.reasoner.over(self.data)
        with ran.recording():
            assert complete(graph.query(query)) == rows
        return ran

    def _on_bare_store(self, rewriting):
        store = pyoxigraph.Store()
        store.load(path=self.data)
        result = store.query(rewriting.sparql)
        if isinstance(result, pyoxigraph.QueryBoolean):
            return bool(result)
        return short([term.value for term in row] for row in result)


def _read(answer, body):
    """The atoms of a conjunctive query, as tuples of words. The answer is one of them."""
    atoms = re.findall(r"(\w+)>?\((.*?)\)", body)
    return {(predicate, *re.findall(r"\w+", terms)) for predicate, terms in [("?", answer), *atoms]}


def _maps(source, target):
    """Is there a homomorphism? A variable starts with a capital letter."""
    variables = sorted({term for atom in source for term in atom[1:] if term[0].isupper()})
    terms = {term for atom in target for term in atom[1:]}
    images = (dict(zip(variables, values, strict=True)) for values in product(terms, repeat=len(variables)))
    return any(all((p, *(image.get(t, t) for t in row)) in target for p, *row in source) for image in images)
