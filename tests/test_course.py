"""The chapters can be set as a course: they have exercises, solutions and numbered figures."""

import json
import re
from pathlib import Path

import pytest

NBS = Path(__file__).resolve().parent.parent / "nbs"
FOLDED = {"collapsed": True, "jupyter": {"outputs_hidden": True, "source_hidden": True}}
SOLUTION_IN_PROSE = r"<details>\n<summary>Solution</summary>\n\n.+\n\n</details>"


def each(pattern):
    return pytest.mark.parametrize("path", sorted(NBS.glob(pattern)), ids=lambda path: path.stem)


each_chapter, each_numbered_notebook = each("0*.ipynb"), each("[0-9]*.ipynb")


def cells_of(path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    return [{**cell, "source": "".join(cell["source"]).strip()} for cell in cells]


def in_prose(pattern, cell):
    is_prose = cell["cell_type"] == "markdown"
    return re.findall(pattern, cell["source"], flags=re.MULTILINE) if is_prose else []


def is_solution_code(cell):
    return cell["cell_type"] == "code" and cell["source"].startswith("# Solution")


def exercises(path):
    """Each exercise's number, and the cells from its heading to the next one."""
    found = []
    for cell in cells_of(path):
        if numbers := in_prose(r"^### Exercise (\d+)", cell):
            (number,) = numbers
            found.append((int(number), []))
        if found:
            found[-1][1].append(cell)
    return found


def test_there_are_six_chapters():
    assert len(list(NBS.glob("0*.ipynb"))) == 6


@each_chapter
def test_a_chapter_opens_with_what_is_needed_and_ends_with_reading_and_exercises(path):
    sections = [title for cell in cells_of(path) for title in in_prose(r"^## (.*)", cell)]
    assert sections[0] == "What you need"
    assert sections[-2:] == ["Further reading", "Exercises"]


@each_chapter
def test_a_chapter_has_four_exercises_or_more_in_order(path):
    numbers = [number for number, _ in exercises(path)]
    assert len(numbers) >= 4
    assert numbers == list(range(1, len(numbers) + 1))


@each_chapter
def test_every_exercise_has_a_folded_solution(path):
    for number, cells in exercises(path):
        prose = [cell for cell in cells if in_prose("<details>", cell)]
        code = [cell for cell in cells if is_solution_code(cell)]
        assert prose or code, f"Exercise {number}"
        for cell in prose:
            assert re.fullmatch(SOLUTION_IN_PROSE, cell["source"], flags=re.DOTALL), number
        for cell in code:
            assert cell["source"].startswith(f"# Solution to Exercise {number}\n")
            assert cell["metadata"] == FOLDED, f"Exercise {number}"
            assert "assert" in cell["source"] and cell["outputs"], f"Exercise {number}"


@each_numbered_notebook
def test_every_figure_is_followed_by_its_caption_and_they_are_in_order(path):
    cells, caption = cells_of(path), r"^\*\*Figure (\d+\.\d+)\.\*\* \S"
    labels = [label for cell in cells for label in in_prose(caption, cell)]
    assert labels == [f"{int(path.name[:2])}.{k + 1}" for k in range(len(labels))]

    expected = []
    for place, cell in enumerate(cells):
        n_figures = sum("image/png" in output.get("data", {}) for output in cell.get("outputs", []))
        if n_figures and not is_solution_code(cell):
            following = cells[place + 1 :][:1]
            own = [label for after in following for label in in_prose(caption, after)]
            assert len(own) == n_figures, cell["source"]
            assert re.match(caption, following[0]["source"]), cell["source"]
            expected += own
    assert labels == expected
