"""Where a notebook finds its inputs and puts its results."""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from ksub.catalogue import caption_of
from ksub.experiments.instances import KIND_OF, VARIANTS
from ksub.experiments.lettering import embedding
from ksub.experiments.style import use_style
from ksub.files.locations import HOME
from ksub.files.output import replacing, to_latex, to_markdown, write_for_spreadsheets, write_text
from ksub.files.replace import destination, one_at_a_time
from ksub.progress import announce_compiling, is_quiet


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

    def hard_rows(self, frame: pd.DataFrame) -> None:
        """Write rows to data/results/hard.csv, and keep those of the other kinds of constraint.

        Notebooks 1 to 3 share that file, and may run at the same time.
        """
        if self.folder:
            with one_at_a_time(path := self.folder / "data" / "results" / "hard.csv"):
                self.rows("hard", _updated(_exactly(path), frame) if path.exists() else frame)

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
                path = self.folder / "figures" / f"{name}.{suffix}"
                with replacing(path) as scratch, plt.rc_context(embedding(figure)):
                    figure.savefig(scratch, dpi=130, metadata=metadata)
                with plt.rc_context({"figure.constrained_layout.use": False}):
                    figure.set_layout_engine(None)  # Laying it out once is enough.
        self.show(figure)

    def show(self, figure: Figure) -> None:
        """Show a figure that only illustrates."""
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


def _exactly(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, float_precision="round_trip")


def _updated(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Return the `new` rows, and the `old` ones of other constraints, in the notebooks' order."""
    rows = pd.concat([old[~old.constraint.isin(new.constraint)], new], ignore_index=True)
    order = rows.constraint.map(list(KIND_OF).index).argsort(kind="stable")
    return rows.iloc[order].reset_index(drop=True)
