"""The body of a table, read by pandas' C parser once its layout is known.

pandas gets the first try. Only if it fails, or meets an irregular row, do we go line by line, to
say what is wrong and where. pandas is the more lenient of the two, so it is given only text that
both read alike.
"""

import io
import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ksub.files.text import SPACES, Line, LineOf, Row, TextFile, is_remark

# With this table, a number that pandas would respell, as 007 or +7, begins with " 00" or " 01".
_SHAPES = bytes.maketrans(b'\n\t,;|"+-23456789', b"      0011111111")
_OTHER_SPACES = re.compile(r"[^\S \t\n]")
_CONTROL_SPACES = b"\x0b\x0c\x1c\x1d\x1e\x1f"  # those of them that are ASCII
_ONLY_FILLER = re.compile(rb'\n[ \t]*[,;|"][ \t,;|"]*(\n|$)')  # a blank row, but not to pandas

# From version 3.1 on, pandas rounds decimals correctly without being asked.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT_FLOATS = {} if _PANDAS >= (3, 1) else {"float_precision": "round_trip"}


class Body(NamedTuple):
    """The wanted columns, each as text or as numbers, and a way to the line of a row."""

    columns: list[Any]
    line_of: LineOf


def body_of(rows: Iterable[Row], columns: Sequence[int]) -> Body:
    """Return some columns of rows that are split already. A missing field is empty text."""
    lines, cells = [], [list[str]() for _ in columns]
    for line, fields in rows:
        lines.append(line)
        for column, j in zip(cells, columns, strict=True):
            column.append(fields[j] if j < len(fields) else "")
    return Body([np.array(column, object) for column in cells], lines.__getitem__)


