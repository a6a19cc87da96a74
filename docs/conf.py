"""Sphinx settings. docs/build.py copies this file beside the pages."""

import json
import re
from pathlib import Path

project = html_title = "scbands"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "sphinx_copybutton",
]
html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_show_copyright = html_copy_source = False
myst_enable_extensions = ["dollarmath", "colon_fence"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
nb_render_markdown_format = "myst"
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
# So that `mean_band` in a docstring is a link.
default_role = "py:obj"
copybutton_exclude = ".linenos, .gp, .go"
highlight_language = "python"
if (Path(__file__).parent / "_static" / "tex-svg-full.js").exists():
    mathjax_path = "tex-svg-full.js"

SUMMARY = "<summary>Show the solution</summary>"
CAPTION = re.compile(r"\A(\*\*Figure \d+\.\d+\.\*\*.*?)(?=\n\n|\Z)", flags=re.DOTALL)


def prose_cell(name, text):
    return {"cell_type": "markdown", "id": name, "metadata": {}, "source": text}


def add_solution(kept, cell):
    """Put a solution's code and output in one fold, with any prose that comes just before."""
    if kept[-1]["source"].endswith("</details>"):
        kept[-1]["source"] = kept[-1]["source"].removesuffix("</details>")
    else:
        kept.append(prose_cell(f"{cell['id']}-start", f"<details>\n{SUMMARY}"))
    kept += [{**cell, "metadata": {}}, prose_cell(f"{cell['id']}-end", "</details>")]


def hide_plumbing(app, name, source):
    """Drop nbdev's directives and a module's imports, fold cells, and mark the captions."""
    if not str(app.env.doc2path(name)).endswith(".ipynb"):
        return
    notebook, kept = json.loads(source[0]), []
    for cell in notebook["cells"]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "code":
            is_exported = text.startswith("#|")
            text = re.sub(r"^(#\||.*set_matplotlib_formats).*\n?", "", text, flags=re.MULTILINE)
            rest = re.sub(r"(from \S+ )?import (\([^)]*\)|.*)", "", text)
            if (is_exported and not rest.strip()) or not text.strip() or text.startswith("_all_"):
                continue
        else:
            text = CAPTION.sub(r":::{container} caption\n\1\n:::", text)
            text = text.replace("<summary>Solution</summary>", SUMMARY)
        folds = cell["metadata"].get("jupyter", {})
        metadata = {"tags": ["hide-input"]} if folds.get("source_hidden") else {}
        cell = {**cell, "source": text.strip(), "metadata": metadata}
        if folds.get("outputs_hidden"):
            add_solution(kept, cell)
        else:
            kept.append(cell)
    language = {"language_info": {"name": "python", "pygments_lexer": "python"}}
    source[0] = json.dumps({**notebook, "cells": kept, "metadata": notebook["metadata"] | language})


def setup(app):
    app.connect("source-read", hide_plumbing)
