"""What a test needs beyond the core. Without it the test skips with the reason, and in CI it fails."""

import importlib.util
import os
import shutil
import sys
from pathlib import Path

import pytest


def missing(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason, allow_module_level=True)


def need_module(name, extra):
    if importlib.util.find_spec(name) is None:
        missing(f"needs {name}: pip install '.[{extra}]'")


def need_program(name, package):
    found = shutil.which(name, path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}")
    return found or missing(f"needs the program {name}, from {package}")
