"""A list of edges: which columns are the ends and the weight, and what the file declares."""

import re
import warnings
from collections import Counter
from contextlib import suppress
from functools import partial

import numpy as np

from ksub.files.attributes import attribute_list
from ksub.files.body import Body, Rows
from ksub.files.columns import (
    NAME_COLUMNS,
    TIME,
    names_edge_numbers,
    numbers_the_edges,
    numeric_hint,
)
from ksub.files.layout import (
    SENDERS,
    Layout,
    find_layout,
    is_comment_below_header,
    looks_like_nodes,
    role,
)
from ksub.files.listing import Listing, Weight, listing_of
from ksub.files.sizes import Nodes, certain_sizes, possible_sizes, size_line
from ksub.files.text import (
    SPACES,
    FileFormatError,
    Line,
    Row,
    TextFile,
    column_key,
    is_number,
    is_remark,
    is_whole,
)
from ksub.files.unknown_header import starts_with_header

_TRAIT = re.compile(
    r"label|name|cost|group|size|type|class|category|colou?r|bonus\d+|x|lat(itude)?"
)
_KONECT = {"sym": False, "asym": True, "bip": None}  # its first word, and whether that is directed
_NODES = "this looks like a table of nodes, which read_elements reads, and not like a list of edges"


def edge_list(
    file: TextFile, weight: Weight, form: str | None = None, as_arcs: bool = False
) -> Listing:
    """Read a list. `form` may be "edgelist" (no sizes), "gset" (sizes), "table" or "bipartite"."""
    top = [text for _, text in file.head if not is_remark(text)][:2]
    if top and top[0].rstrip().endswith("}") and "{" in top[0]:
        return attribute_list(file, weight)._replace(directed=_declared(file)[1])
    has_digits = [bool(re.search(r"\d", text)) for text in top]
    headed = form == "table" or (form == "bipartite" and has_digits == [False, True])
    layout = find_layout(file, weight, headed)
    if not layout.rows:
        raise file.error(None, "the file lists no edges")
    names, rows = layout.header and layout.header[1], [fields for _, fields in layout.rows]
    if form is not None or not looks_like_nodes(names, rows):
        return _edges(file, layout, weight, form, as_arcs)
    doubt = _NODES + f"; if it lists edges, {NAME_COLUMNS}" * numbers_the_edges(names, rows)
    if names and any(_TRAIT.fullmatch(column_key(name)) for name in names[1:]):
        raise file.error(layout.rows[0][0] - 1, doubt)
    try:
        with warnings.catch_warnings(action="ignore"):  # their advice assumes edges
            listing = _edges(file, layout, weight, form, as_arcs)
    except FileFormatError:
        raise file.error(None, doubt) from None
    file.warn(None, f"its first two columns are read as the ends of edges, but {doubt}")
    return listing


def _declared(file: TextFile) -> tuple[str, bool | None]:
    """Return KONECT's word or "bipartite" if a comment begins so, and whether it says directed."""
    comments = "\n".join(text for _, text in file.head[:20] if is_remark(text)).lower()
    if word := re.search(
        r"^[#%\s]*(sym\b|asym\b|bip\b|bipartite(?= graph| network))", comments, re.M
    ):
        return word[1], _KONECT.get(word[1])
    plain = re.search(r"^[#%\s]*(un)?directed (graph|network)", comments, re.M)
    pattern = r"\b(un|non-?|not )?directed\b(\s*[:=]\s*(false|no|0)\b)?"
    said = {bool(m[1]) == bool(m[2]) for m in re.finditer(pattern, plain[0] if plain else comments)}
    return "", said.pop() if len(said) == 1 else None


def _edges(
    file: TextFile, layout: Layout, weight: Weight, form: str | None, as_arcs: bool
) -> Listing:
    (word, directed), sizes, nodes = _declared(file), None, Nodes()
    two_kinds = form == "bipartite" or word.startswith("bip")
    if two_kinds and "matrixmarket" in file.head[0][1].lower():
        layout = layout._replace(rows=layout.rows[1:])
    elif form == "gset" or not (layout.header or form == "edgelist" or word in _KONECT):
        rows = [(line, fields[layout.first_column :]) for line, fields in layout.rows]
        if (sizes := size_line(file, rows, form == "gset")) and sizes.is_certain:
            layout = layout._replace(rows=layout.rows[sizes.rows :])

    if layout.header:
        body, by_header = _read_below_header(file, layout, weight)
        directed = directed if by_header is None else by_header
    else:
        body = _read_without_header(file, layout, weight, word in _KONECT)

    if sizes and sizes.is_certain:
        nodes = certain_sizes(file, sizes, body.columns[:2], form == "gset")
    elif sizes and (found := possible_sizes(file, sizes, body.columns[:2], as_arcs)):
        nodes, line_of = found, body.line_of
        body = Body([column[1:] for column in body.columns], lambda row: line_of(row + 1))
    if two_kinds or nodes.two_kinds:
        for j, side in enumerate(["left", "right"]):
            body.columns[j] = np.array(
                [f"{side} {x}" if x != "" else x for x in body.columns[j]], object
            )
        nodes = Nodes()
    listing = listing_of(file, body, nodes.n, nodes.first, layout.delimiter)
    if form is None and not (layout.header or two_kinds or sizes):
        line, fields = layout.rows[0]
        if not any(map(is_number, fields)) and starts_with_header(listing):
            doubt = f"{','.join(fields)!r} looks like a header, but is read as an edge"
            mend = "if it is a header, pass format='table', and if not, format='edgelist'"
            file.warn(line, f"{doubt}; {mend}")
    return listing._replace(directed=directed)


