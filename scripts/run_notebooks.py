"""Runs the notebooks through papermill. Results move into place only after all have succeeded."""

import argparse
import logging
import os
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import nbformat
import papermill
import yaml
from nbclient import NotebookClient

from ksub.files.output import write_text

ROOT = Path(__file__).resolve().parents[1]
# Each kernel would otherwise log that its loopback connection is not encrypted.
QUIET_KERNEL: dict[str, Any] = {"extra_arguments": ["--log-level=ERROR"]}


def notebooks(only: str | None) -> list[Path]:
    """Return the notebooks in running order. The overview sums up the others, so it is last."""
    overview, *others = sorted((ROOT / "notebooks").glob("*.ipynb"))
    chosen = [path for path in [*others, overview] if (only or "") in path.stem]
    if only is not None and len(chosen) != 1:
        names = ", ".join(path.stem for path in [overview, *others])
        raise SystemExit(f"NAME {only!r} must pick exactly one of {names}")
    return chosen


def parameters(settings: list[str], paths: list[Path]) -> dict[Path, dict[str, Any]]:
    """Hand each name=value to the notebooks that have such a parameter."""
    known = {path: papermill.inspect_notebook(path) for path in paths}
    chosen: dict[Path, dict[str, Any]] = {path: {} for path in paths}
    names = sorted({name for declared in known.values() for name in declared} - {"output_dir"})
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals or name not in names:
            raise SystemExit(
                f"unknown parameter {setting!r}; write name=value without spaces, "
                f"with a name from: {', '.join(names)}"
            )
        for path in (path for path in paths if name in known[path]):
            is_text = known[path][name]["default"].startswith('"')
            try:
                chosen[path][name] = text if is_text else yaml.safe_load(text)
            except yaml.YAMLError:
                raise SystemExit(f"cannot read {setting!r}; a list looks like ks=[2,3]") from None
    return chosen


def run(plan: dict[Path, dict[str, Any]], out: Path) -> None:
    """Execute the notebooks into a staging folder, then move their files into `out`."""
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".staging-", dir=out) as folder:
        staging = Path(folder)
        (staging / "build").mkdir()
        for number, (path, given) in enumerate(plan.items(), 1):
            print(f"[{number}/{len(plan)}] {path.stem}", flush=True)
            began, executed = time.monotonic(), staging / "build" / path.name
            # In a full run, the example's assignment is no published result.
            aside = len(plan) > 1 and "your_data" in path.stem
            given = given | {"output_dir": str(staging / "build" / "example" if aside else staging)}
            try:
                papermill.execute_notebook(
                    path,
                    executed,
                    given,
                    cwd=ROOT,
                    progress_bar=sys.stderr.isatty(),
                    **QUIET_KERNEL,
                )
            except papermill.PapermillExecutionError as error:
                (kept := out / "build").mkdir(exist_ok=True)
                shutil.copy(executed, failed := kept / f"failed_{path.name}")
                raise SystemExit(
                    f"{path.stem} failed. {error.ename}: {error.evalue}\n"
                    f"Earlier results are untouched. The run so far is in {failed}"
                ) from None
            _repeat_messages(executed)
            print(f"      {time.monotonic() - began:.0f} s", flush=True)
        for file in sorted(file for file in staging.rglob("*") if file.is_file()):
            target = out / file.relative_to(staging)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(file, target)


def _repeat_messages(executed: Path) -> None:
    """Print a notebook's warnings, and the output of its cells tagged "verdict"."""
    for cell in nbformat.read(executed, 4).cells:
        for output in cell.get("outputs", []):
            lines = re.findall(r"(?:User|Submodular)(Warning: .*)", output.get("text", ""))
            if output.get("name") == "stdout" and "verdict" in cell.metadata.tags:
                lines = output.text.splitlines()
            for line in lines:
                print(f"      {line}")


def refresh(path: Path) -> None:
    """Store a notebook's outputs under its default parameters, with no trace of this machine."""
    print(path.stem, flush=True)
    os.environ["KSUB_PROGRESS"] = "0"
    notebook = nbformat.read(path, 4)
    client = NotebookClient(notebook, record_timing=False, coalesce_streams=True, **QUIET_KERNEL)
    client.execute(cwd=str(path.parent))
    notebook.metadata.language_info = {"name": "python"}
    write_text(path, nbformat.writes(notebook) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="*", metavar="name=value")
    parser.add_argument("--out", type=Path, default=ROOT)
    parser.add_argument("--only")
    parser.add_argument("--refresh", action="store_true")
    arguments = parser.parse_args()
    logging.getLogger("papermill").setLevel(logging.ERROR)
    paths, out = notebooks(arguments.only), arguments.out.expanduser().resolve()
    if arguments.refresh:
        for path in paths:
            refresh(path)
        return
    plan = parameters(arguments.settings, paths)
    if out == ROOT and (arguments.settings or arguments.only):
        raise SystemExit(
            "only the full default run may replace the published results; add OUT=folder"
        )
    if out.exists() and not out.is_dir():
        raise SystemExit(f"OUT is the file {out}; name a folder")
    run(plan, out)
    print(f"\nResults are in {out}; the executed notebooks are in its build/ folder.")
    if arguments.only is None:
        print("\nMean value over optimum. The paper guarantees √2−1 = 0.414 for top2.\n")
        print((out / "figures" / "headline.md").read_text("utf-8"), end="")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit("Interrupted. Earlier results are untouched.") from None
