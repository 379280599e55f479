"""What each pass of the compiler makes of small inputs. The cases are in `fixtures/`."""

from owlrewrite.rewriting.extract_module import prune
from owlrewrite.rewriting.fold import fold
from owlrewrite.rewriting.normal_form.to_rules import datalog, existential_rules
from tests.rewriting.passes import Compilation, fixtures


def normalised(compilation):
    normaliser = compilation.knowledge.normaliser
    statements = [statement for axiom in compilation.reasoner.axioms for statement in normaliser.statements(axiom)]
    inventing = [rule for rule in existential_rules(statements) if len(rule.head) > 1]
    return compilation.rules([*datalog(statements), *inventing])


def rolled_up(compilation):
    rolled, _ = compilation.prepared()
    return [", ".join(map(compilation.atom, rolled.atoms)), *compilation.rules(datalog(rolled.rules))]


def extracted(compilation):
    """The classes whose names start with `Empty` have no facts."""
    _, module = compilation.prepared()
    module = prune(module, {predicate for predicate in module.storable if "Empty" not in predicate.name})
    origins = {origin for statement in module.statements for origin in getattr(statement, "origins", ())}
    return sorted(map(compilation.knowledge.show, origins))


def saturated(compilation):
    return compilation.rules(datalog(compilation.saturated()[1].consequences))


def folded(compilation):
    return compilation.rules(fold(*compilation.saturated(), compilation.knowledge.compile_options)[0])


@fixtures("normalise")
def test_normalise(world, fixture):
    assert normalised(Compilation(world, fixture)) == fixture.expected


@fixtures("roll_up")
def test_roll_up(world, fixture):
    assert rolled_up(Compilation(world, fixture)) == fixture.expected


@fixtures("extract_module")
def test_extract_module_and_prune(world, fixture):
    assert extracted(Compilation(world, fixture)) == fixture.expected


@fixtures("saturate")
def test_saturate(world, fixture):
    assert saturated(Compilation(world, fixture)) == fixture.expected


@fixtures("fold")
def test_fold(world, fixture):
    assert folded(Compilation(world, fixture)) == fixture.expected


@fixtures("unfold")
def test_unfold(world, fixture):
    assert Compilation(world, fixture).sparql() == fixture.expected


@fixtures("minimal_union")
def test_the_whole_pipeline_as_a_minimal_union(world, fixture):
    assert Compilation(world, fixture).sparql(form="ucq") == fixture.expected


@fixtures("completeness")
def test_completeness(world, fixture):
    assert list(map(str, Compilation(world, fixture).reasoner.rewrite(fixture.query).gaps)) == fixture.expected
