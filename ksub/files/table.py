"""The rows of a table, parsed by pandas once its layout is known."""

import io
import re
import warnings
from collections.abc import Sequence
from itertools import islice

import numpy as np
import pandas as pd

from ksub.files.text import SPACES, TextFile, is_number, is_whole, split

_SHAPES = bytes.maketrans(b'\n\t,;|"+-23456789', b"      0011111111")
# From version 3.1 on, pandas rounds decimals correctly without being asked.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT_FLOATS = {} if _PANDAS >= (3, 1) else {"float_precision": "round_trip"}


def read_table(
    file: TextFile,
    start: int,
    width: int,
    *,
    names: Sequence[int] = (),
    amounts: Sequence[int] = (),
    has_header: bool = False,
    may_be_wider: bool = False,
) -> pd.DataFrame:
    """Return the rows from the line `start` on, indexed by their lines. A missing field is "".

    The cells are text. But where it loses nothing, the columns of `names` come as whole numbers
    and those of `amounts` as numbers, which is much faster.
    """

    def unless_comment(match: re.Match[bytes]) -> bytes:
        text = match[0].decode()[1:]
        is_name = not re.match(r"\s*[#%]+\s", text) and len(split(text, file.delimiter)) > 1
        return match[0] if has_header and is_name else b"\n"

    body = file.data[sum(map(len, islice(io.BytesIO(file.data), start))) - 1 :].rstrip()
    if b"#" in body or b"%" in body:
        body = re.sub(rb"\n[ \t]*[#%].*", unless_comment, body)
    top = next((split(text, file.delimiter) for line, text in file.head if line >= start), [])
    wholes = [j for j in names if is_whole("".join(top[j : j + 1]))]
    if wholes and _has_respelt_number(body):
        wholes = []
    if file.delimiter == ";":  # 1.234 may then be over a thousand
        amounts = []
    numeric = wholes + [j for j in amounts if is_number("".join(top[j : j + 1]))]
    table = _parse(file, body, width, numeric)
    sound = [j for j in numeric if table[j].dtype.kind in ("i" if j in wholes else "if")]
    sound = [j for j in sound if np.isfinite(table[j]).all()]
    if sound != numeric:
        table = _parse(file, body, width, sound)

    table.index = _lines_of_rows(file, body, start, len(table))
    for line in table.index[table.pop(width) != ""][:1]:
        if not may_be_wider:
            raise file.error(line, f"this row has more than the {width} fields of those above")
    if not sound and (table[0] == "").any():  # a spreadsheet writes a blank row as ,,,
        table = table[table.map(str.strip).ne("").any(axis=1)]
    return table


def _has_respelt_number(body: bytes) -> bool:
    """Tell whether a field begins as 007 or +7 does, which would come back as 7."""
    return bool(re.search(b" 0[01]", body.translate(_SHAPES)))


def _parse(file: TextFile, body: bytes, width: int, numeric: list[int]) -> pd.DataFrame:
    """Read one column more than the `width`, which shows whether a row is too long."""
    columns = range(width + 1)
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            table = pd.read_csv(
                io.BytesIO(file.delimiter.join(map(str, columns)).encode() + body),
                sep=r"\s+" if file.delimiter == SPACES else file.delimiter,
                usecols=columns,
                index_col=False,
                dtype={j: object for j in range(width) if j not in numeric} | {width: "category"},
                na_filter=False,
                skipinitialspace=True,
                **_EXACT_FLOATS,
            )
    except pd.errors.ParserError:
        raise _open_quote(file) from None
    return table.set_axis(columns, axis=1)


def _lines_of_rows(file: TextFile, body: bytes, start: int, count: int) -> pd.Index:
    """Return the lines that pandas has not skipped as blank."""
    if count == body.count(b"\n"):
        return pd.RangeIndex(start, start + count)
    blank = b" \n" if file.delimiter == "\t" else b" \t\n"
    lines = [line for line, text in enumerate(io.BytesIO(body), start - 1) if text.strip(blank)]
    if len(lines) != count:
        raise _open_quote(file)
    return pd.Index(lines)


def _open_quote(file: TextFile) -> ValueError:
    line = next((line for line, text in file.lines() if text.count('"') % 2), None)
    return file.error(line, "the quotes do not pair up here; a field may not span lines")
