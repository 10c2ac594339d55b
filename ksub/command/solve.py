"""`ksub solve`."""

from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ksub import checks
from ksub.command import own_data
from ksub.command.answer import Answer, solve
from ksub.command.terminal import in_flags, say
from ksub.files.output import SHEET_ROWS, write_for_spreadsheets
from ksub.files.replace import staged
from ksub.runtime.progress import announce_compiling, clock

READING = (
    *("directed", "format", "encoding", "sheet", "elements_sheet"),
    *("ends", "weight", "repeats", "exact_names"),
)
SHOWN_ROWS = 30
WORKBOOK_ROWS = 10_000  # that are written in a second
CSV_ROWS = 300_000


def _constraints(kinds: list[str], limits: list[Any]) -> tuple[list[str], list[Any]]:
    """Pair the first --constraint with the first --limit, and so on, and fill in the defaults."""
    if len(kinds) <= 1 and not limits:
        limits = [6]
    kinds = kinds or ["labels" if isinstance(limit, list) else "cardinality" for limit in limits]
    if len(kinds) != len(limits):
        raise ValueError(
            f"there are {len(kinds)} --constraint and {len(limits)} --limit options; give each "
            "constraint its own limit, as in --constraint knapsack --limit 14 "
            "--constraint cardinality --limit 5"
        )
    return kinds, limits


def main(options: Namespace) -> None:
    """Read, solve, print and write."""
    began = options.started
    seconds = checks.amount("--time-limit", options.time_limit)
    out = options.out and Path(options.out).expanduser()
    for folder in [out, *out.parents] if out else []:
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"--out needs a folder, but {folder} is a file")
    graph_file = Path(options.graph).expanduser()
    elements_file = Path(options.elements).expanduser() if options.elements else None
    own_data.check_output(options.out, graph_file, elements_file)
    if options.k == 1:
        raise ValueError(
            "k must be at least 2; for 6 nodes with one label, forbid the second: --k 2 --limit 6,0"
        )
    kinds, limits = _constraints(options.constraint, options.limit)
    report = partial(say, needed=not out)
    reading = {name: getattr(options, name) for name in READING}
    graph, elements = own_data.read_files(graph_file, elements_file, options.objective, **reading)

    announce_compiling("Compiling for this machine, once. The time limit does not count that.")
    most_rows = int(np.clip(WORKBOOK_ROWS * seconds / 5, 2000, SHEET_ROWS))
    writing = graph.n / (WORKBOOK_ROWS if graph.n <= most_rows else CSV_ROWS) if out else 0
    k = options.k
    costs = elements.costs if elements and "knapsack" in kinds else None
    if k is None and graph.topics is not None:
        k = len(graph.topics)
    elif k is None and elements and elements.bonus is not None:
        k = elements.bonus.shape[1]
    elif k is None and costs is not None and costs.ndim == 2:
        k = costs.shape[1]
    elif k is None:
        k = next((len(limit) for limit in limits if isinstance(limit, list)), 3)

    def show(answer: Answer, rows: int | None = None) -> tuple[Any, Any]:
        assignment = own_data.assignment(graph, elements, answer.labels)
        selected = own_data.with_gains(assignment, answer.picks)
        report(f"\n{answer.comparison.to_string(index=False)}\n" * (len(answer.comparison) > 0))
        if len(selected):
            report(selected[:rows].to_string(index=False))
        return assignment, selected

    try:
        answer = solve(
            graph,
            elements,
            objective=options.objective,
            k=k,
            constraint=kinds,
            limit=limits,
            model=options.model,
            probability=options.probability,
            error=options.error,
            seed=options.seed,
            time_limit=max(seconds - (clock() - began) - writing, seconds / 3),
            say=lambda line: report(in_flags(line)),
        )
    except KeyboardInterrupt as interrupt:
        so_far = getattr(interrupt, "result", None)
        if isinstance(so_far, Answer):
            show(so_far)  # in full, as nothing is written
        raise
    assignment, selected = show(answer, SHOWN_ROWS if out else None)
    if not out:
        options.interrupts.last_chance()
        return
    if len(selected) > SHOWN_ROWS:
        report(f"and {len(selected) - SHOWN_ROWS:,} more")
    try:
        with staged(out, obsolete=["assignment.xlsx"]) as folder:
            files = write_for_spreadsheets(assignment, folder / "assignment", most_rows)
            options.interrupts.last_chance()
    except OSError:
        if len(selected) > SHOWN_ROWS:  # the terminal is now the only place for the answer
            report(selected[SHOWN_ROWS:].to_string(index=False))
        raise
    for file in files:
        report(f"Wrote {out / file.name}")
