"""The one place that turns a file into lines, fields and numbers."""

import codecs
import csv
import gzip
import math
import os
import re
import zlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ksub._types import Floats

MAX_BYTES = 2**30  # after unpacking
TITLE_LINES = 8  # how far down a header may stand
SPACES = " "  # the delimiter that stands for any run of white space

Line = tuple[int, str]  # a line's number in the file, and its text

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_FILLER = ' \t\xa0,;|"'


class FileFormatError(ValueError):
    """A file is wrong or ambiguous. The message gives the file, the line and the cause."""


class Header(NamedTuple):
    """A recognized header: its position among the lines, its delimiter and its fields."""

    position: int
    delimiter: str
    fields: list[str]


class TextFile:
    """The lines of a text file that are not blank, gzipped or not, in any common encoding."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"path must be a str or a Path, got {path!r}")
        self.path = os.fspath(path)
        text = self._decode(self._bytes()).replace("\r\n", "\n").replace("\r", "\n")
        numbered = enumerate(text.removesuffix("\x1a").split("\n"), 1)
        self.lines: list[Line] = [(j, line) for j, line in numbered if line.strip(_FILLER)]

    def error(self, line: int | None, cause: str) -> FileFormatError:
        """Return the error to raise for `cause`."""
        return FileFormatError(f"{self.path}{'' if line is None else f', line {line}'}: {cause}")

    def _bytes(self) -> bytes:
        with open(self.path, "rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            pieces, size = [], 0
            try:
                while (piece := stream.read(2**24)) and (size := size + len(piece)) <= MAX_BYTES:
                    pieces.append(piece)
            except (EOFError, zlib.error, gzip.BadGzipFile) as error:
                raise self.error(None, f"the gzip data is damaged ({error})") from None
        if size > MAX_BYTES:
            raise self.error(None, f"the text is longer than the limit of {MAX_BYTES:,} bytes")
        return b"".join(pieces)

    def _decode(self, data: bytes) -> str:
        encodings = [name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)][:1]
        even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
        if not encodings and max(even, odd) > len(data[:2000]) / 8:
            encodings = ["utf-16-be" if even > odd else "utf-16-le"]
        for encoding in encodings or ["utf-8", "cp1252"]:
            try:
                text = data.decode(encoding)
            except UnicodeDecodeError as error:
                if encoding == "utf-8" and re.search(r"[^\0-\x7f]", data.decode(errors="ignore")):
                    line = data.count(b"\n", 0, error.start) + 1
                    raise self.error(line, "UTF-8 is mixed with another encoding here") from None
            else:
                if "\0" not in text:
                    return text
        raise self.error(None, "this is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV")

    def split(self, line: Line, delimiter: str) -> list[str]:
        """Return a line's fields, without quotes, outer spaces or empty fields at the end."""
        number, text = line
        if '"' not in text:
            if delimiter == SPACES:
                return text.split()
            fields = text.split(delimiter)
        else:
            if delimiter == SPACES:
                text = text.replace("\t", " ").strip()
            else:  # the csv module would keep spaces that follow a closing quote
                text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text)
            reader = csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True)
            try:
                fields = next(reader)
            except csv.Error as error:
                raise self.error(
                    number, f"the quotes do not pair up on this line ({error})"
                ) from None
        fields = [field.strip() for field in fields]
        while fields and not fields[-1]:
            fields.pop()
        return fields

    def try_split(self, line: Line, delimiter: str) -> list[str]:
        """Like `split`, for a delimiter that is only a guess: no fields if it does not parse."""
        try:
            return self.split(line, delimiter)
        except FileFormatError:
            return []

    def find_header(
        self, lines: Sequence[Line], recognized: Callable[[list[str]], bool]
    ) -> Header | None:
        """Return the first of the top lines whose `column_key`s are `recognized`."""
        for position, (number, text) in enumerate(lines[:TITLE_LINES]):
            for delimiter in [d for d in "\t;,|" if d in text] or [SPACES]:
                fields = self.try_split((number, text), delimiter)
                if recognized([column_key(field) for field in fields]):
                    return Header(position, delimiter, fields)
        return None

    def numbers(self, what: str, cells: Sequence[Line], delimiter: str) -> Floats:
        """Parse finite numbers, written with a decimal point or a decimal comma throughout."""
        mark = self._decimal_mark(what, cells, delimiter)
        other, values = ".,".replace(mark, ""), np.empty(len(cells))
        for j, (line, text) in enumerate(cells):
            if not text:
                raise self.error(line, f"the {what} is missing")
            whole, _, fraction = (plain := text.replace("\u2212", "-")).partition(mark)
            if other in whole and _GROUPED[other].fullmatch(whole):
                plain = f"{whole.replace(other, '')}{mark}{fraction}"
            if other in plain or not _NUMBER.fullmatch(plain := plain.replace(",", ".")):
                mixed = is_number(text) and other in text
                hint = f"; other lines use {mark!r} as the decimal mark" if mixed else ""
                raise self.error(line, f"the {what} {text!r} is not a number{hint}")
            if not math.isfinite(value := float(plain)):
                raise self.error(line, f"the {what} {text} is too large for a float")
            values[j] = value
        return values

    def _decimal_mark(self, what: str, cells: Sequence[Line], delimiter: str) -> str:
        usual = "," if delimiter == ";" else "."
        doubtful = None
        for line, text in cells:
            marks = [mark for mark in ".," if mark in text]
            if len(marks) == 2:
                return max(marks, key=text.rindex)
            if marks and not _GROUPED[marks[0]].fullmatch(text):
                return marks[0]
            if marks and marks[0] != usual:
                doubtful = doubtful or (line, text, marks[0])
        if doubtful:
            line, text, mark = doubtful
            raise self.error(
                line,
                f"the {what} {text} is ambiguous: write {text.replace(mark, '')}, "
                f"or {text.replace(mark, usual)} for a fraction",
            )
        return usual

    def refuse_negative(self, what: str, cells: Sequence[Line], values: Floats) -> None:
        """Raise for the first negative value."""
        for j in np.flatnonzero(values < 0).tolist():
            raise self.error(cells[j][0], f"the {what} {cells[j][1]} is negative; it must be ≥ 0")


def column_key(field: str) -> str:
    """Reduce a column's name to what matters: "Bonus_1" and "bonus 1" are one name."""
    return re.sub(r"[\s_.#%-]", "", field).casefold()


def is_number(text: str) -> bool:
    """Tell whether `text` is a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(text.replace(",", ".")))


def is_remark(text: str) -> bool:
    """Tell whether a line starts like a comment."""
    return text.lstrip().startswith(("#", "%"))
