"""Where a notebook finds its inputs and puts its results."""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from ksub.experiments.instances import VARIANTS
from ksub.experiments.style import use_style
from ksub.files.locations import locate
from ksub.files.output import replacing, to_latex, to_markdown, write_for_spreadsheets, write_text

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

    def rows(self, name: str, frame: pd.DataFrame) -> None:
        """Write raw rows to data/results/."""
        if self.folder:
            text = frame.to_csv(index=False, lineterminator="\n")
            write_text(self.folder / "data" / "results" / f"{name}.csv", text)

    def table(self, name: str, frame: pd.DataFrame) -> pd.DataFrame:
        """Write a table to figures/ as Markdown and LaTeX, and return it for display."""
        if self.folder:
            write_text(self.folder / "figures" / f"{name}.md", to_markdown(frame))
            write_text(self.folder / "figures" / f"{name}.tex", to_latex(frame))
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

    def results(self) -> dict[str, pd.DataFrame]:
        """Read the ratio rows: this run's where it has written them, else the published ones."""
        found = {}
        for kind in VARIANTS:
            name = f"data/results/{kind}.csv"
            own = self.folder / name if self.folder else None
            found[kind] = pd.read_csv(own if own and own.exists() else locate(name))
        return found
