"""A list of edges: which columns are the ends and the weight, and what the file declares."""

import re
from collections import Counter

import numpy as np

from ksub.files.columns import NAME_COLUMNS, Table, read_table, role
from ksub.files.listing import Listing, Weight, named, numbered, weights_of
from ksub.files.sizes import Sizes, find_sizes
from ksub.files.text import TextFile, column_key, is_remark

# Seconds since 1970 from 1985 to 2039, or finer units of them; or a date.
_TIME = re.compile(r"([5-9]\d{8}|(1\d|2[01])\d{8})(\d{3}){0,3}(\.\d+)?|\d{4}-\d\d-\d\d.*")
_DECLARED = re.compile(
    r"[#%\s]*(sym|asym|bip)\b|[#%\s]*(undirected|directed|bipartite) (graph|network)", re.I
)


def edge_list(
    file: TextFile, weight: Weight, form: str | None = None, as_arcs: bool = False
) -> Listing:
    """Read a list. `form` may be "edgelist" (no sizes), "gset" (sizes), "table" or "bipartite"."""
    digits = [bool(re.search(r"\d", text)) for _, text in file.lines[:2] if not is_remark(text)]
    headed = form == "table" or (form == "bipartite" and digits == [False, True])
    header, lines, rows, delimiter = table = read_table(file, weight, headed)
    if not rows:
        raise file.error(None, "the file lists no edges")
    found = (_DECLARED.match(text) for _, text in file.lines[:8] if is_remark(text))
    declared = next(((match[1] or match[2]).lower() for match in found if match), "")
    two_kinds, sizes = form == "bipartite" or declared.startswith("bip"), Sizes()
    if two_kinds and "matrixmarket" in file.lines[0][1].lower():
        sizes = Sizes(1)
    elif form == "gset" or not (header or form == "edgelist" or declared in ("sym", "asym", "bip")):
        sizes = find_sizes(file, lines, rows, form == "gset", as_arcs)
    lines, rows = lines[sizes.rows :], rows[sizes.rows :]
    directed = {"sym": False, "undirected": False, "asym": True, "directed": True}.get(declared)

    if header:
        columns = _by_header(file, table, weight)
        rows = [row + [""] * (len(header[1]) - len(row)) for row in rows]
        for j in (j for j, name in enumerate(header[1]) if column_key(name) == "type"):  # Gephi's
            kinds = {row[j].lower() for row in rows}
            directed = "directed" in kinds if kinds <= {"directed", "undirected"} else directed
    else:
        columns = _by_content(file, lines, rows, weight, declared in ("sym", "asym", "bip"))
    if columns != list(range(len(columns))):
        rows = [[row[column] for column in columns] for row in rows]
    weights = np.ones(len(rows))
    if len(columns) == 3:
        weights = weights_of(
            file, [(j, row[2]) for j, row in zip(lines, rows, strict=True)], delimiter
        )
    if two_kinds or sizes.two_kinds:
        rows = [[row[0] and f"left {row[0]}", row[1] and f"right {row[1]}"] for row in rows]
    elif sizes.nodes is not None:
        return Listing(
            *numbered(file, lines, rows, sizes.nodes, sizes.first), weights, lines, directed
        )
    return Listing(*named(file, lines, rows), weights, lines, directed)


def _by_header(file: TextFile, table: Table, weight: Weight) -> list[int]:
    """Return the columns of the two ends, and of the weight if there is one."""
    assert table.header
    line, names = table.header
    roles = [role(column_key(name)) for name in names]
    if weight is not None:
        roles = [None if r == "weight" else r for r in roles]
    if weight is not None and weight is not False:
        keys = [column_key(name) for name in names]
        at = keys.index(column_key(str(weight))) if column_key(str(weight)) in keys else weight
        if not isinstance(at, int) or not 0 <= at < len(names):
            raise file.error(line, f"weight is {weight!r}, but the columns are {names}")
        roles[at] = "weight"
    for kind, times in Counter(filter(None, roles)).items():
        if times > 1:
            mend = "choose one with weight=" if kind == "weight" else NAME_COLUMNS
            raise file.error(line, f"{times} columns could be the {kind}; {mend}")
    for end in "source", "target":
        if end not in roles:
            unnamed = [j for j, name in enumerate(names) if name and not roles[j]]
            if not unnamed:
                raise file.error(line, f"this header lacks a column; {NAME_COLUMNS}")
            roles[unnamed[0]] = end
    spare = [name for name, r in zip(names, roles, strict=True) if name and not r]
    if (unused := [name for name in spare if column_key(name) != "type"]) and weight is None:
        mend = f"to use one as the weight, pass weight={unused[0]!r}"
        file.warn(line, f"ignoring the column(s) {', '.join(map(repr, unused))}; {mend}")
    return [roles.index(kind) for kind in ("source", "target", "weight") if kind in roles]


def _by_content(
    file: TextFile, lines: list[int], rows: list[list[str]], weight: Weight, konect: bool
) -> list[int]:
    """Like `_by_header`, for a list without one. KONECT's columns are ends, weight and time."""
    widths = Counter(map(len, rows))
    usual = max(widths, key=lambda width: (width > 1, widths[width], width), default=2)
    times = [j for j in range(usual) if all(len(r) > j and _TIME.fullmatch(r[j]) for r in rows)]
    if times[:1] == [0] and (1 in times or usual < 3 or not _second_and_third_share_nodes(rows)):
        times = [j for j in times if j > 1]  # large numbers as the names of nodes
    times = [j for j in times if j != 1 and weight is None]
    columns = [j for j in range(usual) if j not in times]
    explained = weight is not None or len(columns) <= 3 or (konect and usual == 4)
    for line, row in (
        zip(lines, rows, strict=True) if len(widths) > 1 or not explained or usual < 2 else []
    ):
        if len(row) == 2 < usual and weight is not False:
            raise file.error(
                line, "the weight is missing, though other lines have one; weight=False ignores all"
            )
        if len(row) < 2 or not explained or (len(row) != usual and weight is not False):
            raise file.error(
                line,
                f"{len(row)} field(s) where an edge has two nodes{' and a weight' * (usual > 2)}; "
                + (
                    "a title must start with '# ', "
                    "and lists of neighbours need format='adjlist' or 'metis'"
                    if len(widths) > 1 or usual < 2
                    else "pass weight=2 for the third column, or weight=False for none"
                ),
            )
    if weight is False:
        return [0, 1]
    if weight is not None:
        column = 2 if weight == "weight" else weight
        if not isinstance(column, int) or not 2 <= column < usual:
            raise file.error(
                None,
                f"weight is {weight!r}, but no header names such a column; without a header, "
                f"weight is a column's number, and here they count from 0 to {usual - 1}",
            )
        return [0, 1, column]
    if times and not (konect and times == [3]):
        mend = f"; if they are weights, pass weight={times[0]}" * (times[0] > 1)
        file.warn(
            lines[0], f"column {times[0]}, counting from 0, looks like times, and is ignored{mend}"
        )
    if (
        len(columns) == 3
        and rows
        and not any(re.search(r"\d", row[columns[2]]) for row in rows[:50])
    ):
        text = rows[0][columns[2]]
        raise file.error(
            lines[0], f"the weight {text!r} is not a number; weight=False ignores the column"
        )
    return columns[:3]


def _second_and_third_share_nodes(rows: list[list[str]]) -> bool:
    """Tell "time u v" from "u v weight"."""
    first = [row[0] for row in rows]
    return first == sorted(first) and not {row[1] for row in rows}.isdisjoint(
        row[-1] for row in rows
    )
