"""Which files `ksub reproduce` may replace: those that ksub has written, and no others.

A run leaves its own evidence. The executed copy of a notebook in `build/` speaks for that
notebook's files, and the index in `figures/` for those of a full run.
"""

import json
import os
import re
from contextlib import suppress
from pathlib import Path

from ksub.files.locations import HOME
from ksub.files.output import ASSIGNMENT
from ksub.files.replace import STAGING
from ksub_companion.catalogue import CATALOGUE

MEASURING = {"01", "02", "03", "04"}  # the notebooks that write rows
OVERVIEW = "00"  # it sums them up
INDEX = "figures/README.md"
REPORT = "figures/report.pdf"
# The files of each notebook that the catalogue does not list.
FURTHER_FILES = {
    "cardinality": ["data/results/cardinality.csv", "data/results/hard.csv"],
    "matroid": ["data/results/matroid.csv", "data/results/hard.csv"],
    "knapsack": ["data/results/knapsack.csv", "data/results/hard.csv"],
    "large_experiments": ["data/results/large.csv", "build/curves.pdf", "build/curves.tex"],
    "your_data": [
        *(f"figures/{table}.{end}" for table in ("comparison", "picks") for end in ("md", "tex")),
        *(f"figures/{name}.{end}" for name in ("assignment", "picks") for end in ("png", "pdf")),
    ],
}


def number_of(notebook: Path) -> str:
    """Return the number with which the name of a notebook begins, such as "03" or "00a"."""
    return notebook.stem.partition("_")[0]


def name_of(notebook: Path) -> str:
    """Return the name of a notebook without its number, such as "knapsack"."""
    return notebook.stem.partition("_")[2]


def files_of(notebook: Path) -> list[str]:
    """Return the files that a run of `notebook` writes, but for the assignment."""
    number = number_of(notebook)
    files = [f"build/{notebook.name}", *FURTHER_FILES.get(name_of(notebook), [])]
    for title, section in CATALOGUE.items():
        if title.endswith(f"(notebook {number.removeprefix('0')})"):
            for name, entry in section.items():
                if entry.caption:
                    files += [f"figures/{name}.md", f"figures/{name}.tex"]
                if entry.is_drawn:
                    files += [f"figures/{name}.png", f"figures/{name}.pdf"]
    return files


def holds_published_results(out: Path) -> bool:
    """Tell whether a run into `out` would write into a clone, or into the installed package."""
    roots = out, (out / "figures").resolve().parent, (out / "data/results").resolve().parents[1]
    is_ours = 'name = "ksubmodular"'
    return any(root == HOME or is_ours in _text_of(root / "pyproject.toml") for root in roots)


def check_replaceable(out: Path, files: list[str]) -> None:
    """Refuse to go on if one of these `files` is in `out`, and ksub has not written it."""
    ours = written_by_ksub(out)
    foreign = sorted({file for file in files if file not in ours and os.path.lexists(out / file)})
    if foreign:
        more = f" and {len(foreign) - 3} more" if len(foreign) > 3 else ""
        raise ValueError(
            f"the run would replace {', '.join(foreign[:3])}{more} in {out}, and nothing shows "
            "that ksub wrote them; move them away, or name another folder"
        )


def written_by_ksub(out: Path) -> set[str]:
    """Return the files that are ours if they are in `out`."""
    has_index = "`make reproduce` writes every file here" in _text_of(out / INDEX)
    ours = {INDEX, REPORT} if has_index else set()
    executed = list(filter(_was_staged, out.glob("build/*.ipynb")))
    ours.update(f"build/{path.name}" for path in executed)
    for notebook in (HOME / "notebooks").glob("*.ipynb"):
        if name_of(notebook) in map(name_of, executed):
            ours.update(file for file in files_of(notebook) if not file.endswith(".ipynb"))
        elif has_index:
            ours.update(file for file in files_of(notebook) if not file.startswith("build/"))
    header = _text_of(out / ASSIGNMENT[0]).partition("\n")[0].replace('"', "")
    if re.fullmatch("name,label(,cost)?(,group)?", header):
        ours.update(ASSIGNMENT)
    return ours


def _was_staged(executed: Path) -> bool:
    """Tell whether this is a notebook that `ksub reproduce` has run."""
    with suppress(ValueError, LookupError, TypeError):
        parameters = json.loads(_text_of(executed))["metadata"]["papermill"]["parameters"]
        return STAGING in parameters["output_dir"]
    return False


def _text_of(path: Path) -> str:
    return path.read_text("utf-8-sig", "replace") if path.is_file() else ""
