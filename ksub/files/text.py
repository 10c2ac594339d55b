"""A text file: its encoding, its lines, and the fields of one line."""

import codecs
import csv
import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from ksub._inputs import warn_user
from ksub.files.containers import Refusal, unpacked

MAX_BYTES = 2**30  # after unpacking
TITLE_LINES = 8  # how far down a header may stand
HEAD_LINES = 1000  # below the comments at the top; the layout is decided from these
SPACES = " "  # the delimiter that stands for any run of white space

Line = tuple[int, str]  # a line's number in the file, and its text
Row = tuple[int, list[str]]  # a line's number, and its fields
LineOf = Callable[[int], int]  # from the position of a row to its line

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
_FILLER = ' \t\v\f\xa0,;|"'


class FileFormatError(ValueError):
    """A file is wrong or ambiguous. The message gives the file, the line and the cause."""


class OtherFormatError(FileFormatError):
    """A file is in a format that ksub does not read."""


class Header(NamedTuple):
    """A recognized header: its position among the lines, its delimiter and its fields."""

    position: int
    delimiter: str
    fields: list[str]


class TextFile:
    """A text file, packed or not, in any common encoding.

    `data` is its text as UTF-8 with plain line ends. `head` has the first lines that are not blank.
    """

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
        if encoding or not data.isascii() or b"\0" in data or data.startswith(tuple(_NO_TEXT)):
            data = self._decode(data, encoding).removeprefix("\ufeff").encode(errors="replace")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self.data = data.removesuffix(b"\x1a")
        comments = sum(1 for _ in takewhile(lambda line: is_remark(line[1]), self.lines()))
        self.head = list(islice(self.lines(), comments + HEAD_LINES))
        if not self.head:
            raise self.error(None, "the file is empty")

    def lines(self, blank: bool = False) -> Iterator[Line]:
        """Yield the lines; the blank ones only if asked."""
        for number, line in enumerate(io.BytesIO(self.data), 1):
            if (text := line.decode().removesuffix("\n")).strip(_FILLER) or blank:
                yield number, text

    def lines_with(self, text: str) -> Iterator[Line]:
        """Yield the lines in which `text` stands by itself, without going through the others."""
        word, inside = re.escape(text.encode()), rb'[^\s,;|"]'
        number, start = 1, 0
        for match in re.finditer(b"%b(?<!%b%b)(?!%b).*" % (word, inside, word, inside), self.data):
            before, start = start, self.data.rfind(b"\n", 0, match.start()) + 1
            number += self.data.count(b"\n", before, start)
            yield number, self.data[start : match.end()].decode()

    def error(self, line: int | None, cause: str) -> FileFormatError:
        """Return the error to raise for `cause`."""
        return FileFormatError(f"{self.path}{'' if line is None else f', line {line}'}: {cause}")

    def other_format(self, kind: str) -> OtherFormatError:
        """Return the error to raise for a `kind` of file that no reader takes."""
        return OtherFormatError(f"{self.path}: this is {kind}")

    def warn(self, line: int | None, doubt: str) -> None:
        """Say what was guessed or left out."""
        warn_user(str(self.error(line, doubt)))

    def _decode(self, data: bytes, given: str | None) -> str:
        for magic, kind in _NO_TEXT.items():
            if data.startswith(magic):
                raise self.other_format(f"{kind}, which ksub does not read; save it as CSV")
        known = _stated_encoding(data, given)
        if b"\0" in data and not known:
            raise self.other_format("not text, but binary data; save it as CSV")
        try:
            text = data.decode(known or "utf-8")
        except LookupError:
            raise self.error(None, f"the encoding {known!r} is unknown; pass encoding=") from None
        except UnicodeError as error:
            text = "\0" if known else self._decode_code_page(data, getattr(error, "start", 0))
        if "\0" in text:
            tried = known or "UTF-8, UTF-16 or Windows-1252"
            raise self.error(None, f"this is not text in {tried}; name its own with encoding=")
        return text

    def _decode_code_page(self, data: bytes, first_error: int) -> str:
        """Read what is not UTF-8 as Windows-1252, unless much of it is UTF-8 after all."""
        lenient, mend = data.decode(errors="replace"), "pass encoding="
        if len(re.findall(r"[^\0-\x7f]", lenient)) >= 2 * lenient.count("\ufffd"):
            cause = f"UTF-8 is mixed with another encoding here; if it is one code page, {mend}"
            raise self.error(data.count(b"\n", 0, first_error) + 1, cause)
        if "\ufffd" in (text := data.decode("cp1252", "replace")):
            return "\0"
        self.warn(None, f"this is not UTF-8, and is read as Windows-1252; if that is wrong, {mend}")
        return text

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
                raise self.error(number, f"the quotes do not pair up here ({error})") from None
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


def _stated_encoding(data: bytes, given: str | None) -> str | None:
    """Return the encoding that a byte-order mark, the user, UTF-16's zeros or XML's head tells."""
    for mark, name in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return name
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if not given and max(even, odd) > len(data[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", data)
    return given or (declared[1].decode() if declared else None)


def column_key(field: str) -> str:
    """Reduce a column's name to what matters: "Bonus_1" and "bonus 1" are one name."""
    return re.sub(r"[\s_.#%-]", "", field).casefold()


def is_number(text: str) -> bool:
    """Tell whether `text` is a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(text.replace(",", ".")))


def is_whole(text: str) -> bool:
    """Tell whether `text` is digits alone."""
    return text.isascii() and text.isdigit()


def is_remark(text: str) -> bool:
    """Tell whether a line starts like a comment."""
    return text.lstrip().startswith(("#", "%"))
