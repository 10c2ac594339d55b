"""`read_elements`: a table of costs, groups and label bonuses, matched to names."""

import os
import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ksub._inputs import Floats
from ksub.adapters.names import matching_key
from ksub.files.body import Body, Rows
from ksub.files.names import warn_of_lookalikes
from ksub.files.numbers import numbers
from ksub.files.text import Header, Line, LineOf, Row, TextFile, column_key

_NAME = ("name", "node", "element", "id")
_KNOWN = "name, cost (or cost1, cost2, ...), group, fixed, bonus1, bonus2, ..."
_COST = re.compile(r"costs?(?:label)?0*(\d{1,6})")
_BONUS = re.compile(r"(?:bonus|label|bonuslabel)0*(\d{1,6})")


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
) -> Elements:
    """Read a table with the columns name, cost, group, fixed, bonus1, ...; only name is needed.

    With `names`, such as a graph's, the rows are matched to them by name and returned in their
    order; each name needs exactly one row. Raises ValueError, with the line and the cause, for
    anything wrong or ambiguous, and warns of columns that it does not use.
    """
    file = TextFile(path, encoding)
    lines = [line for line in file.head if not re.match(r"\s*#+(\s|$)", line[1])]
    header = file.find_header(lines, _has_name_and_data) or file.find_header(lines, _has_name)
    if header is None:
        cause = f"no header with a name column; expected {_KNOWN}"
        raise file.error(lines[0][0] if lines else None, cause)
    top, delimiter, width = lines[header.position][0], header.delimiter, len(header.fields)

    def check(row: Row) -> None:
        if len(row[1]) > width:
            raise file.error(row[0], f"{len(row[1])} fields, but the header has {width}")

    def is_comment(line: Line) -> bool:
        return (
            bool(re.match(r"\s*#+(\s|$)", line[1])) or len(file.split(line, delimiter)) == 1 < width
        )

    first = [(line[0], file.split(line, delimiter)) for line in lines[header.position + 1 :]]
    table = Rows(file, first, delimiter, width, check, is_comment)
    body = table.read(dict.fromkeys(range(width), str), required=1)
    wanted = None if names is None else list(names)
    columns = {
        role: body.columns[j] for role, j in _columns(file, header, top, body, wanted).items()
    }
    for role in (role for role in ("name", "group") if role in columns):
        for j in np.flatnonzero(columns[role] == "")[:1].tolist():
            raise file.error(body.line_of(j), f"the {role} is missing")
    wanted = columns["name"].tolist() if wanted is None else wanted
    order = _match(file, columns["name"], body.line_of, wanted)
    cells = {role: column[order] for role, column in columns.items()}

    def line_of(e: int) -> int:
        return body.line_of(order[e])

    costs = groups = bonus = fixed = None
    if "cost" in cells:
        costs = numbers(file, "cost", cells["cost"], line_of, delimiter, signed=False)
    elif "cost1" in cells:
        costs = _by_label(file, "cost", cells, line_of, delimiter)
    if "group" in cells:
        groups, listed = cells["group"].tolist(), columns["group"].tolist()
        warn_of_lookalikes(file, dict.fromkeys(listed), lambda x: body.line_of(listed.index(x)))
    if "bonus1" in cells:
        bonus = _bonus(file, cells, line_of, delimiter)
    if "fixed" in cells:
        fixed = _fixed(file, cells["fixed"], line_of, wanted)
    return Elements(wanted, costs, groups, bonus, fixed)


def _has_name(keys: list[str]) -> bool:
    return any(key in _NAME for key in keys)


def _has_name_and_data(keys: list[str]) -> bool:
    return _has_name(keys) and any(_role(key) for key in keys)


def _role(key: str) -> str | None:
    if match := _BONUS.fullmatch(key):
        return f"bonus{match[1]}"
    if match := _COST.fullmatch(key):
        return f"cost{match[1]}"
    return key.removesuffix("s") if key in ("cost", "costs", "group", "groups", "fixed") else None


