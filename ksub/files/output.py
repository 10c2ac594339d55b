"""Writing files so that nothing is half written and every name stays text."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ksub.checks import warn_user
from ksub.files.replace import beside, staged
from ksub.files.text import is_number

ASSIGNMENT = ["assignment.csv", "assignment.xlsx"]
SHEET_ROWS = 2**20 - 1  # below the header
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = beside(path)
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    """Replace the file at `path`, with the same bytes on every system."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode(encoding, "replace"))


def write_for_spreadsheets(
    frame: pd.DataFrame, stem: Path, most_rows: int = SHEET_ROWS
) -> list[Path]:
    """Write `stem`.csv and, up to `most_rows`, `stem`.xlsx. Return the files.

    In the CSV file, a name that a spreadsheet would run as a formula gets an apostrophe in front.
    Only the workbook can also stop a spreadsheet from reading the name 007 as a number.
    """

    def defused(cell: Any) -> Any:
        formula = isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r"))
        return f"'{cell}" if formula and not is_number(cell) else cell

    plain = stem.with_suffix(".csv")
    workbook = stem.with_suffix(".xlsx")
    texts = {c: frame[c].map(defused) for c in frame if not pd.api.types.is_numeric_dtype(frame[c])}
    as_csv = partial(frame.assign(**texts).to_csv, index=False, lineterminator="\n")
    text = as_csv()
    if "\r" in text:  # it is not quoted by default, though it would end the row
        text = as_csv(quoting=csv.QUOTE_NONNUMERIC)
    with staged(stem.parent, obsolete=[workbook.name]) as folder:
        write_text(folder / plain.name, text, "utf-8" if text.isascii() else "utf-8-sig")
        if len(frame) <= most_rows:
            _write_workbook(frame, folder / workbook.name)
            return [plain, workbook]
    cause = "a workbook" if most_rows == SHEET_ROWS else "a workbook in the time given"
    warn_user(f"{len(frame):,} rows are too many for {cause}; see {plain.name}")
    return [plain]


def _write_workbook(frame: pd.DataFrame, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        value = _NOT_XML.sub("\ufffd", value)
        if not value.startswith(("=", "#")):
            return value
        text = WriteOnlyCell(sheet, value)  # or it would become a formula or an error code
        text.data_type = "s"
        return text

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Sheet1")
    for row in [frame.columns, *frame.itertuples(index=False)]:
        sheet.append([cell(value) for value in row])
    book.save(path)
