"""Hold the numbers in a notebook's prose to a list of phrases."""

import re

# "One" and "two" are too common in ordinary sentences to be taken for results.
NUMBER = re.compile(
    r"\d+(?:[.,]\d+)*|\b(?:three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen"
    r"|(?:twen|thir|for|fif|six|seven|eigh|nine)ty|dozen|hundred|thousand|half|halved|twice)\b",
    flags=re.IGNORECASE,
)
CITATION_OR_LINK_TARGET = re.compile(r"\[[^\]]*\]\([^)]*bibliography\.md[^)]*\)|(?<=\])\([^)]*\)")


def disagreements(prose, phrases):
    """List each phrase that is not in the prose once, and each number that is in no phrase."""
    text = " ".join(CITATION_OR_LINK_TARGET.sub("", prose).replace("−", "-").split())
    found = []
    for phrase in phrases:
        text, count = re.subn(rf"(?<![\w.-]){re.escape(phrase)}(?![\w%]|[.,]\d)", "…", text)
        if count != 1:
            found.append(f"The prose should say {phrase!r} once, but does so {count} times.")
    for number in NUMBER.finditer(text):
        context = text[max(number.start() - 40, 0) : number.end() + 20]
        found.append(f"Nothing checks the {number[0]} in {context!r}.")
    return found
