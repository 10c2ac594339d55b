"""The formats that number their nodes and say what they are, each in a small function."""

import re
import shlex

import numpy as np

from ksub.files.body import Body, Rows, body_of
from ksub.files.listing import Listing, Weight, announced, listing_of
from ksub.files.numbers import numbers
from ksub.files.text import SPACES, Line, Row, TextFile, is_remark, is_whole

PAJEK_EXTRAS = "*partition", "*vector", "*cluster", "*permutation", "*hierarchy"  # not networks


def _listing(
    file: TextFile, rows: list[Row], n: int | None, weight: Weight, directed: bool | None
) -> Listing:
    """Return the rows [u, v] or [u, v, weight], on the nodes 1 to n."""
    filled = ((line, [*fields, "1"] if len(fields) == 2 else fields) for line, fields in rows)
    body = body_of(filled, range(2 if weight is False else 3))
    return listing_of(file, body, n)._replace(directed=directed)


def _check_count(file: TextFile, line: int, n: int, m: int, found: int) -> None:
    if m != found:
        raise file.error(line, f"this line announces {n} nodes and {m} edges, but {found} follow")


def matrix_market(file: TextFile, weight: Weight) -> Listing:
    """Read a square matrix, of coordinates or as an array."""
    number, banner = file.head[0]
    _, _, layout, field, symmetry = (banner.casefold().split() + [""] * 5)[:5]
    is_array, mirrored = layout == "array", symmetry == "symmetric"
    is_real = field in ("real", "double", "integer", "unsigned-integer", "pattern")
    if not (
        is_real and (is_array or layout == "coordinate") and (mirrored or symmetry == "general")
    ):
        cause = "a graph needs a real, integer or pattern matrix, general or symmetric"
        raise file.error(number, cause)
    rows = [(line, text.split()) for line, text in file.head if not is_remark(text)]
    if not rows or len(rows[0][1]) != (2 if is_array else 3):
        raise file.error(rows[0][0] if rows else number, "the line with the sizes is missing")
    top, (height, width, *count) = rows[0]
    if (n := announced(file, top, height, "nodes")) != announced(file, top, width, "nodes"):
        mend = "; if rows and columns are two kinds of node, pass format='bipartite'" * bool(count)
        raise file.error(top, f"the matrix is {height} by {width}, but a graph's is square{mend}")
    cells = count[0] if count else str(n * (n + 1) // 2 if mirrored else n * n)
    m, kinds = announced(file, top, cells, "edges"), [float] if is_array else [int, int, float]
    kinds = kinds[:2] if field == "pattern" else kinds

    def check(row: Row) -> None:
        if len(row[1]) != len(kinds):
            raise file.error(row[0], f"{len(row[1])} field(s), but an entry has {len(kinds)}")

    body = Rows(file, rows[1:], SPACES, len(kinds), check).read(dict(enumerate(kinds)))
    _check_count(file, top, n, m, len(body.columns[0]))
    if is_array:  # column by column; a zero is no edge
        values, line_of = numbers(file, "weight", body.columns[0], body.line_of), body.line_of
        column, row = np.triu_indices(n) if mirrored else np.divmod(np.arange(n * n), max(n, 1))
        kept = np.flatnonzero(values)
        body = Body([row[kept] + 1, column[kept] + 1, values[kept]], lambda j: line_of(kept[j]))
    listing = listing_of(file, Body(body.columns[: 2 if weight is False else 3], body.line_of), n)
    u, v = listing.edges.T  # one triangle of a general matrix is a common way to list edges
    return listing._replace(
        directed=not mirrored and (bool((u < v).any() and (u > v).any()) or None)
    )


def dimacs(file: TextFile, weight: Weight) -> Listing:
    """Read "p kind n m", then "e u v [weight]" for an edge or "a u v [weight]" for an arc."""
    rows = [(line, text.split()) for line, text in file.lines() if not is_dimacs_remark(text)]
    start = next(
        (j for j, (_, fields) in enumerate(rows) if fields[:1] in (["p"], ["e"], ["a"])), None
    )
    if start is None or (rows[start][1][0] == "p" and len(rows[start][1]) < 4):
        raise file.error(None, "DIMACS needs a line 'p edge NODES EDGES' first")
    (top, sizes), edges = rows[start], []
    for line, fields in (below := rows[start + (sizes[0] == "p") :]):
        if fields[:1] not in (["n"], ["v"]):
            edges.append((line, fields[fields[:1] in (["e"], ["a"]) :]))
            if len(edges[-1][1]) not in (2, 3):
                raise file.error(line, "expected 'e u v' or 'a u v', with a weight or without")
    if len(edges) < len(below):
        file.warn(None, "ignoring the lines about single nodes; put costs into a table of elements")
    has_arcs = any(fields[0] == "a" for _, fields in below)
    if sizes[0] != "p":
        return _listing(file, edges, None, weight, has_arcs)
    n, m = announced(file, top, sizes[2], "nodes"), announced(file, top, sizes[3], "edges")
    listing = _listing(file, edges, n, weight, has_arcs)
    pairs = len(np.unique(np.sort(listing.edges) @ [n, 1]))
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
    lines = ((line, text.split()) for line, text in file.lines(blank=True) if not is_remark(text))
    top, sizes = next((row for row in lines if row[1]), (0, []))
    if not 2 <= len(sizes) <= 4 or not all(map(is_whole, sizes)):
        raise file.error(None, "METIS needs a line 'NODES EDGES' first")
    n, m = announced(file, top, sizes[0], "nodes"), announced(file, top, sizes[1], "edges")
    if not re.fullmatch("[01]{3}", flags := "".join(sizes[2:3]).zfill(3)):
        raise file.error(top, f"METIS flags are up to three digits 0 or 1, not {flags}")
    node_weights = announced(file, top, sizes[3], "nodes") if sizes[3:] else 1
    skip = int(flags[0]) + int(flags[1]) * node_weights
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
            raise file.error(line, f"{u + 1} lists {v + 1}, but METIS lists an edge at two ends")
    _check_count(file, top, n, m, len(rows) // 2)
    if skip:
        file.warn(top, "ignoring the nodes' weights; put costs into a table of elements")
    return listing


def pajek(file: TextFile, weight: Weight) -> Listing:
    """Read *Vertices, then any of *Edges, *Arcs, *Edgeslist, *Arcslist and *Matrix.

    networkx reads only the first section of edges, and needs a line for every vertex.
    """
    section, n, labels, edges, arcs, row = "", None, {}, list[Row](), list[Row](), 0
    left = 0  # in a two-mode network, the vertices of the first kind: the rows of its matrix
    for line, text in _from_first_network(file):
        fields = text.split() or [""]
        rows = edges if section.startswith("*edges") or (section == "*matrix" and left) else arcs
        if fields[0].startswith("*"):
            section, row = fields[0].casefold(), 0
            if section == "*vertices" and n is None:
                n = announced(file, line, (fields + [""])[1], "nodes")
                if len(fields) > 2 and is_whole(fields[2]):
                    left = announced(file, line, fields[2], "nodes")
            elif section in ("*vertices", *PAJEK_EXTRAS):
                file.warn(line, "reading only the first network of this project file")
                break
        elif section == "*vertices" and is_whole(fields[0]):
            labels[fields[0].lstrip("0")] = _pajek_label(file, (line, text))
        elif section in ("*edges", "*arcs"):
            has_weight = len(fields) > 2 and not fields[2].isalpha()  # a word is a drawing option
            rows.append((line, fields[: 2 + has_weight]))
        elif section in ("*edgeslist", "*arcslist"):
            rows += [(line, [fields[0], other]) for other in fields[1:]]
        elif section == "*matrix" and n in (len(fields), left + len(fields)):
            values, row = numbers(file, "weight", fields, ([line] * n).__getitem__), row + 1
            columns = range(n + 1 - len(fields), n + 1)
            rows += [(line, [str(row), str(columns[j]), fields[j]]) for j in values.nonzero()[0]]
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


def _from_first_network(file: TextFile) -> list[Line]:
    """Return the lines, without what a project file lists ahead of its first network."""
    lines = [line for line in file.lines() if not is_remark(line[1])]
    if not lines or not lines[0][1].lstrip().casefold().startswith(PAJEK_EXTRAS):
        return lines
    for j, (_, text) in enumerate(lines):
        if text.lstrip().casefold().startswith("*network"):
            return lines[j:]
    raise file.error(None, "this Pajek project has no section '*Network'")


def _pajek_label(file: TextFile, line: Line) -> str:
    words = shlex.shlex(line[1], posix=True)
    words.whitespace_split, words.quotes, words.escape, words.commenters = True, '"', "", ""
    try:
        return [*words, ""][1]
    except ValueError as error:
        raise file.error(line[0], f"the quotes do not pair up on this line ({error})") from None


def adjacency_list(file: TextFile, weight: Weight, sif: bool = False) -> Listing:
    """Read lines of a node and its neighbours. In SIF, the kind of relation stands between them."""
    delimiter = "\t" if sif and b"\t" in file.data else SPACES
    lines = (line for line in file.lines() if not is_remark(line[1]))
    rows = [(line[0], file.split(line, delimiter) or [""]) for line in lines]
    if all(fields[0].endswith(":") for _, fields in rows):  # as in "1: 2 3"
        rows = [(line, [fields[0][:-1], *fields[1:]]) for line, fields in rows]
    if sif:
        for line, _ in (row for row in rows if len(row[1]) == 2):
            raise file.error(line, "a line of SIF has a node, a relation, and then other nodes")
        file.warn(None, "this is read as SIF, and the kinds of relation are ignored")
    pairs = [(line, [f[0], f[0]]) for line, f in rows]  # so that every node gets a number
    pairs += [(line, [f[0], other]) for line, f in rows for other in f[1 + sif :]]
    names, edges, weights, line_of, _ = _listing(file, pairs, None, False, None)
    return Listing(
        names, edges[len(rows) :], weights[len(rows) :], lambda j: line_of(j + len(rows))
    )
