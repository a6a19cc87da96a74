"""Imports run one way, and the pages point to what is there."""

import ast
import json
import re
from pathlib import Path

import pytest

import scbands
from tests.prose import prose_of

PACKAGE = Path(scbands.__file__).parent
ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = [each for each in ROOT.glob("nbs/**/*.ipynb") if "checkpoints" not in str(each)]
DEFAULT_METHOD = {"model", "inference", "diagnostics"}
BENEATH_A_FUNCTION = {"common", "inputs", "smoothing", *DEFAULT_METHOD, "results"}
MAY_IMPORT = {
    "common": set(),
    "files": {"common"},
    "inputs": {"common", "smoothing"},
    "smoothing": {"common"},
    "model": {"common", "inputs", "smoothing"},
    "inference": {"common", "inputs", "smoothing", "model"},
    "diagnostics": {"common", "inputs", "smoothing", "model", "inference"},
    "results": {"common", "inputs", "smoothing", *DEFAULT_METHOD},
    "datasets": {"common", "files"},
    "designs": {"common", "inputs"},
    "mean": BENEATH_A_FUNCTION,
    "heteroskedasticity": BENEATH_A_FUNCTION,
    "difference": BENEATH_A_FUNCTION | {"hazard", "timeseries"},
    "effect": BENEATH_A_FUNCTION,
    "hazard": BENEATH_A_FUNCTION,
    "probability": BENEATH_A_FUNCTION,
    "rate": BENEATH_A_FUNCTION,
    "quantile": BENEATH_A_FUNCTION,
    "centile": BENEATH_A_FUNCTION | {"quantile"},
    "comparison": BENEATH_A_FUNCTION | {"difference", "hazard"},
    "parametric": BENEATH_A_FUNCTION,
    "plotting": BENEATH_A_FUNCTION | {"mean"},
    # A paper's method may use an earlier paper's.
    "variance": BENEATH_A_FUNCTION | {"mean"},
    "timeseries": BENEATH_A_FUNCTION | {"mean", "variance"},
    "correlation": BENEATH_A_FUNCTION | {"variance", "designs"},
    "simulation": BENEATH_A_FUNCTION | {"mean", "designs"},
}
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


def test_no_module_takes_anothers_private_names():
    assert [name for module in MODULES for name in imports(module) if "._" in name] == []


def links(path):
    targets = re.findall(r"\]\(([\w./-]+\.(?:ipynb|md|png))", prose_of(path))
    return {(path.parent / target).resolve() for target in targets}


def test_every_link_leads_to_a_file():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *NOTEBOOKS]
    assert [(page, link) for page in pages for link in links(page) if not link.exists()] == []


def test_the_tour_or_the_map_links_to_every_notebook():
    assert set(NOTEBOOKS) <= links(ROOT / "nbs/index.ipynb") | links(ROOT / "docs/contributing.md")


GREEK = (
    r"\\(?:var)?(?:alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi"
    r"|rho|sigma|tau|upsilon|phi|chi|psi|omega)(?![a-z])"
)


def test_every_greek_letter_is_on_the_page_of_notation():
    listed = set(re.findall(GREEK, prose_of(ROOT / "docs/notation.md"), flags=re.IGNORECASE))
    for page in NOTEBOOKS:
        assert set(re.findall(GREEK, prose_of(page), flags=re.IGNORECASE)) <= listed, page


def bibliography():
    entries = re.findall(r"### (.*) (\d{4})\n\n(.*)", prose_of(ROOT / "docs/bibliography.md"))
    return {(authors, year): entry.replace("*", "") for authors, year, entry in entries}


def test_the_notebooks_cite_the_whole_bibliography_and_nothing_else():
    cited = {
        each
        for page in NOTEBOOKS
        for each in re.findall(r"bibliography.md#([\w-]+)", prose_of(page))
    }
    assert cited == {re.sub(r"\W+", "-", " ".join(key).lower()) for key in bibliography()}


def test_docstrings_quote_the_bibliography():
    docs = "\n".join(getattr(scbands, name).__doc__ or "" for name in scbands.__all__)
    sections = re.findall(r"References\n +-+\n(.*?)\n\n +Examples", docs, flags=re.DOTALL)
    references = [" ".join(each.split()) for part in sections for each in part.split("\n\n")]
    assert len(references) >= 5
    for reference in references:
        authors, year, rest = re.fullmatch(r"(.*?) \((\d{4})\)\. (.*)", reference).groups()
        assert rest in bibliography()[authors, year]


def test_the_replications_summary_quotes_its_full_run():
    path = ROOT / "nbs/20_replication.ipynb"
    cells = json.loads(path.read_text("utf-8"))["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    printed = "".join("".join(output.get("text", "")) for output in outputs)
    quoted = re.findall(r"\| (\d+ of \d+) \|", prose_of(path))
    assert printed.startswith("In full.")
    assert len(quoted) == 8
    # The counts come in order, among those of the variants.
    counts = iter(re.findall(r"(\d+ of \d+) rates agree", printed))
    assert all(count in counts for count in quoted)
