"""The stored notebooks and the links between pages."""

import ast
import json
import re
from pathlib import Path

import nbformat
import pytest

import ksub
from ksub_companion.reproduce import run as reproduce

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("path", reproduce.notebooks(None), ids=lambda path: path.stem)
def test_a_stored_notebook_is_complete_and_strictly_checked(path):
    cells = [cell for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    assert 'output_dir = ""' in "".join(cells[0]["source"])
    assert "parameters" in cells[0]["metadata"]["tags"]
    assert not re.search('nbval[-_]|"stderr"|"error"', json.dumps(cells), re.IGNORECASE)


def test_each_notebook_ends_with_what_was_learnt_and_leads_to_the_next():
    paths = reproduce.notebooks(None)
    ends = [nbformat.read(path, 4).cells[-1].source for path in paths]
    assert all("## What we have learnt" in end for end in ends)
    links = [re.search(r"\*\*Next:\*\* .*?\]\((.*?)\)", end)[1] for end in ends]
    assert links[:-1] == [path.name for path in paths[1:]]


def test_the_notebook_that_builds_the_algorithms_holds_the_file():
    cells = nbformat.read(ROOT / "notebooks/00a_algorithms.ipynb", 4).cells
    built = [cell.source for cell in cells if "paper" in cell.metadata.get("tags", [])]
    file = Path(ksub.paper.__file__).read_text("utf-8")
    names = [{node.name for node in ast.parse(source).body} for source in built]
    assert set().union(*names) == {n.name for n in ast.parse(file).body if hasattr(n, "name")}
    assert [source for source in built if f"\n{source}\n" not in file] == []


def test_every_link_between_our_pages_leads_to_a_file_and_a_heading():
    def text_of(path):
        if path.suffix == ".ipynb":
            return "\n".join(
                c.source for c in nbformat.read(path, 4).cells if c.cell_type != "code"
            )
        return path.read_text("utf-8")

    broken = []
    for page in [*ROOT.glob("*.md"), *ROOT.glob("d*/*.md"), *reproduce.notebooks(None)]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
            target = page.parent / name if name else page
            headings = re.findall(r"^#+ (.*)", text_of(target), re.M) if anchor else []
            slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            if not target.exists() or (anchor and anchor not in slugs):
                broken.append((page.name, name, anchor))
            elif anchor and f'<a id="{anchor}"></a>\n\n#' not in text_of(target):
                broken.append((page.name, name, f"JupyterLab needs <a id={anchor!r}>"))
    assert broken == []


def test_the_map_of_the_paper_names_real_tests():
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    named = re.findall(r"`(test_\w+)`", (ROOT / "docs/paper.md").read_text("utf-8"))
    assert named and [name for name in named if f"def {name}(" not in tests] == []
