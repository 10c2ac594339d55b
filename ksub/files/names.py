"""The names in a table's cells. Two spellings of one name must not become two things unnoticed."""

import re
import unicodedata

import numpy as np
import pandas as pd

from ksub.checks import Ints, number_values
from ksub.files.text import TextFile
from ksub.naming import matching_key


def number_names(
    file: TextFile, what: str, cells: pd.DataFrame, exact: bool
) -> tuple[Ints, list[str]]:
    """Return the cells as positions in a list of their names, in order of first appearance."""
    flat = cells.to_numpy().ravel()
    if flat.dtype.kind == "i" and 0 <= flat.min(initial=0) <= flat.max(initial=0) < len(flat):
        codes, found = number_values(what, flat)  # this needs no hashing
        return codes.reshape(cells.shape), list(map(str, found))
    codes, distinct = pd.factorize(flat)
    names = [str(name).strip() for name in distinct.tolist()]
    keys = list(map(matching_key, names)) if exact else _plain(names)
    is_repeated = len(set(keys)) < len(keys)
    if is_repeated:  # outer spaces and accents' encodings never count
        merged, _ = number_values(what, list(map(matching_key, names)))
        firsts = np.unique(merged, return_index=True)[1]
        codes = merged[codes]
        names = [names[j] for j in firsts]
        keys = [keys[j] for j in firsts]

    def line_with(position: int) -> int:
        return cells.index[np.argmax(codes == position) // cells.shape[1]]

    if "" in names:
        raise file.error(line_with(names.index("")), f"the {what} is missing")
    if is_repeated and len(set(keys)) < len(keys):
        second = int(pd.Index(keys).duplicated().argmax())
        first = keys.index(keys[second])
        cause = f"{names[second]!a} looks like {names[first]!a} on line {line_with(first)}"
        mend = "if they are the same, spell them alike, and if not, pass exact_names=True"
        raise file.error(line_with(second), f"{cause}; {mend}")
    return codes.astype(np.int64, copy=False).reshape(cells.shape), names


def _plain(names: list[str]) -> list[str]:
    """Drop the differences of case, of spacing, of an accent's encoding, and of 2 from 2.0."""
    text = unicodedata.normalize("NFKC", "\n".join(["", *names, ""])).casefold()
    text = re.sub("  +", " ", text.replace("\t", " "))
    text = re.sub(r"\n(\d+)\.0+(?=\n)", r"\n\1", text)
    text = re.sub(r"\n(\d(\.\d+)?e\+\d\d)(?=\n)", lambda x: f"\n{float(x[1]):.0f}", text)
    keys = text.split("\n")[1:-1]
    # A single letter keeps its case, since "a" and "A" are often two nodes.
    pairs = zip(names, keys, strict=True)
    return [matching_key(x) if len(key) == 1 and key.isalpha() else key for x, key in pairs]
