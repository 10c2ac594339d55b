"""`read_elements`: a table of costs, groups and label bonuses, matched to names."""

import os
import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ksub.checks import Floats
from ksub.files.columns import role
from ksub.files.containers import open_file
from ksub.files.names import number_names
from ksub.files.numbers import numbers
from ksub.files.table import read_table
from ksub.files.text import Header, TextFile, column_key
from ksub.naming import matching_key

_NAME = "name", "node", "element", "id"
_KNOWN = "name, cost (or cost1, cost2, ...), group, fixed, bonus1, bonus2, ..."


@dataclass(frozen=True, eq=False)
class Elements:
    """The columns of an element table, in the order of `names`. An absent column is None.

    `costs` has a column for each label if the table has. `fixed` maps the names whose cell is not
    empty to their labels, as `maximize` takes it.
    """

    names: list[Hashable]
    costs: Floats | None
    groups: list[str] | None
    bonus: Floats | None
    fixed: dict[Hashable, int] | None = None


def read_elements(
    path: str | os.PathLike[str],
    names: Iterable[Hashable] | None = None,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    exact_names: bool = False,
) -> Elements:
    """Read a table with the columns name, cost, group, fixed, bonus1, ...; only name is needed.

    With `names`, such as a graph's, the rows are matched to them by name and returned in their
    order; each name needs exactly one row. The other arguments, and the errors, are as for
    `read_graph`.
    """
    file = open_file(path, encoding, sheet, lambda _, sheet: _header(sheet) is not None)
    header = _header(file)
    if header is None:
        line = file.head[0][0] if file.head else None
        raise file.error(line, f"no header with a name column; expected {_KNOWN}")
    file.delimiter = header.delimiter
    table = read_table(file, header.line + 1, len(header.names), has_header=True)
    table = table.map(str.strip).set_axis(_roles(file, header), axis=1)
    wanted = None if names is None else list(names)
    listed = _names(table, wanted)
    number_names(file, "name", listed.to_frame(), exact_names or wanted is not None)
    wanted = listed.tolist() if wanted is None else wanted
    table = table.loc[_lines_of(file, listed, wanted)]

    costs = _by_label(file, header, table, "cost")
    if "cost" in table:
        costs = numbers(file, "cost", table[["cost"]], file.delimiter)[:, 0]
    groups = None
    if "group" in table:
        codes, kinds = number_names(file, "group", table[["group"]], exact_names)
        groups = [kinds[j] for j in codes[:, 0]]
    bonus = _by_label(file, header, table, "bonus")
    if bonus is not None:
        for row in np.flatnonzero(np.sort(bonus)[:, :2].sum(axis=1) < 0):
            cause = f"the bonuses {bonus[row].tolist()} break pairwise monotonicity"
            raise file.error(table.index[row], f"{cause}; any two must sum to at least 0")
    fixed = _fixed(file, table["fixed"], wanted) if "fixed" in table else None
    return Elements(wanted, costs, groups, bonus, fixed)


def is_table_of_elements(file: TextFile) -> bool:
    """Tell whether a file has a column of names, and no others than `read_elements` reads."""
    header = _header(file)
    keys = [_key(name) for name in header.names if role(name) != "index"] if header else []
    return sum(key in _NAME for key in keys) == 1 == sum(not _is_data(key) for key in keys)


def _header(file: TextFile) -> Header | None:
    def has_name(names: list[str]) -> bool:
        return any(_key(name) in _NAME for name in names)

    with_data = file.header(lambda names: has_name(names) and any(map(_is_data, map(_key, names))))
    return with_data or file.header(has_name)


def _key(name: str) -> str:
    key = re.sub(r"^(bonus|bonuslabel|label)0*(?=\d)", "bonus", column_key(name))
    return re.sub(r"^(cost|group)s?((label)?0*(?=\d)|$)", r"\1", key)


def _is_data(key: str) -> bool:
    return bool(re.fullmatch(r"cost\d*|bonus\d+|group|fixed", key))


def _roles(file: TextFile, header: Header) -> list[str]:
    """Return the columns' names in their plain form, and refuse one that looks misspelt."""
    keys = list(map(_key, header.names))
    present = {key.rstrip("0123456789") for key in keys if _is_data(key)}
    for name, key in zip(header.names, keys, strict=True):
        if keys.count(key) > 1 and (_is_data(key) or key in _NAME):
            raise file.error(header.line, f"there are two {key} columns; keep one")
        letters = re.split(r"[\W\d_]", name.casefold())[0]
        for word in "cost", "group", "fixed", "bonus":
            is_near = letters[:1] == word[0] and len(set(word) - set(letters)) < 2
            is_wanted = word not in present or (f"{word}1" in keys and re.search(r"\d", key))
            if is_near and set(letters) <= set(word) and is_wanted and not _is_data(key):
                mend = f"these are {_KNOWN}; correct its name, or remove it"
                raise file.error(header.line, f"the column {name!r} is nearly a known one; {mend}")
    return keys


def _names(table: pd.DataFrame, wanted: list[Hashable] | None) -> pd.Series:
    """Return the column of names. Of an Id and a Label, it is the one that fits."""
    known = set(map(matching_key, wanted or []))
    candidates = [table[key] for key in (*_NAME, "label") if list(table).count(key) == 1]
    return max(candidates, key=lambda column: len(known.intersection(map(matching_key, column))))


def _lines_of(file: TextFile, names: pd.Series, wanted: list[Hashable]) -> list[int]:
    """Return the line of each wanted name."""
    keys = list(map(matching_key, wanted))
    known = set(keys)
    line_of: dict[str, int] = {}
    for line, key in zip(names.index, map(matching_key, names), strict=True):
        if key in line_of:
            raise file.error(line, f"the name {key!r} repeats line {line_of[key]}")
        if key not in known:
            raise file.error(line, f"the name {key!r} is unknown: the graph has no such node")
        line_of[key] = line
    missing = [key for key in keys if key not in line_of]
    if missing:
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise file.error(None, f"no row for the node {missing[0]!r}{more}; each node needs one")
    return [line_of[key] for key in keys]


def _by_label(file: TextFile, header: Header, table: pd.DataFrame, word: str) -> Floats | None:
    """Return the numbers in the columns word1, word2, and so on."""
    found = {key for key in table if re.fullmatch(rf"{word}\d+", key)}
    if not found or (word == "cost" and word in table):  # beside `cost`, they may be years
        return None
    columns = [f"{word}{i + 1}" for i in range(max(2, len(found)))]
    if found != set(columns):
        cause = f"the {word} columns must be {word}1, {word}2, ..., one for each label"
        raise file.error(header.line, cause)
    return numbers(file, word, table[columns], file.delimiter, signed=word == "bonus")


def _fixed(file: TextFile, cells: pd.Series, names: list[Hashable]) -> dict[Hashable, int]:
    fixed = {}
    for name, (line, cell) in zip(names, cells.items(), strict=True):
        label = re.fullmatch(r"([0-9]{1,9})([.,]0+)?", cell)
        if label:  # pandas writes 2.0
            fixed[name] = int(label[1])
        elif cell:
            mend = "write a label such as 1, or 0 to rule the element out, or leave the cell empty"
            raise file.error(line, f"fixed is {cell!r}; {mend}")
    return fixed
