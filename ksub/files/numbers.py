"""Numbers as people write them: with a decimal point or a decimal comma, and perhaps grouped."""

import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ksub.checks import Floats
from ksub.files.text import SPACES, TextFile, is_number

_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def numbers(
    file: TextFile, what: str, cells: pd.DataFrame, delimiter: str = SPACES, signed: bool = False
) -> Floats:
    """Return the finite numbers in `cells`, whose index tells the place of each row."""
    values = cells.to_numpy()
    if values.dtype.kind not in "if":
        codes, distinct = pd.factorize(values.ravel())
        texts = [str(text).strip() for text in distinct]
        mark = _decimal_mark(texts)
        parsed: list[float] = []
        try:
            for text in texts:
                parsed.append(_number(text, mark, usual="," if delimiter == ";" else "."))
        except ValueError as error:
            row = np.argmax(codes == len(parsed)) // cells.shape[1]
            raise file.error(cells.index[row], f"the {what} {error}") from None
        values = np.array(parsed)[codes].reshape(cells.shape)
    if not signed and values.min(initial=0) < 0:
        row, column = np.argwhere(values < 0)[0]
        mend = "weight=False ignores the weights" if what == "weight" else "it must be at least 0"
        cause = f"the {what} {values[row, column]:.15g} is negative; {mend}"
        raise file.error(cells.index[row], cause)
    return values.astype(np.float64)


def _decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the mark of the first number that settles it. 1.234 does not: it may be grouped."""
    for text in texts:
        marks = [mark for mark in ".," if mark in text]
        if len(marks) == 2 or (marks and not _GROUPED[marks[0]].fullmatch(text)):
            return max(marks, key=text.rindex)
    return None


def _number(text: str, mark: str | None, usual: str) -> float:
    other = ".,".replace(mark or usual, "")
    if not text:
        raise ValueError("is missing")
    if mark is None and other in text:
        whole = text.replace(other, "")
        fraction = text.replace(other, usual)
        raise ValueError(f"{text} is ambiguous: write {whole}, or {fraction} for a fraction")
    whole, point, fraction = text.replace("\u2212", "-").partition(mark or usual)
    if _GROUPED[other].fullmatch(whole):
        whole = whole.replace(other, "")
    plain = whole + point + fraction
    if other in plain or not is_number(plain):
        hint = f"; other lines use {mark!r} as the decimal mark" if is_number(text) else ""
        raise ValueError(f"{text!r} is not a number{hint}")
    value = float(plain.replace(",", "."))
    if not math.isfinite(value):
        raise ValueError(f"{text} is too large for a float")
    return value
