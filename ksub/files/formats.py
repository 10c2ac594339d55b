"""The formats that number their nodes and say what they are, each in a small function."""

import re
import shlex

import numpy as np

from ksub.files.listing import Listing, Weight, announced, is_whole, named, numbered, weights_of
from ksub.files.text import SPACES, Line, TextFile, is_remark

Row = tuple[int, list[str]]  # a line's number, and its fields


def _listing(
    file: TextFile, rows: list[Row], n: int, weight: Weight, directed: bool | None
) -> Listing:
    """Return the rows [u, v] or [u, v, weight], on the nodes 1 to n."""
    if weight not in (None, False, "weight"):
        raise file.error(
            None, f"weight is {weight!r}, but this format has no columns to choose from"
        )
    lines, fields = [line for line, _ in rows], [fields for _, fields in rows]
    cells = [(line, row[2] if len(row) > 2 and weight is not False else "1") for line, row in rows]
    return Listing(*numbered(file, lines, fields, n), weights_of(file, cells), lines, directed)


def _check_count(file: TextFile, line: int, n: int, m: int, found: int) -> None:
    if m != found:
        raise file.error(
            line, f"this line announces {n} nodes and {m} edges, but {found} edges follow"
        )


def matrix_market(file: TextFile, weight: Weight) -> Listing:
    """Read a square matrix, of coordinates or as an array."""
    number, banner = file.lines[0]
    _, _, layout, field, symmetry = (banner.casefold().split() + [""] * 5)[:5]
    real = field in ("real", "double", "integer", "unsigned-integer", "pattern")
    if (
        layout not in ("coordinate", "array")
        or not real
        or symmetry not in ("general", "symmetric")
    ):
        raise file.error(
            number, "a graph needs a real, integer or pattern matrix, general or symmetric"
        )
    rows = [(line, text.split()) for line, text in file.lines if not is_remark(text)]
    if not rows or len(rows[0][1]) != (3 if layout == "coordinate" else 2):
        raise file.error(rows[0][0] if rows else number, "the line with the sizes is missing")
    (top, (height, width, *count)), *rows = rows
    n, mirrored = announced(file, top, height, "nodes"), symmetry == "symmetric"
    if n != announced(file, top, width, "nodes"):
        raise file.error(
            top,
            f"the matrix is {height} by {width}; a graph's is square, unless rows and columns are "
            "two kinds of node: then pass format='bipartite'",
        )
    cells = count[0] if count else str(n * (n + 1) // 2 if mirrored else n * n)
    _check_count(file, top, n, announced(file, top, cells, "edges"), len(rows))
    expected = 1 if layout == "array" else 2 if field == "pattern" else 3
    for line, fields in rows:
        if len(fields) != expected:
            raise file.error(line, f"{len(fields)} field(s), but a {field} entry has {expected}")
    if layout == "array":  # column by column; a zero is no edge
        places = [(str(i + 1), str(j + 1)) for j in range(n) for i in range(j * mirrored, n)]
        kept = np.flatnonzero(file.numbers("weight", [(line, f[0]) for line, f in rows], SPACES))
        rows = [(rows[j][0], [*places[j], *rows[j][1]]) for j in kept]
    listing = _listing(file, rows, n, weight, False)
    u, v = listing.edges.T  # one triangle of a general matrix is a common way to list edges
    return (
        listing
        if mirrored
        else listing._replace(directed=((u < v).any() and (u > v).any()) or None)
    )


def dimacs(file: TextFile, weight: Weight) -> Listing:
    """Read "p kind n m", then "e u v [weight]" for an edge or "a u v [weight]" for an arc."""
    rows = [(line, text.split()) for line, text in file.lines if not is_dimacs_remark(text)]
    if not rows or rows[0][1][0] != "p" or len(rows[0][1]) < 4:
        raise file.error(
            rows[0][0] if rows else None, "DIMACS needs a line 'p edge NODES EDGES' first"
        )
    (top, (_, _, nodes, count, *_)), *rows = rows
    n, m = announced(file, top, nodes, "nodes"), announced(file, top, count, "edges")
    edges = []
    for line, fields in rows:
        ends = fields[fields[0] in ("e", "a") :]
        if fields[0] not in ("n", "v"):
            if len(ends) not in (2, 3):
                raise file.error(line, "expected 'e u v' or 'a u v', with a weight or without")
            edges.append((line, ends))
    if len(edges) < len(rows):
        file.warn(None, "ignoring the lines about single nodes; put costs into a table of elements")
    listing = _listing(file, edges, n, weight, any(fields[0] == "a" for _, fields in rows))
    pairs = len(np.unique(np.sort(listing.edges), axis=0))
    if m == 2 * pairs != len(edges):
        file.warn(top, f"this line announces {m} edges, and half as many follow")
    elif m != pairs:  # files differ in whether they count both directions
        _check_count(file, top, n, m, len(edges))
    return listing


def is_dimacs_remark(text: str) -> bool:
    """Tell whether a line is a comment, which starts with a c."""
    return text.lstrip().startswith("c") or is_remark(text)


def metis(file: TextFile, weight: Weight) -> Listing:
    """Read "n m [flags [count]]", then a line of neighbours for each node, blank if it has none."""
    lines = [(line, text.split()) for line, text in file.all_lines() if not is_remark(text)]
    start = next((j for j, (_, fields) in enumerate(lines) if fields), None)
    if (
        start is None
        or not 2 <= len(lines[start][1]) <= 4
        or not all(map(is_whole, lines[start][1]))
    ):
        raise file.error(None, "METIS needs a line 'NODES EDGES' first")
    (top, (nodes, count, *extra)), *lines = lines[start:]
    n, m = announced(file, top, nodes, "nodes"), announced(file, top, count, "edges")
    if not re.fullmatch("[01]{3}", flags := (extra or ["0"])[0].zfill(3)):
        raise file.error(top, f"METIS flags are up to three digits 0 or 1, not {flags}")
    skip = int(flags[0]) + int(flags[1]) * (
        announced(file, top, extra[1], "nodes") if extra[1:] else 1
    )
    step, rows = 1 + int(flags[2]), list[Row]()
    for node, (line, fields) in enumerate(lines, 1):
        if len(rows) > 2 * m or (node > n and fields):
            raise file.error(line, f"the header announces only {n} nodes and {m} edges")
        if len(fields[skip:]) % step:
            raise file.error(line, "a neighbour lacks its weight")
        rows += [(line, [str(node), *fields[j : j + step]]) for j in range(skip, len(fields), step)]
    listing = _listing(file, rows, n, weight, False)
    arcs = set(map(tuple, listing.edges.tolist()))
    for (line, _), (u, v) in zip(rows, listing.edges.tolist(), strict=True):
        if (v, u) not in arcs or u == v:
            raise file.error(
                line, f"node {u + 1} lists {v + 1}, but METIS lists each edge at two ends"
            )
    _check_count(file, top, n, m, len(rows) // 2)
    if skip:
        file.warn(top, "ignoring the nodes' weights; put costs into a table of elements")
    return listing


def pajek(file: TextFile, weight: Weight) -> Listing:
    """Read *Vertices, then any of *Edges, *Arcs, *Edgeslist, *Arcslist and *Matrix.

    networkx reads only the first section of edges, and needs a line for every vertex.
    """
    section, n, labels, edges, arcs, row = "", None, {}, list[Row](), list[Row](), 0
    for line, text in (line for line in file.lines if not is_remark(line[1])):
        fields, rows = text.split() or [""], edges if section.startswith("*edges") else arcs
        if fields[0].startswith("*"):
            section, row = fields[0].casefold(), 0
            if section == "*vertices" and n is None:
                n = announced(file, line, (fields + [""])[1], "nodes")
            elif section in ("*vertices", "*partition", "*vector"):
                file.warn(line, "reading only the first network of this project file")
                break
        elif section == "*vertices" and is_whole(fields[0]):
            labels[fields[0].lstrip("0")] = _pajek_label(file, (line, text))
        elif section in ("*edges", "*arcs"):
            has_weight = len(fields) > 2 and not fields[2].isalpha()  # a word is a drawing option
            rows.append((line, fields[: 2 + has_weight]))
        elif section in ("*edgeslist", "*arcslist"):
            rows += [(line, [fields[0], other]) for other in fields[1:]]
        elif section == "*matrix" and len(fields) == n:
            values, row = file.numbers("weight", [(line, x) for x in fields], SPACES), row + 1
            rows += [(line, [str(row), str(j + 1), fields[j]]) for j in np.flatnonzero(values)]
        else:
            raise file.error(line, f"this line does not belong in the Pajek section {section!r}")
    if n is None:
        raise file.error(None, "Pajek needs a line '*Vertices NODES'")
    back = [(line, [*f[1::-1], *f[2:]]) for line, f in edges if arcs and f[:1] != f[1:2]]
    listing = _listing(file, edges + back + arcs, n, weight, bool(arcs))
    names = [labels.get(str(name)) or name for name in listing.names]
    if len(set(names)) < n:
        file.warn(None, "some vertices share a label, so all are named by their numbers")
        return listing
    return listing._replace(names=names)


def _pajek_label(file: TextFile, line: Line) -> str:
    words = shlex.shlex(line[1], posix=True)
    words.whitespace_split, words.quotes, words.escape, words.commenters = True, '"', "", ""
    try:
        return [*words, ""][1]
    except ValueError as error:
        raise file.error(line[0], f"the quotes do not pair up on this line ({error})") from None


def adjacency_list(file: TextFile, weight: Weight) -> Listing:
    """Read lines of a node and its neighbours, as networkx writes them."""
    if weight not in (None, False):
        raise file.error(None, f"weight is {weight!r}, but an adjacency list has no weights")
    rows = [
        (line[0], file.split(line, SPACES) or [""]) for line in file.lines if not is_remark(line[1])
    ]
    pairs = [(line, [f[0], f[0]]) for line, f in rows]  # so that every node gets a number
    pairs += [(line, [f[0], other]) for line, f in rows for other in f[1:]]
    lines = [line for line, _ in pairs]
    names, edges = named(file, lines, [pair for _, pair in pairs])
    return Listing(names, edges[len(rows) :], np.ones(len(pairs) - len(rows)), lines[len(rows) :])
