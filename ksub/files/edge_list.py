"""A list of edges, with a header, a line of sizes or neither."""

import re
from statistics import mode

import pandas as pd

from ksub.files.columns import SENDERS, choose_columns, role
from ksub.files.header import check_first_edge, find_header, is_default
from ksub.files.listing import Listing, Options, describe, is_mirrored
from ksub.files.names import number_names
from ksub.files.numbers import numbers
from ksub.files.sizes import below_sizes, gives_sizes
from ksub.files.table import read_table
from ksub.files.text import Header, TextFile, column_key, is_whole, looks_like_number, split

_KONECT = {"sym": False, "asym": True, "bip": None}  # its first word, and whether that is directed


def edge_list(file: TextFile, options: Options) -> Listing:
    """Read the formats "edgelist", "table", "gset" and "bipartite"."""
    if _declared_kind(file).startswith("bip"):
        options = options._replace(format="bipartite")
    header = find_header(file, options)
    listing = _below_header(file, header, options) if header else _without_header(file, options)
    if listing.directed is None:
        return listing._replace(directed=declared_direction(file, listing))
    return listing


def declared_direction(file: TextFile, listing: Listing) -> bool | None:
    """Return what the comments at the top say about the direction, if anything."""
    if (word := _declared_kind(file)) in _KONECT:
        return _KONECT[word]
    comments = "\n".join(text for _, text in file.comments).lower()
    title = re.search(r"(?m)^(un)?directed (graph|network)", comments)
    pattern = r"\b(un|non-?|not )?directed\b(\s*[:=]\s*(false|no|0)\b)?"
    said = {bool(x[1]) == bool(x[2]) for x in re.finditer(pattern, title[0] if title else comments)}
    if said == {True} and is_mirrored(listing.edges, listing.weights):
        return None  # SNAP calls a graph directed if it lists each edge in both directions
    return said.pop() if len(said) == 1 else None


def _declared_kind(file: TextFile) -> str:
    """Return KONECT's word, or "bipartite", if a comment at the top begins so."""
    pattern = r"(?im)^(sym|asym|bip|bipartite(?= graph| network))\b"
    word = re.search(pattern, "\n".join(text for _, text in file.comments))
    return word[1].lower() if word else ""


def _below_header(file: TextFile, header: Header, options: Options) -> Listing:
    line, file.delimiter, names = header
    below = [text for at, text in file.head if at > line]
    rows = [split(text, file.delimiter) for text in below]
    if below and below[0].startswith('"1"') and all(len(row) == len(names) + 1 for row in rows):
        names = ["", *names]  # R numbers the rows, in a column that its header leaves out
    ends, weights = choose_columns(file, line, names, rows, options, not is_default(names))
    table = read_table(file, line + 1, len(names), names=ends, amounts=weights, has_header=True)
    again = table[table[ends[0]].to_numpy() == names[ends[0]]]
    for at in again.index[again[ends[1]] == names[ends[1]]] if not is_default(names) else []:
        raise file.error(at, "the header is repeated here; remove this line")
    directed = True if re.match(SENDERS, column_key(names[ends[0]])) else None
    for j in (j for j, name in enumerate(names) if column_key(name) == "type"):  # Gephi's column
        kinds = {str(kind).strip().lower() for kind in table[j].unique()}
        if kinds <= {"directed", "undirected"}:
            directed = "directed" in kinds
        if directed and kinds == {"directed", "undirected"} and options.directed is not False:
            mend = "list each undirected edge as two arcs, or pass directed=False"
            raise file.error(line, f"there are edges of both types; {mend}")
    both = " and ".join(repr(names[j]) for j in ends)
    taken = describe(f"header on line {line}", both, [repr(names[j]) for j in weights])
    return listing_of(file, table[ends], table[weights], options, taken)._replace(directed=directed)


