"""Imports run one way."""

import ast
from importlib.util import resolve_name

import pytest

from tools.project import ROOT

BASE = {"errors", "limits", "__version__"}
MAY_USE = {
    "methods": BASE,
    "files": BASE | {"methods"},
    "report": BASE | {"methods"},
    "gis": BASE | {"methods", "files", "grass", "grass_session"},
}


def imported(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", MAY_USE)
def test_a_layer_uses_only_those_below_it(layer):
    names = {name for path in ROOT.glob(f"grass_change/{layer}/*.py") for name in imported(path)}
    used = {x.removeprefix("grass_change.").split(".")[0] for x in names if x.startswith("grass")}
    assert used
    assert used <= MAY_USE[layer] | {layer}


def test_raw_library_calls_stay_in_one_file():
    users = {
        path.name
        for path in ROOT.glob("grass_change/**/*.py")
        if any(name.startswith("grass.lib") for name in imported(path))
    }
    assert users == {"libraster.py"}
