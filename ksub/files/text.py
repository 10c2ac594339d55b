"""A text file: its lines, the fields of one line, and errors that point at a line."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

HEAD_LINES = 1000  # the layout is decided from these
TITLE_LINES = 8  # how far down a header may stand
SPACES = " "  # the delimiter that stands for any run of spaces and tabs
DELIMITERS = "\t;,|"

Rows = dict[int, list[str]]  # the fields of each line

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


class Header(NamedTuple):
    """A line that names the columns."""

    line: int
    delimiter: str
    names: list[str]


@dataclass
class TextFile:
    """The `content` of a file that is unpacked. Messages call it by its `name`."""

    name: str
    content: bytes
    suffix: str = ""
    encoding: str | None = None

    @cached_property
    def data(self) -> bytes:
        """The text as UTF-8, with a plain line end in front of every line."""
        marked = json.detect_encoding(self.content)  # UTF-8, unless the first bytes say otherwise
        encoding = self.encoding if self.encoding and marked == "utf-8" else marked
        try:
            text = self.content.decode(encoding)
            data = b"\n" + (self.content if encoding == "utf-8" else text.encode())
            if b"\0" in data:
                raise UnicodeError("it has zero bytes")
        except (UnicodeError, LookupError) as error:
            mend = "name its code page with encoding=, such as cp1252, or save it as CSV in UTF-8"
            raise self.error(None, f"this is not text in {encoding} ({error}); {mend}") from None
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return data.removesuffix(b"\x1a")

    @cached_property
    def head(self) -> list[tuple[int, str]]:
        """The first of the `lines`."""
        return list(islice(self.lines(), HEAD_LINES))

    @cached_property
    def comments(self) -> list[tuple[int, str]]:
        """The comments at the top, without their signs."""
        top = self.lines(comments=True)
        end = self.head[0][0] if self.head else 0
        return [(line, text.lstrip("#% \t")) for line, text in islice(top, end) if line < end]

    @cached_property
    def delimiter(self) -> str:
        """The one of the `DELIMITERS` that splits most lines, unless a header sets another."""
        texts = [text for _, text in self.head[:200]]
        is_weighted = r"\s*(\d+ +\d+\s+|\d+\t\d+ +|([^\s,;|]+ +){2})[\d.,]+\s*"
        if all(re.fullmatch(is_weighted, x) for x in texts):
            return SPACES  # in "a b 0,5", the comma is a decimal mark
        if any("\t\t" in x.strip() for x in texts) and len({len(x.split()) for x in texts}) == 1:
            return SPACES  # the tabs only align the columns
        counts = {d: sum(len(split(x, d)) > 1 for x in texts if d in x) for d in DELIMITERS}
        best = max(counts, key=counts.__getitem__)
        return best if 2 * counts[best] > len(texts) else SPACES

    def lines(self, comments: bool = False, blank: bool = False) -> Iterator[tuple[int, str]]:
        """Yield each line with its number. Comments and blank rows are left out by default."""
        for line, data in enumerate(io.BytesIO(self.data)):
            text = data.decode().removesuffix("\n")
            if comments or not text.lstrip().startswith(("#", "%")):
                if blank or text.strip(DELIMITERS + ' "\xa0\f'):
                    yield line, text

    def rows(self, delimiter: str) -> Rows:
        """Return the fields of the `head`."""
        return {line: split(text, delimiter) for line, text in self.head}

    def below(self, line: int, delimiter: str) -> list[list[str]]:
        """Return the fields of the `head` below a line."""
        return [split(text, delimiter) for at, text in self.head if at > line]

    def header(self, is_known: Callable[[list[str]], bool]) -> Header | None:
        """Return the first of the top lines whose fields are known names of columns."""
        for line, text in self.head[:TITLE_LINES]:
            for delimiter in [d for d in DELIMITERS if d in text] or [SPACES]:
                names = split(text, delimiter)
                if is_known(names):
                    return Header(line, delimiter, names)
        return None

    def error(self, place: int | str | None, cause: str) -> ValueError:
        """Return the error to raise. The `place` is a line's number, or else a description."""
        if place is None:
            return ValueError(f"{self.name}: {cause}")
        where = place if isinstance(place, str) else f"line {place}"
        return ValueError(f"{self.name}, {where}: {cause}")


def split(text: str, delimiter: str) -> list[str]:
    """Return a line's fields, without quotes, outer spaces or empty fields at the end."""
    if delimiter == SPACES:
        text = text.replace("\t", " ")
    if '"' in text and len(text) < csv.field_size_limit():
        fields = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    else:
        fields = text.split(None if delimiter == SPACES else delimiter)
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def column_key(name: object) -> str:
    """Reduce a column's name to what matters: "Bonus_1" and "bonus 1" are one name."""
    return re.sub(r"[\s_.#%-]", "", str(name)).casefold()


def is_number(text: str) -> bool:
    """Tell whether `text` is a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(text.replace(",", ".")))


def looks_like_number(text: str) -> bool:
    """Like `is_number`, but also for 1.234,5 and other spellings that `numbers` has to judge."""
    return bool(re.fullmatch(r"[+\u2212-]?[\d.,]*\d[.,]?([eE][+-]?\d+)?", text))


def is_whole(text: str) -> bool:
    """Tell whether `text` is a whole number that fits into 64 bits."""
    return text.isascii() and text.isdigit() and len(text) < 19
