"""Where a notebook finds its inputs and puts its results."""

import re
import textwrap
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Image, display
from matplotlib.figure import Figure

from ksub.experiments.instances import KIND_OF, VARIANTS
from ksub.experiments.lettering import embedding
from ksub.files.latex import alignment_of, cells, to_latex
from ksub.files.locations import HOME
from ksub.files.output import (
    replacing,
    write_for_spreadsheets,
    write_text,
)
from ksub.files.replace import destination
from ksub.runtime.progress import announce_compiling, is_quiet
from ksub_companion.captions import about
from ksub_companion.catalogue import caption_of
from ksub_companion.style import use_style

LOCK_SECONDS = 10  # A lock that is held for longer was left by a process that has been killed.


def without_nan(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a table for display, with an empty cell where there is no number."""
    gaps = frame.columns[frame.isna().any()]
    return frame.assign(**{c: frame[c].map("{:.3f}".format).replace("nan", "") for c in gaps})


def with_note(frame: pd.DataFrame, rows: pd.DataFrame | None = None) -> pd.DataFrame:
    """Return a table for display, and print what it rests on if it is made from such `rows`."""
    note = _note(frame, rows)
    if note:
        print(textwrap.fill(note, 100, break_on_hyphens=False))
    return without_nan(frame)


def _note(frame: pd.DataFrame, rows: pd.DataFrame | None) -> str:
    if frame.empty:
        return "With these parameters, the table has no rows."
    return "" if rows is None else about(rows)


class Output:
    """Shows results, and writes them below `folder` unless that is empty."""

    def __init__(self, folder: str | None) -> None:
        self.folder = Path(str(folder)) if folder else None
        if self.folder and self.folder.exists() and not self.folder.is_dir():
            raise ValueError(f"output_dir {folder!r} is a file; name a folder")
        use_style()
        warnings.filterwarnings("ignore", "Algorithm 2 tries every")  # the notebooks mean it to
        if not is_quiet():
            announce_compiling("Compiling for this machine, once. That takes up to half a minute.")

    def rows(self, name: str, frame: pd.DataFrame) -> None:
        """Write raw rows to data/results/."""
        if self.folder:
            text = frame.to_csv(index=False, lineterminator="\n")
            write_text(self.folder / "data" / "results" / f"{name}.csv", text)

    def hard_rows(self, frame: pd.DataFrame) -> None:
        """Write rows to data/results/hard.csv, and keep those of the other kinds of constraint.

        Notebooks 1 to 3 share that file, and may run at the same time.
        """
        if self.folder:
            path = self.folder / "data" / "results" / "hard.csv"
            with one_at_a_time(path):
                self.rows("hard", _updated(_exactly(path), frame) if path.exists() else frame)

    def table(
        self, name: str, frame: pd.DataFrame, rows: pd.DataFrame | None = None, caption: str = ""
    ) -> pd.DataFrame:
        """Write a table to figures/ as Markdown and LaTeX, and return it for display.

        A published table has its caption in the catalogue. If it is made from `rows` of `compare`,
        the caption goes on to say what those rest on, and that part is printed too.
        """
        caption = f"{caption or caption_of(name)} {_note(frame, rows)}".strip()
        if self.folder:
            write_text(self.folder / "figures" / f"{name}.md", to_markdown(frame, caption))
            write_text(self.folder / "figures" / f"{name}.tex", to_latex(frame, caption))
        return with_note(frame, rows)

    def figure(self, name: str, figure: Figure) -> None:
        """Show a figure, and write it to figures/ as PNG and PDF, without a date."""
        if not self.folder:
            self.show(figure)
            return
        stem = self.folder / "figures" / name
        width = round(figure.dpi * figure.get_figwidth())
        figure.set_dpi(130)
        _lay_out(figure)
        for suffix, metadata in (".png", {}), (".pdf", {"CreationDate": None}):
            with replacing(stem.with_suffix(suffix)) as scratch, plt.rc_context(embedding(figure)):
                figure.savefig(scratch, dpi=figure.dpi, metadata=metadata)
        plt.close(figure)
        display(Image(filename=stem.with_suffix(".png"), width=width))  # without drawing it again

    def show(self, figure: Figure) -> None:
        """Show a figure that stays in its notebook."""
        _lay_out(figure)
        plt.show()
        plt.close(figure)

    def spreadsheet(self, name: str, frame: pd.DataFrame) -> None:
        """Write a user's table as CSV and as a workbook, and say where the files are."""
        if not self.folder:
            print("No files are written. To keep the results, set output_dir to a folder.")
            return
        for file in write_for_spreadsheets(frame, self.folder / name):
            print(f"Wrote {destination(file)}")
        print(f"The other tables and the pictures go to {destination(self.folder / 'figures')}")

    def read(self, name: str) -> pd.DataFrame:
        """Read raw rows: this run's if it has written them, else the published ones."""
        path = f"data/results/{name}.csv"
        own = self.folder / path if self.folder else None
        return pd.read_csv(own if own and own.exists() else HOME / path)

    def results(self) -> dict[str, pd.DataFrame]:
        """Read the rows of notebooks 1 to 3."""
        return {kind: self.read(kind) for kind in VARIANTS}

    def hard_results(self) -> pd.DataFrame:
        """Read the hard instances' rows: for each kind of constraint, this run's if it has any."""
        return _updated(pd.read_csv(HOME / "data/results/hard.csv"), self.read("hard"))


def _lay_out(figure: Figure) -> None:
    """Place the axes once and for all. The last digits of a place differ from run to run."""
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
    with plt.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
    for axes in figure.axes:
        left, bottom, width, height = (round(x, 4) for x in axes.get_position(original=True).bounds)
        axes.set_position((left, bottom, width, height))


def _exactly(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, float_precision="round_trip")


def _updated(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Return the `new` rows, and the `old` ones of other constraints, in the notebooks' order."""
    rows = pd.concat([old[~old.constraint.isin(new.constraint)], new], ignore_index=True)
    order = rows.constraint.map(list(KIND_OF).index).argsort(kind="stable")
    return rows.iloc[order].reset_index(drop=True)


@contextmanager
def one_at_a_time(path: Path) -> Iterator[None]:
    """Keep other processes out of such a block, while this one reads and rewrites a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = path.with_name(f".{path.name}.lock")
    deadline = time.monotonic() + LOCK_SECONDS
    while time.monotonic() < deadline:
        with suppress(FileExistsError):
            lock.touch(exist_ok=False)
            break
        time.sleep(0.01)
    try:
        yield
    finally:
        lock.unlink(missing_ok=True)


def to_markdown(frame: pd.DataFrame, caption: str = "") -> str:
    """Return `frame` as a Markdown table below its caption, with numbers to the right."""
    escape = partial(re.sub, r"([\\`*_\[\]<>|$&~])", r"\\\1")
    rows = [list(map(escape, row)) for row in cells(frame)]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    layout = list(zip(alignment_of(frame), widths, strict=True))
    lines = [
        [
            c.rjust(w) if side == "r" else c.ljust(w)
            for c, (side, w) in zip(row, layout, strict=True)
        ]
        for row in rows
    ]
    lines.insert(1, ["-" * (w - 1) + (":" if side == "r" else "-") for side, w in layout])
    above = textwrap.fill(escape(caption), 100, break_on_hyphens=False) + "\n\n" if caption else ""
    return above + "".join(f"| {' | '.join(line)} |\n" for line in lines)
