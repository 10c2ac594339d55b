"""Writing files so that nothing is half written and every name stays text."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from ksub.files.text import is_number

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " "},
    **{"[": "{[}", "]": "{]}", "*": "{*}", "√": r"$\surd$", "−": "$-$", "±": r"$\pm$"},
}


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{os.getpid()}-{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    """Replace the file at `path`, with the same bytes on every system."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode(encoding))


def write_for_spreadsheets(frame: pd.DataFrame, stem: Path) -> None:
    """Write `stem`.csv and `stem`.xlsx.

    In the CSV file, a name that a spreadsheet would run as a formula gets an apostrophe in front.
    Only the workbook can also stop a spreadsheet from reading the name 007 as a number.
    """

    def defused(cell: Any) -> Any:
        formula = isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r"))
        return f"'{cell}" if formula and not is_number(cell) else cell

    with replacing(stem.with_suffix(".xlsx")) as scratch:
        with pd.ExcelWriter(scratch, engine="openpyxl") as book:
            frame.replace(r"[\x00-\x08\x0b-\x1f]", "\ufffd", regex=True).to_excel(book, index=False)
            for row in book.book.active.iter_rows():
                for cell in row:
                    if isinstance(cell.value, str):
                        cell.data_type = "s"
        text = frame.map(defused).to_csv(index=False, lineterminator="\n")
        write_text(stem.with_suffix(".csv"), text, "utf-8" if text.isascii() else "utf-8-sig")


def to_markdown(frame: pd.DataFrame) -> str:
    """Return `frame` as a Markdown table, with numbers to the right."""
    rows = [[re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", c) for c in row] for row in _cells(frame)]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    layout = list(zip(_alignment(frame), widths, strict=True))
    lines = [
        [
            c.rjust(w) if side == "r" else c.ljust(w)
            for c, (side, w) in zip(row, layout, strict=True)
        ]
        for row in rows
    ]
    lines.insert(1, ["-" * (w - 1) + (":" if side == "r" else "-") for side, w in layout])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def to_latex(frame: pd.DataFrame) -> str:
    """Return `frame` as a booktabs table."""
    escape = str.maketrans(_LATEX)
    head, *body = (" & ".join(c.translate(escape) for c in row) + r" \\" for row in _cells(frame))
    begin = rf"\begin{{tabular}}{{{_alignment(frame)}}}"
    lines = [begin, r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def _cells(frame: pd.DataFrame) -> list[list[str]]:
    def text(cell: Any) -> str:
        if isinstance(cell, float):
            return "" if cell != cell else f"{cell:.3f}"
        return str(cell).replace("\n", " ")

    return [[text(cell) for cell in row] for row in [frame.columns, *frame.itertuples(index=False)]]


def _alignment(frame: pd.DataFrame) -> str:
    return "".join("r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in frame.dtypes)
