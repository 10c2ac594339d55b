"""Where a notebook finds its inputs and puts its results."""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from ksub.experiments.catalogue import caption_of
from ksub.experiments.instances import VARIANTS
from ksub.experiments.style import use_style
from ksub.files.locations import locate
from ksub.files.output import replacing, to_latex, to_markdown, write_for_spreadsheets, write_text
from ksub.progress import announce_compiling, is_quiet

__all__ = ["Output", "locate"]


def without_nan(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a table for display, with an empty cell where there is no number."""
    gaps = frame.columns[frame.isna().any()]
    return frame.assign(**{c: frame[c].map("{:.3f}".format).replace("nan", "") for c in gaps})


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

    def table(self, name: str, frame: pd.DataFrame, caption: str = "") -> pd.DataFrame:
        """Write a table to figures/ as Markdown and LaTeX, and return it for display.

        A published table has its caption in the catalogue.
        """
        caption = caption or caption_of(name)
        if frame.empty:
            print(note := "With these parameters, the table has no rows.")
            caption = f"{caption} {note}".strip()
        if self.folder:
            write_text(self.folder / "figures" / f"{name}.md", to_markdown(frame, caption))
            write_text(self.folder / "figures" / f"{name}.tex", to_latex(frame, caption))
        return without_nan(frame)

    def figure(self, name: str, figure: Figure) -> None:
        """Show a figure, and write it to figures/ as PNG and PDF, without a date."""
        if self.folder:
            for suffix, metadata in ("png", {}), ("pdf", {"CreationDate": None}):
                with replacing(self.folder / "figures" / f"{name}.{suffix}") as scratch:
                    figure.savefig(scratch, dpi=130, metadata=metadata)
        self.show(figure)

    def show(self, figure: Figure) -> None:
        """Show a figure that only illustrates."""
        plt.show()
        plt.close(figure)

    def spreadsheet(self, name: str, frame: pd.DataFrame) -> None:
        """Write a user's table as CSV and as a workbook."""
        if self.folder:
            write_for_spreadsheets(frame, self.folder / name)

    def read(self, name: str) -> pd.DataFrame:
        """Read raw rows: this run's if it has written them, else the published ones."""
        path = f"data/results/{name}.csv"
        own = self.folder / path if self.folder else None
        return pd.read_csv(own if own and own.exists() else locate(path))

    def results(self) -> dict[str, pd.DataFrame]:
        """Read the rows of notebooks 1 to 3."""
        return {kind: self.read(kind) for kind in VARIANTS}
