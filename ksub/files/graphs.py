"""`read_graph`: edge lists, Gset and Matrix Market files."""

import gc
import os
from collections import Counter
from collections.abc import Hashable

import numpy as np

from ksub._types import Floats, Ints
from ksub.files.edge_list import Rows, edge_rows
from ksub.files.names import warn_of_lookalikes
from ksub.files.text import SPACES, TextFile, is_remark
from ksub.graph import Graph

MAX_NODES = 10_000_000  # that a header may announce
MAX_EDGES = 100_000_000


def read_graph(path: str | os.PathLike[str], directed: bool = False) -> Graph:
    """Read a graph, and keep its nodes' names as they are typed.

    The format is found from the content: a SNAP or NetworkX edge list, CSV or TSV with or without
    a header, Gset, or Matrix Market; gzipped or not. Unless `directed`, an edge that is listed in
    both directions with one weight is one edge.

    Raises ValueError, with the line and the cause, for anything wrong or ambiguous, and OSError
    if the file cannot be opened.
    """
    # Reading makes a small list for each line, and no cycles; collecting would triple the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _read(TextFile(path), directed)
    finally:
        if collecting:
            gc.enable()


def _read(file: TextFile, directed: bool) -> Graph:
    if not file.lines:
        raise file.error(None, "the file is empty")
    size, mirrored = None, False
    if file.lines[0][1].lstrip().casefold().startswith("%%matrixmarket"):
        rows, size, mirrored = _matrix_market(file)
    else:
        rows = edge_rows(file)
        if not rows.fields:
            raise file.error(None, "the file lists no edges")
        if _is_gset(rows):
            size, rows = _announced(file, rows, *rows.fields[0])

    weights = _weights(file, rows)
    names, edges = _named(file, rows) if size is None else _numbered(file, rows, size)
    graph = _without_mirrors(
        file, rows.lines, Graph(names, edges, weights, directed and not mirrored)
    )
    if directed and mirrored:
        back = graph.edges[:, 0] != graph.edges[:, 1]
        edges = np.r_[graph.edges, graph.edges[back, ::-1]]
        return Graph(names, edges, np.r_[graph.weights, graph.weights[back]], directed=True)
    return graph


def _is_gset(rows: Rows) -> bool:
    """Tell a first line "n m" from an edge: the lines below it have a third field."""
    first, *rest = rows.fields[:50]
    sizes = len(first) == 2 and all(map(_is_whole, first)) and not rows.headed
    return sizes and 2 * sum(len(fields) == 3 for fields in rest) > len(rest)


def _is_whole(text: str) -> bool:
    return text.isascii() and text.isdigit()


def _announced(file: TextFile, rows: Rows, nodes: str, entries: str) -> tuple[int, Rows]:
    """Check the sizes on the first row. Return the number of nodes, and the rows below."""
    n = _size(file, rows.lines[0], nodes, "nodes", MAX_NODES)
    m = _size(file, rows.lines[0], entries, "edges", MAX_EDGES)
    if m != len(rows.lines) - 1:
        raise file.error(
            rows.lines[0],
            f"this line announces {n} nodes and {m} edges, but {len(rows.lines) - 1} edges follow",
        )
    return n, Rows(rows.lines[1:], rows.fields[1:], rows.delimiter)


def _size(file: TextFile, line: int, text: str, what: str, limit: int) -> int:
    if not _is_whole(text):
        raise file.error(line, f"the number of {what}, {text!r}, is not a whole number")
    if len(text) > 18 or int(text) > limit:
        raise file.error(line, f"{text[:30]} {what} is past the limit of {limit:,}")
    return int(text)


