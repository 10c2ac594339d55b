"""`ksub reproduce`. Results move into place only after all notebooks have succeeded."""

import logging
import os
import re
import shutil
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient import NotebookClient

from ksub import __version__
from ksub.command.terminal import say
from ksub.files.locations import HOME
from ksub.files.output import ASSIGNMENT, write_text
from ksub.files.replace import staged
from ksub.runtime.progress import is_quiet
from ksub_companion.catalogue import index
from ksub_companion.reproduce import ownership
from ksub_companion.reproduce.lanes import shared_kernels, side_by_side
from ksub_companion.reproduce.ownership import INDEX, MEASURING, OVERVIEW, REPORT, number_of
from ksub_companion.reproduce.parameters import in_effect, parameters, rehearse, unbraced
from ksub_companion.reproduce.settings import our_settings

YOUR_DATA = "11"
HEADLINE = "figures/headline.md"
EARLIER_REPORT = "build/earlier_report.pdf"
WIDGET = "application/vnd.jupyter.widget-view+json"


def notebooks(only: str | None) -> list[Path]:
    """Return all notebooks, or the one with this number, this name or this part of a name."""
    paths = sorted((HOME / "notebooks").glob("*.ipynb"))
    if only is None:
        return paths
    chosen = [path for path in paths if only.zfill(2) in path.stem.split("_", 1)]
    chosen = chosen or [path for path in paths if only in path.stem]
    if len(chosen) != 1:
        raise ValueError(f"{only!r} must pick exactly one of {', '.join(p.stem for p in paths)}")
    return chosen


def run(
    plan: dict[Path, dict[str, Any]],
    out: Path,
    last_chance: Callable[[], None] = lambda: None,
    settings: Sequence[str] = (),
) -> None:
    """Execute the notebooks into a staging folder, then move their files into `out`.

    The `settings` are those behind the plan, as they were typed. The report quotes them.
    """

    def execute(path: Path) -> None:
        say(f"{path.stem} starts")
        began = time.monotonic()
        executed = staging / "build" / path.name
        # In a full run, the example's assignment is no published result.
        aside = is_full and number_of(path) == YOUR_DATA
        given = plan[path] | {
            "output_dir": str(staging / "build" / "example" if aside else staging)
        }
        try:
            papermill.execute_notebook(
                unbraced(path),
                unbraced(executed),
                given,
                progress_bar=len(plan) == 1 and not is_quiet() and sys.stderr.isatty(),
                request_save_on_cell_execute=False,
                km=kernel(),
                on_notebook_start=kernel().forget_variables,
                on_cell_executed=_repeat_messages,
            )
        except papermill.PapermillExecutionError as error:
            kept = out / "build"
            kept.mkdir(exist_ok=True)
            failed = kept / f"failed_{path.name}"
            shutil.copy(executed, failed)
            raise ValueError(
                f"{path.stem} failed. {error.ename}: {error.evalue}\n"
                f"(Earlier results are untouched. The run so far is in {failed})"
            ) from None
        except RuntimeError as error:  # such as a kernel that ran out of memory
            raise ValueError(
                f"{path.stem} failed: {error}. Earlier results are untouched."
            ) from None
        say(f"{path.stem} is done, after {time.monotonic() - began:.0f} s")

    is_full = list(plan) == notebooks(None)
    obsolete = [f"build/failed_{path.name}" for path in plan]
    with staged(out, obsolete) as staging:
        (staging / "build").mkdir()
        borrowed = set() if is_full else _copy_earlier_rows(out, staging)
        with shared_kernels() as kernel:
            side_by_side(execute, list(plan))
        for file in borrowed.difference(*map(ownership.files_of, plan)):
            (staging / file).unlink()
        if (staging / "assignment.csv").exists():  # if it is too long for a workbook, none may stay
            obsolete.append("assignment.xlsx")
        if is_full:
            _sum_up(staging, plan, settings)
        elif MEASURING & {*map(number_of, plan)} and (out / REPORT).is_file():
            shutil.copy(out / REPORT, staging / EARLIER_REPORT)
            write_text(staging / INDEX, index(has_report=False))
            obsolete.append(REPORT)
        last_chance()
    if REPORT in obsolete:
        say(
            f"The report describes an earlier run, so it has moved to {EARLIER_REPORT}. "
            "Run all notebooks for a new one."
        )