@dataclass
class Rows:
    """A file's rows from one line on, of which the `first_rows` are split already.

    A row should have `width` fields; None allows any number. `check` raises for a row that is
    wrong. `is_comment` judges the lines that begin with one of the `comment_marks`.
    """

    file: TextFile
    first_rows: Sequence[Row]
    delimiter: str
    width: int | None
    check: Callable[[Row], None]
    is_comment: Callable[[Line], bool] = lambda line: is_remark(line[1])
    comment_marks: str = "#%"

    def rows(self) -> Iterator[Row]:
        """Yield each row, split by Python."""
        return ((line[0], self.file.split(line, self.delimiter)) for line in self._lines())

    def read(self, kinds: dict[int, type], required: int | None = None) -> Body:
        """Return the columns that `kinds` names. The first `required` (all) may have no gaps.

        A column of the kind int or float comes as such if that loses nothing, and else as text.
        """
        columns = self._by_pandas(kinds) if self.first_rows else None
        if columns is None or any(
            x.dtype == object and (x == "").any() for x in columns[:required]
        ):
            return body_of(self._checked_rows(), list(kinds))
        return Body(columns, lambda row: next(islice(self._lines(), row, None))[0])

    def _lines(self) -> Iterator[Line]:
        start = self.first_rows[0][0] if self.first_rows else math.inf
        for line in self.file.lines():
            is_marked = line[1].lstrip()[:1] in self.comment_marks
            if line[0] >= start and not (is_marked and self.is_comment(line)):
                yield line

    def _checked_rows(self) -> Iterator[Row]:
        for row in self.rows():
            self.check(row)
            yield row

    def _without_comments(self) -> bytes:
        """Return the text from the first row on. Every row follows a line end."""
        data, number, counted = self.file.data, self.first_rows[0][0] - 1, 0
        above = sum(map(len, islice(io.BytesIO(data), number)))
        data = data[above - 1 :] if above else b"\n" + data

        def unless_comment(match: re.Match[bytes]) -> bytes:
            nonlocal number, counted
            number, counted = number + data.count(b"\n", counted, match.end()), match.end()
            return b"" if self.is_comment((number, match[0][1:].decode())) else match[0]

        if any(mark in data for mark in self.comment_marks.encode()):
            return re.sub(rb"\n[ \t]*[%b].*" % self.comment_marks.encode(), unless_comment, data)
        return data

    def _by_pandas(self, kinds: dict[int, type]) -> list[Any] | None:
        """Return the columns, or None if the rows are not regular enough to trust pandas."""
        data = self._without_comments()
        if not _reads_alike(data, self.delimiter):
            return None
        kinds = {j: self._kind_in_head(j, kind) for j, kind in kinds.items()}
        if int in kinds.values() and re.search(b" 0[01]", data.translate(_SHAPES)):
            kinds = {j: str if kind is int else kind for j, kind in kinds.items()}
        frame = self._parse(data, kinds)
        if frame is not None and (spoilt := [j for j in kinds if not _fits(frame[j], kinds[j])]):
            frame = self._parse(data, kinds := kinds | dict.fromkeys(spoilt, str))
        if frame is None or not self._has_regular_rows(frame):
            return None
        spaced = self.delimiter != SPACES or b'"' in data
        texts = {j for j, kind in kinds.items() if kind is str and spaced}
        return [_stripped(frame[j]) if j in texts else frame[j].to_numpy() for j in kinds]

    def _has_regular_rows(self, frame: pd.DataFrame) -> bool:
        """Tell whether no row is too long. If some are short, `check` judges the first."""
        if self.width:
            if (frame.iloc[:, self.width :] != "").any(axis=None):
                return False
            for row in np.flatnonzero(frame[self.width - 1] == "")[:1].tolist():
                line = next(islice(self._lines(), row, None))
                self.check((line[0], self.file.split(line, self.delimiter)))
        return True

    def _kind_in_head(self, j: int, kind: type) -> type:
        pattern = {int: r"\d{1,18}", float: r"[\d.eE+-]+"}.get(kind, "")
        fits = all(re.fullmatch(pattern, "".join(row[j : j + 1])) for _, row in self.first_rows)
        is_doubtful = kind is float and self.delimiter == ";"  # 1.234 may then be over a thousand
        return kind if pattern and fits and not is_doubtful else str

    def _parse(self, data: bytes, kinds: dict[int, type]) -> pd.DataFrame | None:
        first = next(text for number, text in self.file.head if number == self.first_rows[0][0])
        blank_end = first[len(first.rstrip(f" \t{self.delimiter}")) :]
        trailing = blank_end.count(self.delimiter) if self.delimiter != SPACES else 0
        width = max(self.width or 0, max(kinds) + 1, len(self.first_rows[0][1]) + trailing)
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                warnings.simplefilter("error", pd.errors.ParserWarning)  # it would drop fields
                return pd.read_csv(
                    io.BytesIO(data),
                    sep=r"\s+" if self.delimiter == SPACES else self.delimiter,
                    names=range(width),
                    index_col=False,
                    usecols=None if self.width else list(kinds),
                    dtype={j: object for j, kind in kinds.items() if kind is str},
                    na_filter=False,
                    skipinitialspace=True,
                    **_EXACT_FLOATS,
                )
        except (ValueError, OverflowError, pd.errors.ParserWarning):
            return None


def _reads_alike(data: bytes, delimiter: str) -> bool:
    """Tell whether pandas splits `data` into the same rows and fields as `TextFile.split`."""
    if any(x in data for x in _CONTROL_SPACES):
        return False
    if delimiter == SPACES and not data.isascii() and _OTHER_SPACES.search(data.decode()):
        return False
    if b'"' in data and not _has_plain_quotes(data, delimiter):
        return False
    return not _ONLY_FILLER.search(data)


def _has_plain_quotes(data: bytes, delimiter: str) -> bool:
    """Tell whether each pair of quotes holds a whole field, within one line."""
    separators, breaks = (b" \t", b"\n\t") if delimiter == SPACES else (delimiter.encode(), b"\n")
    text = np.frombuffer(data.replace(separators + b' "', separators + b'"') + b"\n", np.uint8)
    if len(quotes := np.flatnonzero(text == ord('"'))) % 2:
        return False
    beside = np.r_[text[quotes[::2] - 1], text[quotes[1::2] + 1]]
    if beside.tobytes().translate(None, separators + b'\n"'):  # two quotes in a row stand for one
        return False
    return not any((np.searchsorted(quotes, np.flatnonzero(text == x)) % 2).any() for x in breaks)


def _fits(column: Any, kind: type) -> bool:
    if kind is int:
        return column.dtype == np.int64
    return kind is str or (column.dtype.kind in "if" and bool(np.isfinite(column).all()))


def _stripped(column: Any) -> Any:
    return np.fromiter(map(str.strip, column.to_numpy()), object, len(column))