def _matrix_market(file: TextFile) -> tuple[Rows, int, bool]:
    """Return the entries, the number of nodes, and whether each entry stands for its mirror too."""
    number, banner = file.lines[0]
    _, _, layout, field, symmetry = (banner.casefold().split() + [""] * 5)[:5]
    known = layout in ("coordinate", "array") and field in ("real", "double", "integer", "pattern")
    if not known or symmetry not in ("general", "symmetric"):
        raise file.error(
            number, "a graph needs a real, integer or pattern matrix, general or symmetric"
        )
    data = [line for line in file.lines if not is_remark(line[1])]
    rows = Rows([number for number, _ in data], [text.split() for _, text in data], SPACES)
    if not data or len(rows.fields[0]) != (3 if layout == "coordinate" else 2):
        raise file.error(data[0][0] if data else number, "the line with the sizes is missing")
    height, width, *count = rows.fields[0]
    n = _size(file, rows.lines[0], height, "nodes", MAX_NODES)
    if n != _size(file, rows.lines[0], width, "nodes", MAX_NODES):
        raise file.error(rows.lines[0], f"the matrix is {height} by {width}; a graph's is square")
    mirrored = symmetry == "symmetric"
    cells = count[0] if count else str(n * (n + 1) // 2 if mirrored else n * n)
    _, rows = _announced(file, rows, height, cells)
    expected = 1 if layout == "array" else 2 if field == "pattern" else 3
    for line, fields in zip(rows.lines, rows.fields, strict=True):
        if len(fields) != expected:
            raise file.error(line, f"{len(fields)} field(s), but a {field} entry has {expected}")
    if layout == "array":  # column by column; a zero is no edge
        places = [(str(i + 1), str(j + 1)) for j in range(n) for i in range(j * mirrored, n)]
        texts = [fields[0] for fields in rows.fields]
        kept = np.flatnonzero(
            file.numbers("weight", list(zip(rows.lines, texts, strict=True)), SPACES)
        )
        rows = Rows([rows.lines[j] for j in kept], [[*places[j], texts[j]] for j in kept], SPACES)
    return rows, n, mirrored


def _weights(file: TextFile, rows: Rows) -> Floats:
    widths = Counter(map(len, rows.fields))
    if not set(widths) <= {2} and not set(widths) <= {3}:
        usual = 3 if widths[3] >= widths[2] else 2
        line, fields = next(
            r for r in zip(rows.lines, rows.fields, strict=True) if len(r[1]) != usual
        )
        if len(fields) == 2:
            raise file.error(line, "the weight is missing, though other lines have one")
        raise file.error(
            line,
            f"{len(fields)} field(s) where an edge has two nodes{' and a weight' * (usual == 3)}; "
            "start a title with '# ', and give further columns a header (source, target, weight)",
        )
    if 3 not in widths:
        return np.ones(len(rows.lines))
    cells = [(line, fields[2]) for line, fields in zip(rows.lines, rows.fields, strict=True)]
    weights = file.numbers("weight", cells, rows.delimiter)
    file.refuse_negative("weight", cells, weights)
    return weights


def _named(file: TextFile, rows: Rows) -> tuple[list[Hashable], Ints]:
    """Number the nodes in order of first appearance."""
    position: dict[str, int] = {}
    ends = [position.setdefault(name, len(position)) for row in rows.fields for name in row[:2]]
    if "" in position:
        raise file.error(rows.lines[ends.index(position[""]) // 2], "a node's name is missing")
    warn_of_lookalikes(file, position, lambda name: rows.lines[ends.index(position[name]) // 2])
    return list(position), np.array(ends, np.int64).reshape(-1, 2)


def _numbered(file: TextFile, rows: Rows, n: int) -> tuple[list[Hashable], Ints]:
    """Take the nodes to be 1..n, with or without edges."""
    ends = []
    for line, fields in zip(rows.lines, rows.fields, strict=True):
        for text in fields[:2]:
            if not (_is_whole(text) and len(text) < 18 and 1 <= int(text) <= n):
                raise file.error(line, f"the node {text!r} is not among the announced 1 to {n}")
            ends.append(int(text) - 1)
    return [str(node) for node in range(1, n + 1)], np.array(ends, np.int64).reshape(-1, 2)


def _without_mirrors(file: TextFile, lines: list[int], graph: Graph) -> Graph:
    """Merge the two directions of each undirected edge, and refuse any other repeat."""
    u, v = graph.edges.T

    def first_of(keys: Ints) -> Ints:
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        return first[which]

    def edge(j: int) -> str:
        return f"{graph.names[u[j]]!r} - {graph.names[v[j]]!r}"

    own, first = np.arange(graph.m), first_of(u * graph.n + v)
    harmless = (u == v) & (graph.weights == graph.weights[first]) & (not graph.directed)
    for j in np.flatnonzero((first != own) & ~harmless).tolist():  # a loop is its own mirror
        raise file.error(
            lines[j],
            f"the edge {edge(j)} repeats line {lines[first[j]]}; "
            "keep one line, with the sum of the weights if they are meant to add up",
        )
    if graph.directed:
        return graph
    first = first_of(np.minimum(u, v) * graph.n + np.maximum(u, v))
    for j in np.flatnonzero(graph.weights != graph.weights[first]).tolist():
        raise file.error(
            lines[j],
            f"the edge {edge(j)} has weight {graph.weights[j]:.15g} here and "
            f"{graph.weights[first[j]]:.15g} in the other direction on line {lines[first[j]]}, "
            "which is ambiguous; pass directed=True to keep both arcs",
        )
    return Graph(graph.names, graph.edges[first == own], graph.weights[first == own])
