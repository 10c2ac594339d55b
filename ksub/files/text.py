"""The one place that turns a file into lines, fields and numbers."""

import codecs
import csv
import math
import os
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ksub._inputs import Floats
from ksub.files.containers import Refusal, unpacked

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
_NO_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls)",
    b"\x93NUMPY": "a NumPy array",
    b"\x80\x04\x95": "a pickle",
    b"\x80\x05\x95": "a pickle",
    b"PAR1\x15": "a Parquet file",
    b"MATLAB 5.0": "a MATLAB file",
    b"\x89HDF": "an HDF5 file",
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
    """The lines of a text file that are not blank, packed or not, in any common encoding."""

    def __init__(self, path: str | os.PathLike[str], encoding: str | None = None) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"path must be a str or a Path, got {path!r}")
        self.path = os.fspath(path)
        with open(self.path, "rb") as file:
            try:
                data, name = unpacked(file, self.path, MAX_BYTES)
            except Refusal as refusal:
                raise self.error(None, str(refusal)) from None
        self.suffix = os.path.splitext(name)[1].lower()
        text = self._decode(data, encoding).replace("\r\n", "\n").replace("\r", "\n")
        self.text = text.removeprefix("\ufeff").removesuffix("\x1a")
        self.lines: list[Line] = [line for line in self.all_lines() if line[1].strip(_FILLER)]

    def all_lines(self) -> Iterator[Line]:
        """Yield the lines, blank ones too."""
        return enumerate(self.text.split("\n"), 1)

    def error(self, line: int | None, cause: str) -> FileFormatError:
        """Return the error to raise for `cause`."""
        return FileFormatError(f"{self.path}{'' if line is None else f', line {line}'}: {cause}")

    def warn(self, line: int | None, doubt: str) -> None:
        """Say what was guessed or left out."""
        warnings.warn(str(self.error(line, doubt)), stacklevel=2)

    def _decode(self, data: bytes, given: str | None) -> str:
        for magic, kind in _NO_TEXT.items():
            if data.startswith(magic):
                raise self.error(None, f"this is {kind}, which ksub does not read; save it as CSV")
        marked = next(
            (name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None
        )
        declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", data)
        even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
        wide = (
            ("utf-16-be" if even > odd else "utf-16-le")
            if max(even, odd) > len(data[:2000]) / 8
            else None
        )
        known = marked or given or wide or (declared and declared[1].decode())
        for encoding in [known] if known else ["utf-8", "cp1252"]:
            try:
                text = data.decode(encoding)
            except LookupError:
                raise self.error(
                    None, f"the encoding {encoding!r} is unknown; pass encoding="
                ) from None
            except UnicodeError as error:
                stray = len(re.findall("\ufffd", lenient := data.decode(errors="replace")))
                if (
                    not known
                    and encoding == "utf-8"
                    and len(re.findall(r"[^\0-\x7f]", lenient)) >= 2 * stray
                ):
                    line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
                    raise self.error(
                        line,
                        "UTF-8 is mixed with another encoding here; "
                        "if it is one code page, pass encoding=",
                    ) from None
                continue
            if "\0" not in text:
                if encoding == "cp1252" and not known:
                    self.warn(
                        None,
                        "this is not UTF-8, and is read as Windows-1252; "
                        "if names come out wrong, pass encoding=",
                    )
                return text
        raise self.error(
            None,
            f"this is not text in {known or 'UTF-8, UTF-16 or Windows-1252'}; "
            "if it is text, pass its encoding=",
        )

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

    def refuse_negative(
        self, what: str, cells: Sequence[Line], values: Floats, mend: str = ""
    ) -> None:
        """Raise for the first negative value."""
        for j in np.flatnonzero(values < 0).tolist():
            raise self.error(
                cells[j][0], f"the {what} {cells[j][1]} is negative; it must be ≥ 0{mend}"
            )


def column_key(field: str) -> str:
    """Reduce a column's name to what matters: "Bonus_1" and "bonus 1" are one name."""
    return re.sub(r"[\s_.#%-]", "", field).casefold()


def is_number(text: str) -> bool:
    """Tell whether `text` is a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(text.replace(",", ".")))


def is_remark(text: str) -> bool:
    """Tell whether a line starts like a comment."""
    return text.lstrip().startswith(("#", "%"))
