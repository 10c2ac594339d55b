"""Opens a file: gets at the bytes in compressed files and archives, and the cells of a workbook."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import warnings
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import PurePath
from typing import Any

from ksub.files.text import TextFile

MAX_BYTES = 2**30  # after unpacking

_COMPRESSED: dict[bytes, Any] = {
    b"\x1f\x8b": gzip,
    rb"BZh\d(1AY&SY|\x17rE8P)": bz2,
    b"\xfd7zXZ\0": lzma,
}
_NO_DATA = re.compile(r"(^|/)(__MACOSX/|\.[^/]+$|(readme|licen[cs]e|meta\.)[^/]*$)|/$", re.I)


def open_file(
    path: str | os.PathLike[str],
    encoding: str | None,
    sheet: str | None,
    may_be_meant: Callable[[str, TextFile], bool],
) -> TextFile:
    """Return a file's content. Of a workbook it is the `sheet`, or the one that `may_be_meant`."""
    path = os.fspath(path)
    with open(path, "rb") as stream:
        try:
            content, name = _unpacked(stream, path)
            sheets = _sheets(content) if content.startswith(b"PK\x03\x04") else None
        except Exception as error:  # each of these libraries has its own ways to fail
            raise ValueError(f"{path}: this cannot be unpacked: {error}") from None
    if sheets is None:
        if sheet is not None:
            raise ValueError(f"{path}: this is no workbook, so leave out sheet=")
        return TextFile(path, content, PurePath(name).suffix.lower(), encoding)
    files = {title: TextFile(f"{path}, sheet {title!r}", text) for title, text in sheets.items()}
    if sheet is None:
        meant = [title for title in files if len(files) == 1 or may_be_meant(title, files[title])]
    else:
        meant = [title for title in files if title.casefold() == str(sheet).casefold()]
    if len(meant) != 1:
        raise ValueError(f"{path}: the sheets with data are {list(files)}; name one with sheet=")
    file = files[meant[0]]
    formula = re.search(rb"\0(\w+)", file.content)
    if formula:
        mend = "open the workbook in a spreadsheet and save it, or make the cell text"
        raise file.error(f"cell {formula[1].decode()}", f"this formula has no stored value; {mend}")
    return file


def _unpacked(stream: Any, name: str, depth: int = 4) -> tuple[bytes, str]:
    """Return the innermost bytes, or those of a workbook, and the name of their file."""
    content = b""
    for piece in iter(lambda: stream.read(2**27), b""):
        content += piece
        _check_size(len(content))
    if not depth:
        raise ValueError("it is packed more than three times over")
    for magic, module in _COMPRESSED.items():
        if re.match(magic, content):
            return _unpacked(module.open(io.BytesIO(content)), PurePath(name).stem, depth - 1)
    if content.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if "xl/workbook.xml" not in archive.namelist():
            name = _only(archive.namelist())
            return _unpacked(archive.open(name), name, depth - 1)
        _check_size(sum(member.file_size for member in archive.infolist()))
    elif content[257:262] == b"ustar" and b"\0" in content[:257]:
        with tarfile.open(fileobj=io.BytesIO(content)) as tar:
            name = _only([member.name for member in tar if member.isfile()])
            return _unpacked(tar.extractfile(name), name, depth - 1)
    return content, name


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(f"it is longer than the limit of {MAX_BYTES:,} bytes")


def _only(members: list[str]) -> str:
    files = [member for member in members if not _NO_DATA.search(member)]
    if len(files) != 1:
        raise ValueError(f"it holds {len(files)} data files {files[:6]}; unpack it and name one")
    return files[0]


def _sheets(content: bytes) -> dict[str, bytes]:
    """Return each sheet that is not empty as text, with tabs between the cells."""
    import openpyxl

    @cache
    def book(stored: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=stored)

    def rows(title: str, stored: bool) -> Any:
        book(stored)[title].reset_dimensions()  # some programs store wrong ones
        yield from enumerate(book(stored)[title].rows)

    texts = {}
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        for title in (sheet.title for sheet in book(False).worksheets):
            text = io.BytesIO()
            values = rows(title, stored=True)  # these are read only as far as there are formulas
            for number, typed in rows(title, stored=False):
                cells = typed
                if any(cell.data_type == "f" for cell in typed):
                    cells = next(row for at, row in values if at == number)
                text.write("\t".join(map(_cell, typed, cells)).encode() + b"\n")
                _check_size(text.tell())
            margins = re.findall(rb"(?m)^\t*(?=[^\t\n])", text.getvalue())
            if margins:  # empty columns
                texts[title] = re.sub(rb"(?m)^" + min(margins), b"", text.getvalue())
    return texts


def _cell(typed: Any, stored: Any) -> str:
    """Return a cell's value. A formula without one becomes a zero byte and the cell's name."""
    if isinstance(stored.value, str):
        return '"' + " ".join(stored.value.replace('"', '""').splitlines()) + '"'
    if stored.value is not None:
        return str(stored.value)
    return f"\0{typed.coordinate}" if (typed.data_type, stored.data_type) == ("f", "n") else ""