def _without_header(file: TextFile, options: Options) -> Listing:
    rows = {line: split(text, file.delimiter) for line, text in file.head}
    line = min(rows)
    top = rows[line]
    is_konect = _declared_kind(file) in _KONECT
    may_be_sizes = len(top) <= 3 and all(map(str.isdecimal, top)) and len(rows) > 1
    may_be_sizes &= options.format != "edgelist" and not is_konect
    width = mode(map(len, list(rows.values())[may_be_sizes:]))
    has_sizes = options.format == "gset" or b"matrixmarket" in file.data[:20].lower()
    if has_sizes and not may_be_sizes:
        raise file.error(line, "expected the sizes 'NODES EDGES' on this line, and edges below")
    if has_sizes := has_sizes or (may_be_sizes and len(top) != width):
        del rows[line]
    is_loose = options.weight is False  # then what follows the ends does not matter
    for at, row in rows.items():
        if len(row) < 2 or (len(row) != width and not is_loose):
            raise _uneven(file, at, len(row), list(rows.values()))
    has_marks = b"#" in file.data or b"%" in file.data
    for match in re.finditer(rb"\n[ \t]*([#%][^\s#%].*)", file.data) if has_marks else []:
        row = split(match[1].decode(), file.delimiter)
        if len(row) == width and all(map(looks_like_number, row[2:])) and not all(map(role, row)):
            raise doubtful_comment(file, match)

    start = min(rows)
    shown = rows[start][:3] if is_konect and width == 4 and not options.weight else rows[start]
    ends, weights = choose_columns(file, start, shown, list(rows.values()), options, False)
    width = max(width, len(shown))
    table = read_table(file, start, width, names=ends, amounts=weights, may_be_wider=is_loose)
    if not is_loose and (is_short := table[width - 1] == "").any():
        raise file.error(is_short.idxmax(), f"the weight is missing, or another of {width} fields")
    if may_be_sizes and not has_sizes and all(map(is_whole, top)):
        two_kinds = options.format == "bipartite"
        has_sizes = gives_sizes(file, line, list(map(int, top)), table[ends][1:], two_kinds)
        table = table.iloc[int(has_sizes) :]

    layout = f"no header, sizes on line {line}" if has_sizes else "no header"
    taken = describe(layout, f"columns {ends[0]} and {ends[1]}", [f"column {j}" for j in weights])
    if has_sizes and (found := below_sizes(file, line, top, table[ends], options.format)):
        values = numbers(file, "weight", table[weights])
        return Listing(found[1], found[0], values, table.index, None, taken)
    listing = listing_of(file, table[ends], table[weights], options, taken)
    if not (has_sizes or is_konect or options.format == "edgelist"):
        check_first_edge(file, top, listing, options)
    return listing


def listing_of(
    file: TextFile, ends: pd.DataFrame, weights: pd.DataFrame, options: Options, taken: str
) -> Listing:
    """Return the edges in these cells, with the nodes in order of first appearance."""
    if ends.empty:
        raise file.error(None, "the file lists no edges")
    if options.format == "bipartite":
        ends = ends.astype(str).where(ends != "").radd(["left ", "right "]).fillna("")
    edges, names = number_names(file, "node", ends, options.exact_names)
    return Listing(names, edges, numbers(file, "weight", weights), ends.index, None, taken)


def _uneven(file: TextFile, line: int, count: int, rows: list[list[str]]) -> ValueError:
    mend = "a name with a space needs quotes, and a title needs '# ' in front"
    if file.delimiter in "\t " and len({row[0] for row in rows}) == len(rows):
        mend += "; if each line is a node and its neighbours, pass format='adjlist'"
    if min(map(len, rows)) > 1:
        mend += "; if only the first two columns matter, pass weight=False"
    return file.error(line, f"{count} field(s), unlike the other edges; {mend}")


def doubtful_comment(file: TextFile, match: re.Match[bytes]) -> ValueError:
    """Return the error for a line that could be a comment, or an edge of a node like "#python"."""
    cause = f"{match[0].decode().split()[0]!r} could be a name or a comment"
    mend = "put the name in quotes, or a space after the comment sign"
    return file.error(file.data.count(b"\n", 0, match.end()), f"{cause}; {mend}")
