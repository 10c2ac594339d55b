"""Gets at the bytes inside compressed files and archives, and at the cells of a workbook."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import warnings
import zipfile
from pathlib import PurePosixPath
from typing import IO, Any

from ksub._inputs import warn_user

_COMPRESSED: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_NO_DATA = re.compile(r"(^|/)(__MACOSX/|\.[^/]+$|(readme|licen[cs]e|meta\.)[^/]*$)", re.IGNORECASE)


def unpacked(file: IO[bytes], name: str, limit: int) -> tuple[bytes, str]:
    """Return the innermost bytes and their file's name; a workbook's as tab-separated text."""
    data = _read(file, limit)
    for _ in range(4):
        try:
            if opener := next(
                (f for magic, f in _COMPRESSED.items() if re.match(magic, data)), None
            ):
                data, name = _read(opener(io.BytesIO(data)), limit), PurePosixPath(name).stem
            elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                archive = zipfile.ZipFile(io.BytesIO(data))
                if "xl/workbook.xml" in archive.namelist():
                    _check_size(sum(member.file_size for member in archive.infolist()), limit)
                    return _sheet(data, name, limit), name
                name = _only([member for member in archive.namelist() if not member.endswith("/")])
                data = _read(archive.open(name), limit)
            elif data[257:262] == b"ustar" and b"\0" in data[:257]:
                with tarfile.open(fileobj=io.BytesIO(data)) as tar:
                    name = _only([member.name for member in tar if member.isfile()])
                    data = _read(tar.extractfile(name), limit)
            else:
                return data, name
        except Refusal:
            raise
        except Exception as error:  # each of these libraries has its own ways to fail
            raise Refusal(f"the packed data is damaged or unreadable ({error})") from None
    raise Refusal("it is packed more than three times over; unpack it first")


class Refusal(ValueError):
    """A cause, to which the caller adds the file's path."""


def _read(stream: Any, limit: int) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(2**26):
        _check_size(size := size + len(piece), limit)
        pieces.append(piece)
    return b"".join(pieces)


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise Refusal(f"the text is longer than the limit of {limit:,} bytes")


def _only(members: list[str]) -> str:
    files = [member for member in members if not _NO_DATA.search(member)]
    if len(files) != 1:
        listed = ", ".join(files[:6])
        raise Refusal(
            f"the archive holds {len(files)} data files ({listed}); unpack it and name one"
        )
    return files[0]


def _sheet(data: bytes, name: str, limit: int) -> bytes:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        book, texts = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True), {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            lines, size = [], 0
            for row in sheet.iter_rows(values_only=True):
                lines.append("\t".join(map(_cell, row)))
                _check_size(size := size + len(lines[-1]) + 1, limit)
            if (text := "\n".join(lines)).strip():
                texts[sheet.title] = text
    title = next(
        (t for t in texts if re.search("edge|link", t, re.IGNORECASE)), next(iter(texts), "")
    )
    if len(texts) > 1:
        warn_user(f"{name}: reading only the sheet {title!r} of {list(texts)}")
    return texts.get(title, "").encode("utf-8-sig")


def _cell(value: Any) -> str:
    if isinstance(value, str) and value:
        return '"' + " ".join(value.replace('"', '""').splitlines()) + '"'
    return "" if value is None else str(value)
