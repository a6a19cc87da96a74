"""Imports run one way."""

import ast
from pathlib import Path

import pytest

import scbands

PACKAGE = Path(scbands.__file__).parent
BENEATH_A_FUNCTION = {"common", "inputs", "smoothing", "calibrated", "results"}
MAY_IMPORT = {
    "common": set(),
    "files": {"common"},
    "inputs": {"common"},
    "smoothing": {"common"},
    "calibrated": {"common", "inputs", "smoothing"},
    "results": {"common", "inputs", "smoothing", "calibrated"},
    "datasets": {"common", "files"},
    "designs": {"common", "inputs"},
    "mean": BENEATH_A_FUNCTION,
    "heteroskedasticity": BENEATH_A_FUNCTION,
    "difference": BENEATH_A_FUNCTION,
    # A paper's method may use an earlier paper's.
    "variance": BENEATH_A_FUNCTION | {"mean"},
    "timeseries": BENEATH_A_FUNCTION | {"mean", "variance"},
    "correlation": BENEATH_A_FUNCTION | {"variance", "designs"},
    "simulation": BENEATH_A_FUNCTION | {"mean", "designs"},
}
PUBLISHED = {"DEGREES", "fit_spline", "shape_matrix", "published_family", "bic_basis", "first_step"}
MODULES = [
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
    for path in sorted(PACKAGE.rglob("[a-z]*.py"))
]


def imports(module):
    """The dotted name of everything that a module takes from the package."""
    tree = ast.parse((PACKAGE / f"{module.replace('.', '/')}.py").read_text("utf-8"))
    found = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0
            found += [f"{node.module}.{each.name}" for each in node.names]
        elif isinstance(node, ast.Import):
            found += [each.name for each in node.names]
    return [name.removeprefix("scbands.") for name in found if name.startswith("scbands")]


def layer(name):
    return name.split(".")[0]


@pytest.mark.parametrize("module", [each for each in MODULES if layer(each) != "cli"])
def test_a_module_imports_only_from_beneath_it(module):
    assert {layer(name) for name in imports(module)} <= MAY_IMPORT[layer(module)] | {layer(module)}


def test_chapters_share_only_their_published_methods():
    taken = [name for each in ("variance", "timeseries", "correlation") for name in imports(each)]
    shared = {name.split(".")[1] for name in taken if layer(name) in ("mean", "variance")}
    assert shared == PUBLISHED


def test_no_module_takes_anothers_private_names():
    assert [name for module in MODULES for name in imports(module) if "._" in name] == []
