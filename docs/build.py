"""Build the site from the README, docs/ and the notebooks' stored outputs, into site/."""

import base64
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import scbands

ROOT = Path(__file__).resolve().parent.parent
STAGE, SITE = ROOT / "build" / "site-source", ROOT / "site"

START = {"Start here": ["nbs/index", "docs/choosing", "docs/coming-from", "gallery"]}
AFTER_THE_GUIDES = {
    "Case studies": ["nbs/1*"],
    "Evidence": ["docs/accuracy", "docs/results", "docs/performance", "docs/departures", "nbs/2*"],
    "Reference": [
        "api/index",
        "docs/inputs",
        "docs/command-line",
        "CHANGELOG",
        "docs/bibliography",
    ],
    "Development": ["docs/contributing", "machinery"],
}
API = {
    "Bands and tests": [
        name
        for name in scbands.__all__
        if name.endswith(("_band", "_test", "_groups", "centiles", "_intervals"))
    ],
    "Results": [
        "Band",
        "Comparison",
        "Centiles",
        "HypothesisTest",
        "results.summaries.ProcessTest",
    ],
    "Errors and warnings": ["InputError", "ReliabilityWarning"],
    "Plug-ins": ["plotting.Smooth", "plotting.smooth"],
    "Data sets": [f"datasets.{name}" for name in scbands.datasets.__all__],
    "Simulation": [f"simulation.{name}" for name in scbands.simulation.__all__],
}


def toctree(pages: list[str], *options: str) -> str:
    return "\n".join(["```{toctree}", *options, *pages, "```"])


def tour() -> str:
    return "\n".join("".join(cell["source"]) for cell in cells_of(ROOT / "nbs" / "index.ipynb"))


def book() -> dict[str, list[str]]:
    """Return the chapters, under the numbered titles that the tour gives them."""
    chapters = re.findall(r"^\| \[(\d\. .*?)\]\((\w+)\.ipynb\)", tour(), flags=re.MULTILINE)
    pages = [f"{title} <nbs/{name}>" for title, name in chapters]
    return {"The book": [*pages, "docs/notation", "docs/glossary"]}


def guides() -> dict[str, list[str]]:
    """Return the guides under each of the tour's questions."""
    table = tour().partition("## The guides")[2]
    groups = re.findall(r"^\| (.*\?) \| (.*) \|$", table, flags=re.MULTILINE)
    return {
        question: [f"nbs/{name}" for name in re.findall(r"\]\((\w+)\.ipynb", listed)]
        for question, listed in groups
    }


def contents() -> str:
    trees = (
        toctree(pages, ":hidden:", ":glob:", f":caption: {caption}")
        for caption, pages in (START | book() | guides() | AFTER_THE_GUIDES).items()
    )
    return "\n\n".join(trees)


def write_api() -> None:
    """Write a page for each public name, and their index."""
    (STAGE / "api").mkdir()
    index = ["# API"]
    for title, names in API.items():
        index += [f"## {title}", toctree(names, ":maxdepth: 1")]
        for name in names:
            module, _, short = f"scbands.{name}".rpartition(".")
            directive = f".. autofunction:: {short}"
            if short[0].isupper():
                hides_arguments = name in API["Results"]
                directive = f".. autoclass:: {short}{'()' * hides_arguments}\n   :members:"
            page = f"{short}\n{'=' * len(short)}\n\n.. currentmodule:: {module}\n\n{directive}\n"
            (STAGE / "api" / f"{name}.rst").write_text(page, "utf-8")
    (STAGE / "api" / "index.md").write_text("\n\n".join(index), "utf-8")


def cells_of(notebook: Path) -> list[dict]:
    return json.loads(notebook.read_text("utf-8"))["cells"]


def write_machinery() -> None:
    """List the notebooks of the machinery in the order of their map."""
    layout = (ROOT / "docs" / "contributing.md").read_text("utf-8")
    pages = dict.fromkeys(re.findall(r"nbs/(\w+/\w+)\.ipynb", layout))
    page = [
        "# Machinery",
        "The source that the chapters share, in the order in which data flow through it.",
    ]
    for folder in dict.fromkeys(each.split("/")[0] for each in pages):
        own = [f"nbs/{each}" for each in pages if each.startswith(f"{folder}/")]
        page += [f"## {folder}", toctree(own, ":maxdepth: 1")]
    (STAGE / "machinery.md").write_text("\n\n".join(page), "utf-8")


def write_gallery() -> None:
    """Show the first figure of each tutorial and study, with its question."""
    page = ["# Gallery", "::::{container} gallery"]
    for notebook in [*sorted(ROOT.glob("nbs/[0345]*.ipynb")), *sorted(ROOT.glob("nbs/1*.ipynb"))]:
        cells = cells_of(notebook)
        outputs = (output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
        if (
            figure := next((each["image/png"] for each in outputs if "image/png" in each), None)
        ) is None:
            continue
        (STAGE / f"{notebook.stem}.png").write_bytes(base64.b64decode("".join(figure)))
        title, question = re.match(r"# (.*)\s+> (.*)", "".join(cells[0]["source"])).groups()
        link = f"nbs/{notebook.name}"
        page.append(
            f":::{{container}}\n[![{title}]({notebook.stem}.png)]({link})\n\n[{title}]({link})\n\n{question}\n:::"
        )
    (STAGE / "gallery.md").write_text("\n\n".join([*page, "::::"]), "utf-8")


def vendor_mathjax() -> None:
    """Put MathJax in the site if npm can fetch it. Otherwise the pages load it from the web."""
    folder = ROOT / "build" / "mathjax"
    source = folder / "node_modules" / "mathjax" / "es5"
    if not source.exists() and shutil.which("npm"):
        subprocess.run(["npm", "install", "--silent", "--prefix", folder, "mathjax@3.2.2"])
    if source.exists():
        shutil.copy(source / "tex-svg-full.js", STAGE / "_static")


def main() -> int:
    for folder in (STAGE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    for folder in ("nbs", "docs"):
        shutil.copytree(ROOT / folder, STAGE / folder, ignore=shutil.ignore_patterns(".*", "*.py"))
    shutil.copy(ROOT / "CHANGELOG.md", STAGE)
    (STAGE / "_static").mkdir()
    shutil.copy(ROOT / "docs" / "conf.py", STAGE)
    shutil.copy(ROOT / "docs" / "site.css", STAGE / "_static")
    (STAGE / "index.md").write_text(
        f"{(ROOT / 'README.md').read_text('utf-8')}\n{contents()}\n", "utf-8"
    )
    write_api()
    write_machinery()
    write_gallery()
    vendor_mathjax()
    # Sphinx leaves working files beside its output, so that starts out under build/.
    pages = ROOT / "build" / "site"
    status = subprocess.call([sys.executable, "-m", "sphinx", "-qEW", "--keep-going", STAGE, pages])
    shutil.move(pages, SITE)
    return status


if __name__ == "__main__":
    sys.exit(main())
