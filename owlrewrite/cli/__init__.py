"""The `owlrewrite` command."""

from owlrewrite.cli.main import main

__all__ = ["main"]
