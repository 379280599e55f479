"""Forward reasoning with one context for each set of classes that occurs. docs/canonical-model.md has the argument."""