def _copy_earlier_rows(out: Path, staging: Path) -> set[str]:
    """Let a run of some notebooks start from the rows of the others. Return those files."""
    ours = ownership.written_by_ksub(out)
    files = {file for file in ours if file.startswith("data/") and (out / file).is_file()}
    for file in files:
        (staging / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(out / file, staging / file)
    return files


def _sum_up(folder: Path, plan: dict[Path, dict[str, Any]], settings: Sequence[str]) -> None:
    """Write the index of the figures, and the report."""
    from ksub_companion.report import write_report

    write_text(folder / INDEX, index())
    measuring = (path for path in plan if number_of(path) in MEASURING)
    used = {path.stem: in_effect(path, plan[path]) for path in measuring}
    write_report(folder, __version__, settings, used)


def _repeat_messages(cell: Any, **_: Any) -> None:
    """Print a cell's warnings, and its output if it is tagged "verdict"."""
    for output in cell.get("outputs", []):
        lines = re.findall(r"(?:User|Submodular)(Warning: .*)", output.get("text", ""))
        if output.get("name") == "stdout" and "verdict" in cell.metadata.get("tags", []):
            lines = output.text.splitlines()
        for line in lines:
            say(f"  {line}")


def refresh(path: Path) -> None:
    """Store a notebook's outputs under its default parameters, with no trace of this machine."""
    say(path.stem)
    notebook = nbformat.read(path, 4)
    quiet: Any = {"record_timing": False, "coalesce_streams": True, "store_widget_state": False}
    NotebookClient(notebook, **quiet).execute(cwd=str(path.parent))
    notebook.metadata.language_info = {"name": "python"}
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        output.get("data", {}).pop(WIDGET, None)  # it dies with the kernel; its picture stays
    write_text(path, nbformat.writes(notebook) + "\n")


def _files_at_stake(paths: list[Path]) -> list[str]:
    """Return the files that a run of these notebooks replaces or removes."""
    numbers = set(map(number_of, paths))
    if numbers == {YOUR_DATA}:
        return ownership.files_of(paths[0]) + ASSIGNMENT
    files = [file for path in paths for file in ownership.files_of(path)]
    if numbers & MEASURING:
        files.append(REPORT)
    if paths == notebooks(None):
        files.append(INDEX)
    return files


def _has_summary(out: Path) -> bool:
    return (out / HEADLINE).is_file() and HEADLINE in ownership.written_by_ksub(out)


@our_settings()
def main(options: Namespace) -> None:
    """Run the notebooks that the options pick."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")  # a solver's thread reuses what compiling freed
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # waiting threads would slow the other lane
    paths = notebooks(options.only)
    out = Path(options.out).expanduser().resolve()
    import_module("ipykernel")  # if it is missing, say so, and not that a kernel has died
    if options.refresh:
        side_by_side(refresh, paths)
        return
    plan = parameters(options.settings, paths)
    if out.exists() and not out.is_dir():
        raise ValueError(f"{out} is a file; name a folder for the results")
    if MEASURING & {*map(number_of, paths)} and _has_summary(out):
        plan.setdefault(notebooks(OVERVIEW)[0], {})  # or its tables would keep their old numbers
    if not ownership.holds_published_results(out):
        ownership.check_replaceable(out, _files_at_stake(list(plan)))
    elif options.settings or options.only is not None:
        raise ValueError(
            "only the full default run may replace the published results; name another folder, "
            "with --out, or for make with OUT=folder"
        )
    for folder in ".", "build", "figures":
        check_writable(out / folder)
    if MEASURING & {*map(number_of, paths)}:
        check_writable(out / "data/results")
    if options.only is None:
        import_module("typst")  # if it is missing, say so now, and not after the run
    for path, given in plan.items():
        if given:
            rehearse(path, given)
    if not options.settings and options.only is None:
        say(f"Running {len(paths)} notebooks. On two cores that takes 2 to 3 minutes.")
    run(plan, out, options.interrupts.last_chance, options.settings)
    say(f"\nResults are in {out}; the executed notebooks are in its build/ folder.")
    if options.only is None:
        say("figures/README.md there lists all tables and figures. These two sum them up.")
        for name in "headline.md", "paper_ratios.md":
            say("\n" + (out / "figures" / name).read_text("utf-8").rstrip())
        say(f"\nThe report is {out / REPORT}")


def check_writable(folder: Path) -> None:
    """Raise now, and not after a long run, if no file could be written in `folder`."""
    nearest = next(filter(os.path.lexists, [folder, *folder.parents]), folder)
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise OSError(f"no file can be written in {nearest} ({error.strerror})") from None
