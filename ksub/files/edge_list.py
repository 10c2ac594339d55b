"""A list of edges, with a header, a line of sizes or neither."""

import re
from statistics import mode

import pandas as pd

from ksub.checks import Ints
from ksub.files import comments
from ksub.files.columns import SENDERS, choose_columns, role
from ksub.files.header import check_first_edge, find_header, is_default
from ksub.files.listing import Listing, Options, describe
from ksub.files.names import number_names
from ksub.files.numbers import numbers
from ksub.files.sizes import below_sizes, gives_sizes, separate_sizes
from ksub.files.table import read_table
from ksub.files.text import Header, Rows, TextFile, column_key, looks_like_number, split


def edge_list(file: TextFile, options: Options) -> Listing:
    """Read the formats "edgelist", "table", "gset" and "bipartite"."""
    kind = comments.declared_kind(file)
    options = options._replace(two_kinds=options.format == "bipartite" or kind.startswith("bip"))
    header = find_header(file, options)
    if header:
        listing = _below_header(file, header, options)
    elif kind in comments.KONECT:
        listing = _without_header(file, options._replace(format="edgelist"), has_times=True)
    else:
        listing = _without_header(file, options)
    if listing.directed is None:
        return listing._replace(directed=comments.declared_direction(file, listing))
    return listing


def _below_header(file: TextFile, header: Header, options: Options) -> Listing:
    line, file.delimiter, names = header
    rows = file.below(line, file.delimiter)
    ends, weights = choose_columns(file, line, names, rows, options, not is_default(names))
    table = read_table(file, line + 1, len(names), names=ends, amounts=weights, has_header=True)
    again = table[table[ends[0]].to_numpy() == names[ends[0]]]
    again = again[again[ends[1]] == names[ends[1]]]
    if len(again) and not is_default(names):
        raise file.error(again.index[0], "the header is repeated here; remove this line")

    directed = True if re.match(SENDERS, column_key(names[ends[0]])) else None
    keys = list(map(column_key, names))
    if "type" in keys:  # Gephi's column
        kinds = {str(kind).strip().lower() for kind in table[keys.index("type")].unique()}
        if "directed" in kinds and len(kinds) > 1 and options.directed is not False:
            mend = "give each the type Directed, with two arcs where needed, or pass directed=False"
            raise file.error(line, f"only some of the edges are directed; {mend}")
        if kinds & {"directed", "undirected"}:
            directed = "directed" in kinds
    both = " and ".join(repr(names[j]) for j in ends)
    taken = describe(f"header on line {line}", both, [repr(names[j]) for j in weights])
    return _listing(file, table, ends, weights, options, taken)._replace(directed=directed)


def _without_header(file: TextFile, options: Options, has_times: bool = False) -> Listing:
    rows = file.rows(file.delimiter)
    line = min(rows)
    top = rows[line]
    has_sizes = separate_sizes(file, rows, options)
    if has_sizes:
        del rows[line]
    width = _width(file, rows, options)
    start = min(rows)
    shown = rows[start]
    if has_times and width == 4 and options.weight is None:  # KONECT's fourth column
        shown = shown[:3]
    ends, weights = choose_columns(file, start, shown, list(rows.values()), options, False)
    is_loose = options.weight is False
    table = read_table(file, start, width, names=ends, amounts=weights, may_be_wider=is_loose)
    is_short = table[width - 1] == ""
    if is_short.any() and not is_loose:
        raise file.error(is_short.idxmax(), f"the weight is missing, or another of {width} fields")
    if not has_sizes and gives_sizes(file, line, top, table[ends].iloc[1:], options):
        has_sizes = True
        table = table.iloc[1:]

    layout = f"no header, sizes on line {line}" if has_sizes else "no header"
    taken = describe(layout, f"columns {ends[0]} and {ends[1]}", [f"column {j}" for j in weights])
    numbered = below_sizes(file, line, top, table[ends], options) if has_sizes else None
    listing = _listing(file, table, ends, weights, options, taken, numbered)
    if not has_sizes and options.format != "edgelist":
        check_first_edge(file, top, listing, options)
    return listing


def _width(file: TextFile, rows: Rows, options: Options) -> int:
    """Return the number of fields of an edge. With weight=False, further ones do not matter."""
    widths = [len(row) for row in rows.values()]
    width = mode(widths)
    for line, row in rows.items():
        if len(row) < 2 or (len(row) != width and options.weight is not False):
            mend = "a name with a space needs quotes, and a title needs '# ' in front"
            if file.delimiter in "\t " and len({row[0] for row in rows.values()}) == len(rows):
                mend += "; if each line is a node and its neighbours, pass format='adjlist'"
            if min(widths) > 1:
                mend += "; if only the first two columns matter, pass weight=False"
            raise file.error(line, f"{len(row)} field(s), unlike the other edges; {mend}")

    def is_like_edge(text: str) -> bool:
        row = split(text, file.delimiter)
        are_names = all(map(role, row))
        return len(row) == width and all(map(looks_like_number, row[2:])) and not are_names

    comments.refuse_doubtful_comments(file, is_like_edge)
    return max(width, widths[0])


def _listing(
    file: TextFile,
    table: pd.DataFrame,
    ends: list[int],
    weights: list[int],
    options: Options,
    taken: str,
    numbered: tuple[Ints, list[str]] | None = None,
) -> Listing:
    """Return the edges. Unless the nodes are `numbered`, they come in order of first appearance."""
    if table.empty:
        raise file.error(None, "the file lists no edges")
    cells = table[ends]
    if options.two_kinds:
        cells = cells.astype(str).where(cells != "").radd(["left ", "right "]).fillna("")
    edges, names = numbered or number_names(file, "node", cells, options.exact_names)
    values = numbers(file, "weight", table[weights], file.delimiter)
    return Listing(names, edges, values, table.index, None, taken)
