"""The rows of a table, parsed by pandas once its layout is known."""

import io
import re
import warnings
from collections.abc import Sequence
from itertools import islice

import numpy as np
import pandas as pd

from ksub.files.text import SPACES, TextFile, is_number, is_whole, split

PIECE = 2**18  # so many bytes fit into the processor's cache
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
    head = file.below(start - 1, file.delimiter) or [[]]
    columns = range(max(width + 1, *map(len, head)))  # spare ones show whether a row is too long
    body = _body(file, start, columns, has_header)
    top = head[0] + [""] * width
    names = [j for j in names if is_whole(top[j])]
    is_padded, is_respelt = _oddities(body, file.delimiter) if names else (True, False)
    kinds = {} if is_respelt else dict.fromkeys(names, "i")
    if file.delimiter != ";":  # or 1.234 may be over a thousand
        kinds |= {j: "if" for j in amounts if is_number(top[j])}

    def parse(numeric: list[int]) -> pd.DataFrame:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            return pd.read_csv(
                io.BytesIO(body),
                sep=file.delimiter,
                usecols=columns,
                index_col=False,
                dtype={j: object if j < width else "category" for j in columns if j not in numeric},
                na_filter=False,
                skipinitialspace=is_padded,  # this slows pandas down
                **_EXACT_FLOATS,
            ).set_axis(columns, axis=1)

    try:
        table = parse(list(kinds))
        sound = [j for j in kinds if table[j].dtype.kind in kinds[j]]
        sound = [j for j in sound if np.isfinite(table[j]).all()]
        if len(sound) < len(kinds):
            table = parse(sound)
        table.index = _lines_of_rows(file, body, start, len(table))
    except ValueError:
        line = next((line for line, text in file.lines() if text.count('"') % 2), None)
        raise file.error(line, "the quotes do not pair up; a field may not span lines") from None
    is_too_long = (table.iloc[:, width:] != "").any(axis=1)
    table = table.iloc[:, :width]
    if is_too_long.any() and not may_be_wider:
        raise file.error(is_too_long.idxmax(), f"this row has more than {width} field(s)")
    if sound:
        return table
    rows = table[table[0].to_numpy() == ""]
    if len(rows):  # a spreadsheet's ,,,
        table = table.drop(rows.index[rows.sum(axis=1).map(str.strip) == ""])
    return table


def _body(file: TextFile, start: int, columns: range, has_header: bool) -> bytes:
    """Return a header, and the text from the line `start` on with its comments blanked."""

    def unless_comment(match: re.Match[bytes]) -> bytes:
        text = match[0].decode()[1:]
        is_name = not re.match(r"\s*[#%]+\s", text) and len(split(text, file.delimiter)) > 1
        return match[0] if has_header and is_name else b"\n"

    above = sum(map(len, islice(io.BytesIO(file.data), start)))
    tail = file.data[-100:]
    end = len(file.data) - len(tail) + len(tail.rstrip())
    body = file.delimiter.join(map(str, columns)).encode() + memoryview(file.data)[above - 1 : end]
    if b"#" in body or b"%" in body:
        body = re.sub(rb"\n[ \t]*[#%].*", unless_comment, body)
    return body.replace(b"\t", b" ") if file.delimiter == SPACES else body


def _oddities(body: bytes, delimiter: str) -> tuple[bool, bool]:
    """Tell whether a field begins with a space, and whether one begins as 007 or +7 does."""
    is_padded = is_respelt = False
    for at in range(0, len(body), PIECE):
        text = np.frombuffer(body[at : at + PIECE + 2], np.uint8)
        follows_break = (text[:-2] <= ord('"')) | (text[:-2] == ord(delimiter))
        starts = np.flatnonzero(follows_break & (text[1:-1] <= ord("0"))) + 1
        is_padded |= ord(" ") in text[starts]
        is_respelt |= bool((text[starts + 1] - ord("0") < 10)[text[starts] > ord('"')].any())
    return is_padded, is_respelt


def _lines_of_rows(file: TextFile, body: bytes, start: int, count: int) -> pd.Index:
    """Return the lines that pandas has not skipped as blank."""
    if count == np.count_nonzero(np.frombuffer(body, np.uint8) == ord("\n")):
        return pd.RangeIndex(start, start + count)
    blank = b" \t\n".replace(file.delimiter.encode(), b"")
    lines = enumerate(io.BytesIO(body), start - 1)
    return pd.Index([line for line, text in lines if text.strip(blank)][1:], int)
