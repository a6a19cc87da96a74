"""Read a page's prose, and hold its numbers to a list of phrases."""

import json
import re

# "One" and "two" are too common in ordinary sentences to be taken for results.
NUMBER = re.compile(
    r"\d+(?:[.,]\d+)*|\b(?:three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen"
    r"|(?:twen|thir|for|fif|six|seven|eigh|nine)ty|dozen|hundred|thousand|half|halved|twice)\b",
    flags=re.IGNORECASE,
)
CITATION_OR_LINK_TARGET = re.compile(r"\[[^\]]*\]\([^)]*bibliography\.md[^)]*\)|(?<=\])\([^)]*\)")
# A figure's number is a name, and not a result.
FIGURE = re.compile(r"\bFigure \d+(?:\.\d+|[a-d])?\b")


def sources(notebook, kind):
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == kind]


def prose_of(path):
    return path.read_text("utf-8") if path.suffix == ".md" else "\n".join(sources(path, "markdown"))


def disagreements(prose, phrases):
    """List each phrase that is not in the prose once, and each number that is in no phrase."""
    text = " ".join(CITATION_OR_LINK_TARGET.sub("", prose).replace("−", "-").split())
    text, found = FIGURE.sub("Figure", text), []
    for phrase in phrases:
        text, count = re.subn(rf"(?<![\w.-]){re.escape(phrase)}(?![\w%]|[.,]\d)", "…", text)
        if count != 1:
            found.append(f"The prose should say {phrase!r} once, but does so {count} times.")
    for number in NUMBER.finditer(text):
        context = text[max(number.start() - 40, 0) : number.end() + 20]
        found.append(f"Nothing checks the {number[0]} in {context!r}.")
    return found
