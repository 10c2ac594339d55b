"""Names are kept as typed, so two spellings of one name would silently become two things."""

import unicodedata
import warnings
from collections.abc import Callable, Iterable

from ksub.files.text import TextFile


def warn_of_lookalikes(file: TextFile, names: Iterable[str], line_of: Callable[[str], int]) -> None:
    """Warn of the first two distinct `names` that differ only in spacing, case or encoding."""
    first: dict[str, str] = {}
    for name in names:
        plain = " ".join(unicodedata.normalize("NFKC", name).split())
        key = plain.casefold() if len(plain) > 3 else plain  # "a" and "A" are often two nodes
        if (other := first.setdefault(key, name)) != name:
            warnings.warn(
                f"{file.path}, line {line_of(name)}: {name!a} looks like {other!a} on line "
                f"{line_of(other)}, but is typed differently; they are kept apart",
                stacklevel=2,
            )
            return


def matching_key(name: object) -> str:
    """Return what two files must agree on: systems differ in how they store an accent."""
    return unicodedata.normalize("NFC", str(name))
