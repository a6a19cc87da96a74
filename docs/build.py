"""Build the site from the README, docs/ and the notebooks' stored outputs, into site/."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STAGE, SITE = ROOT / "build" / "site-source", ROOT / "site"

FOLDERS = "calibrated", "smoothing", "results", "inputs", "files", "cli", "common"
SECTIONS = {
    "Tutorials": ["nbs/index", "nbs/0*", "nbs/3*", "nbs/4*"],
    "Case studies": ["nbs/1*"],
    "Evidence": ["docs/accuracy", "docs/performance", "docs/departures", "nbs/2*"],
    "Reference": ["api", "docs/inputs", "docs/command-line", "docs/upgrading", "docs/contributing"],
    "Machinery": [f"nbs/{folder}/*" for folder in FOLDERS],
}
API = """\
API reference
=============

.. currentmodule:: scbands

.. autofunction:: mean_band
.. autofunction:: variance_band
.. autofunction:: timeseries_band
.. autofunction:: heteroskedasticity_test
.. autofunction:: correlation_band
.. autofunction:: difference_band
.. autofunction:: probability_band
.. autofunction:: rate_band
.. autofunction:: quantile_band
.. autofunction:: compare_groups

Results, errors and warnings
----------------------------

.. autoclass:: Band()
   :members:
.. autoclass:: Comparison()
   :members: test, plot
.. autoclass:: HypothesisTest()
.. autoexception:: InputError
.. autoexception:: ReliabilityWarning

The result of ``heteroskedasticity_test``
-----------------------------------------

.. autoclass:: scbands.results.process.ProcessTest()
   :members: plot, tuning

Plug-ins
--------

.. autofunction:: scbands.plotting.smooth
.. autoclass:: scbands.plotting.Smooth

Data sets
---------

.. automodule:: scbands.datasets
   :members:

Simulation
----------

.. automodule:: scbands.simulation
   :members:
   :imported-members:
"""


def contents() -> str:
    trees = (
        "\n".join(["```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *pages, "```"])
        for caption, pages in SECTIONS.items()
    )
    return "\n\n".join(trees)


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
    (STAGE / "_static").mkdir()
    shutil.copy(ROOT / "docs" / "conf.py", STAGE)
    shutil.copy(ROOT / "docs" / "site.css", STAGE / "_static")
    (STAGE / "index.md").write_text(
        f"{(ROOT / 'README.md').read_text('utf-8')}\n{contents()}\n", "utf-8"
    )
    (STAGE / "api.rst").write_text(API)
    vendor_mathjax()
    # Sphinx leaves working files beside its output, so that starts out under build/.
    pages = ROOT / "build" / "site"
    status = subprocess.call([sys.executable, "-m", "sphinx", "-qEW", "--keep-going", STAGE, pages])
    shutil.move(pages, SITE)
    return status


if __name__ == "__main__":
    sys.exit(main())