def _columns(
    file: TextFile, header: Header, line: int, body: Body, wanted: list[Hashable] | None
) -> dict[str, int]:
    """Return the column of each role. Of an Id and a Label, the names are in the one that fits."""
    keys = [column_key(field) for field in header.fields]
    candidates = [key for key in (*_NAME, "label") if key in keys]
    name = candidates[0]
    if wanted is not None and len(candidates) > 1:
        known = set(map(matching_key, wanted))
        cells = {key: map(matching_key, body.columns[keys.index(key)]) for key in candidates}
        name = max(candidates, key=lambda key: len(known.intersection(cells[key])))
    columns: dict[str, int] = {}
    unused, roles = [], list(map(_role, keys))
    # Beside `cost`, or without `cost1`, numbered costs mean something else, such as years.
    numbered = sum(bool(_COST.fullmatch(key)) for key in keys)
    by_label = "cost" not in roles and "cost1" in roles and numbered > 1
    for column, key in enumerate(keys):
        role = "name" if key == name else roles[column]
        role = role if by_label or not _COST.fullmatch(key) else None
        if role in columns:
            raise file.error(line, f"there are two {role} columns; keep one")
        if role:
            columns[role] = column
        elif key and key not in candidates:
            unused.append(repr(header.fields[column]))
    for word in "bonus", "cost":
        found = {role for role in columns if role.startswith(word) and role != word}
        if found and found != {f"{word}{i}" for i in range(1, max(2, len(found)) + 1)}:
            cause = f"the {word} columns must be {word}1, {word}2, ..., one for each label"
            raise file.error(line, cause)
    if unused:
        file.warn(line, f"ignoring the column(s) {', '.join(unused)}; known are {_KNOWN}")
    return columns


def _match(file: TextFile, names: Any, line_of: LineOf, wanted: list[Hashable]) -> list[int]:
    """Return the row of each wanted name."""
    keys = list(map(matching_key, wanted))
    known, row_of = set(keys), dict[str, int]()
    for j, key in enumerate(map(matching_key, names)):
        if key in row_of:
            raise file.error(line_of(j), f"the name {key!r} repeats line {line_of(row_of[key])}")
        if key not in known:
            raise file.error(line_of(j), f"the name {key!r} is unknown: the graph has no such node")
        row_of[key] = j
    if missing := [key for key in keys if key not in row_of]:
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise file.error(None, f"no row for the node {missing[0]!r}{more}; each node needs one")
    return [row_of[key] for key in keys]


def _fixed(
    file: TextFile, cells: Any, line_of: LineOf, names: list[Hashable]
) -> dict[Hashable, int]:
    fixed = {}
    for e in np.flatnonzero(cells != "").tolist():
        if not (label := re.fullmatch(r"([0-9]{1,9})([.,]0+)?", cells[e])):  # pandas writes 2.0
            mend = "write a label such as 1, or 0 to rule the element out, or leave the cell empty"
            raise file.error(line_of(e), f"fixed is {cells[e]!r}; {mend}")
        fixed[names[e]] = int(label[1])
    return fixed


def _by_label(
    file: TextFile, word: str, cells: dict[str, Any], line_of: LineOf, delimiter: str
) -> Floats:
    """Return the numbers in the columns word1, word2, and so on."""
    k = sum(role.startswith(word) for role in cells)
    listed = np.column_stack([cells[f"{word}{i + 1}"] for i in range(k)]).ravel()
    values = numbers(
        file, word, listed, lambda j: line_of(j // k), delimiter, signed=word != "cost"
    )
    return values.reshape(-1, k)


def _bonus(file: TextFile, cells: dict[str, Any], line_of: LineOf, delimiter: str) -> Floats:
    bonus = _by_label(file, "bonus", cells, line_of, delimiter)
    for e in np.flatnonzero(np.sort(bonus)[:, :2].sum(axis=1) < 0)[:1].tolist():
        cause = f"the bonuses {bonus[e].tolist()} break pairwise monotonicity"
        raise file.error(line_of(e), f"{cause}; any two must sum to at least 0")
    return bonus