def _read_below_header(file: TextFile, layout: Layout, weight: Weight) -> tuple[Body, bool | None]:
    """Return the body, and whether the columns say that the graph is directed."""
    assert layout.header
    names, columns = layout.header[1], _by_header(file, layout.header, layout.rows, weight)

    def check(row: Row) -> None:
        if len(row[1]) > len(names):
            raise file.error(row[0], f"{len(row[1])} fields, but the header has {len(names)}")

    types = [j for j, name in enumerate(names) if column_key(name) == "type" and j not in columns]
    kinds = dict(zip(columns, (int, int, float), strict=False)) | dict.fromkeys(types[:1], str)
    is_comment = partial(is_comment_below_header, file, layout.delimiter)
    body = Rows(file, layout.rows, layout.delimiter, len(names), check, is_comment).read(kinds)
    if types:  # Gephi's column
        said = {text.lower() for text in set(body.columns.pop())}
        if said <= {"directed", "undirected"}:
            return body, "directed" in said
    return body, bool(re.match(SENDERS, column_key(names[columns[0]]))) or None


def _by_header(file: TextFile, header: Row, rows: list[Row], weight: Weight) -> list[int]:
    """Return the columns of the two ends, and of the weight if there is one."""
    line, names = header
    roles = [None if r == "weight" and weight is not None else r for r in map(role, names)]
    if weight is not None and weight is not False:
        keys = [column_key(name) for name in names]
        at = keys.index(column_key(str(weight))) if column_key(str(weight)) in keys else weight
        if not isinstance(at, int) or not 0 <= at < len(names):
            raise file.error(line, f"weight is {weight!r}, but the columns are {names}")
        roles[at] = "weight"

    def hint(columns: list[int]) -> str:
        return numeric_hint({names[j]: _cells(rows, j) for j in columns})

    for kind in "source", "target", "weight":
        if len(candidates := [j for j, r in enumerate(roles) if r == kind]) > 1:
            mend = hint(candidates) if kind == "weight" else f"; {NAME_COLUMNS}"
            raise file.error(line, f"{len(candidates)} columns could be the {kind}{mend}")
    spare = [j for j, name in enumerate(names) if name and not roles[j]]
    for end in (end for end in ("source", "target") if end not in roles):
        if not spare:
            raise file.error(line, f"this header lacks a column; {NAME_COLUMNS}")
        if spare[0] == 0 and len(names) > 2 and names_edge_numbers(names[0]):
            doubt = f"the column {names[0]!r} is read as an end of the edges"
            file.warn(line, f"{doubt}; if it only numbers them, {NAME_COLUMNS}")
        roles[spare.pop(0)] = end
    if (unused := [j for j in spare if column_key(names[j]) != "type"]) and weight is None:
        listed = ", ".join(repr(names[j]) for j in unused)
        file.warn(line, f"ignoring the column(s) {listed}{hint(unused)}")
    return [roles.index(kind) for kind in ("source", "target", "weight") if kind in roles]


def _cells(rows: list[Row], j: int) -> list[str]:
    return [fields[j] if j < len(fields) else "" for _, fields in rows]


