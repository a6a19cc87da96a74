"""Open every page of site/ in Chromium, and report what a reader would find wrong."""

import shutil
import sys
from pathlib import Path
from urllib.parse import unquote, urlparse

from playwright.sync_api import sync_playwright

SITE = Path(__file__).resolve().parent.parent / "site"
LAPTOP, PHONE = 1366, 390
# On a phone a table or a formula may scroll within the page, but the page itself may not.
TOO_WIDE = """scrolling => {
    const isWide = each => each.scrollWidth > each.clientWidth + 2;
    const parts = scrolling ? [] : document.querySelectorAll(
        'article pre, article .text_html, article .table-wrapper, article .math-wrapper');
    return [document.documentElement, ...parts].filter(isWide).map(e => e.innerText.slice(0, 50));
}"""
RAW_FORMULAS = """() => [...document.querySelectorAll('article .math')]
    .filter(each => !each.querySelector('mjx-container') || each.querySelector('[data-mjx-error]'))
    .map(each => each.textContent.slice(0, 50))"""
# Dollar signs that Markdown left alone, as it does if no blank line follows <summary>.
UNREAD_FORMULAS = """() => [...document.querySelectorAll('article section > details')]
    .flatMap(each => each.innerText.match(/\\$[^$]+\\$/g) ?? [])"""
SHOWN_SOLUTIONS = """() => [...document.querySelectorAll('article .cell')]
    .filter(cell => cell.textContent.includes('# Solution to Exercise'))
    .filter(cell => [...cell.querySelectorAll('pre, img, table')].some(e => e.checkVisibility()))
    .map(cell => cell.textContent.match(/Exercise \\d+/)[0])"""
UNFOLD = "() => document.querySelectorAll('article details').forEach(each => each.open = true)"
LINKS = """() => [...document.querySelectorAll('article a[href], article img')]
    .map(each => each.href || each.src)"""


def is_broken(link: str) -> bool:
    parts = urlparse(link)
    if parts.scheme != "file":
        return False
    path = Path(unquote(parts.path))
    return not path.exists() or (
        bool(parts.fragment) and f'id="{unquote(parts.fragment)}"' not in path.read_text("utf-8")
    )


def faults_of(page, path: Path) -> list[str]:
    page.set_viewport_size({"width": LAPTOP, "height": 768})
    page.goto(path.as_uri())
    page.evaluate("() => window.MathJax?.startup?.promise")
    faults = [f"the solution to {each} is not folded" for each in page.evaluate(SHOWN_SOLUTIONS)]
    page.evaluate(UNFOLD)
    formulas = page.evaluate(RAW_FORMULAS) + page.evaluate(UNREAD_FORMULAS)
    faults += [f"raw formula {each!r}" for each in formulas]
    faults += [f"broken link {each}" for each in set(page.evaluate(LINKS)) if is_broken(each)]
    for width in (LAPTOP, PHONE):
        page.set_viewport_size({"width": width, "height": 768})
        faults += [
            f"too wide at {width}: {each!r}" for each in page.evaluate(TOO_WIDE, width == PHONE)
        ]
    return faults


def main() -> int:
    pages = [
        path
        for path in sorted(SITE.rglob("*.html"))
        if "_modules" not in path.parts and "_static" not in path.parts
    ]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        faults = [
            f"{path.relative_to(SITE)}: {each}" for path in pages for each in faults_of(page, path)
        ]
    print(*faults, f"{len(pages)} pages, {len(faults)} faults", sep="\n")
    return int(bool(faults) or not pages)


if __name__ == "__main__":
    sys.exit(main())
