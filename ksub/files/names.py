"""Names are kept as typed, so two spellings of one name would silently become two things."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from ksub.files.text import TextFile


def warn_of_lookalikes(file: TextFile, names: Iterable[str], line_of: Callable[[str], int]) -> None:
    """Warn of the first two `names` that differ only in spacing, case, encoding or a ".0"."""
    first: dict[str, str] = {}
    for name in names:
        plain = " ".join(unicodedata.normalize("NFKC", name).split())
        key = plain.casefold() if len(plain) > 3 else plain  # "a" and "A" are often two nodes
        if re.fullmatch(r"\d+\.0+|\d(\.\d+)?e\+\d\d", key):  # a whole number that became a float
            key = f"{float(key):.0f}"
        if (other := first.setdefault(key, name)) != name:
            file.warn(
                line_of(name),
                f"{name!a} looks like {other!a} on line "
                f"{line_of(other)}, but is typed differently; they are kept apart",
            )
            return