def _read_without_header(file: TextFile, layout: Layout, weight: Weight, konect: bool) -> Body:
    skip, delimiter = layout.first_column, layout.delimiter
    rows = [(line, fields[skip:]) for line, fields in layout.rows]
    widths = Counter(len(fields) for _, fields in rows)
    usual = max(widths, key=lambda width: (width > 1, widths[width], width), default=2)

    def check(row: Row) -> None:
        count = len(row[1]) - skip
        if count < 2 or (count != usual and weight is not False):
            cause = f"{count} field(s) where an edge has {max(usual, 2)}"
            cause = "the weight is missing, though other lines have one" if count == 2 else cause
            raise file.error(row[0], cause + _hint_for_uneven_rows(rows, row, delimiter))

    def is_comment(line: Line) -> bool:
        """Refuse a line that could be a comment, or an edge of a node such as "#python"."""
        if not re.match(r"\s*([#%]+(\s|$)|[#%]{2})", line[1]):
            fields = file.try_split(line, delimiter)
            if (
                len(fields) == usual
                and all(map(is_number, fields[2:]))
                and not all(map(role, fields))
            ):
                mend = "put the name in quotes, or a space after the comment sign"
                raise file.error(line[0], f"{fields[0]!r} could be a name or a comment; {mend}")
        return True

    for line in (line for line in file.head if is_remark(line[1])):
        is_comment(line)
    for row in layout.rows:
        check(row)
    columns = [j + skip for j in _by_content(file, rows, usual, weight, konect)] if rows else [0, 1]
    width = None if weight is False else usual + skip
    table = Rows(file, layout.rows, delimiter, width, check, is_comment)
    kinds = dict(zip(columns, (int, int, float), strict=False))
    try:
        return table.read(kinds)
    except FileFormatError:  # near the top, a row that mixes tabs and spaces makes both delimiters
        are_words = all(x.split() == [x] for _, fields in layout.rows for x in fields)
        if delimiter == "\t" and are_words and width:
            with suppress(FileFormatError):
                return _read_without_header(file, layout._replace(delimiter=SPACES), weight, konect)
        raise


def _hint_for_uneven_rows(rows: list[Row], odd: Row, delimiter: str) -> str:
    """Offer the one option, if any, that suits rows of different lengths."""
    firsts, further = _cells(rows, 0), [x for _, fields in rows for x in fields[2:]]
    nodes = {*firsts, *_cells(rows, 1)}
    are_nodes = 2 * sum(x in nodes for x in further) > len(further) or all(map(is_whole, further))
    is_uneven = len({len(fields) for _, fields in rows}) > 2 or len(set(further) & nodes) > 1
    if is_uneven and are_nodes and len(set(firsts)) == len(rows) and delimiter in "\t ":
        return "; if each line is a node and its neighbours, pass format='adjlist'"
    if len(odd[1]) < 2:
        return "; a title must start with '# '"
    if (
        delimiter == SPACES
        and not all(map(is_number, nodes))
        and not any(map(is_number, _cells(rows, 2)))
    ):
        return "; a name with a space needs quotes"
    return "; weight=False reads only the first two columns"


def _by_content(
    file: TextFile, rows: list[Row], width: int, weight: Weight, konect: bool
) -> list[int]:
    """Like `_by_header`, for a list without one. KONECT's columns are ends, weight and time."""
    if weight is False:
        return [0, 1]
    if weight is not None:
        column = 2 if weight == "weight" else weight
        if not isinstance(column, int) or not 2 <= column < width:
            counted = f"without a header, columns are numbered, here from 0 to {width - 1}"
            raise file.error(None, f"weight is {weight!r}, but there is no such column; {counted}")
        return [0, 1, column]

    line, cells = rows[0][0], [_cells(rows, j) for j in range(width)]
    is_time = [all(map(TIME.fullmatch, column)) for column in cells]
    # Large numbers in the first two columns are names, unless the rows read "time u v".
    share_nodes = width > 2 and not set(cells[1]).isdisjoint(cells[-1])
    is_time[0] &= not is_time[1] and share_nodes and cells[0] == sorted(cells[0])
    times = [j for j in range(width) if is_time[j] and j != 1]
    columns = [j for j in range(width) if j not in times]
    if len(columns) > 3 and not (konect and width == 4):
        hint = numeric_hint({j: cells[j] for j in columns[2:]})
        mend = f"{hint}; weight=False reads only the first two columns"
        if numbers_the_edges(None, [fields for _, fields in rows]):
            mend = f"; add a header, and {NAME_COLUMNS}"
        raise file.error(line, f"{width} field(s) where an edge has two nodes and a weight{mend}")
    if times and not (konect and times == [3]):
        hint = numeric_hint({j: cells[j] for j in times if j > 1 and len(columns) == 2})
        file.warn(
            line, f"column {times[0]}, counting from 0, looks like times, and is ignored{hint}"
        )
    if len(columns) == 3 and not any(map(is_number, texts := cells[columns[2]])):
        if not set(cells[0]).isdisjoint(texts) and set(cells[0]).isdisjoint(cells[1]):
            raise file.error(line, "the second column is no node; format='sif' skips it")
        if not any(re.fullmatch(r"[\d.,+\u2212-]+", text) for text in texts):
            mend = "weight=False ignores the column"
            raise file.error(line, f"the weight {texts[0]!r} is not a number; {mend}")
    return columns[:3]
