"""What every graph format is parsed into, and the step from there to a `Graph`."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ksub._inputs import Floats, Ints
from ksub.adapters.graph import Graph
from ksub.files.names import warn_of_lookalikes
from ksub.files.text import SPACES, Line, TextFile

MAX_NODES = 10_000_000  # that a header may announce
MAX_EDGES = 100_000_000

Weight = str | int | None  # a column's name or number; False for none; None to find it


class Listing(NamedTuple):
    """A file's edges as it lists them. `directed` is None if the file does not say."""

    names: list[Hashable]
    edges: Ints
    weights: Floats
    lines: Sequence[int | None]
    directed: bool | None = None


def is_whole(text: str) -> bool:
    """Tell whether `text` is digits alone."""
    return text.isascii() and text.isdigit()


def announced(file: TextFile, line: int, text: str, what: str) -> int:
    """Return a header's number of "nodes" or "edges", before any memory is set aside for them."""
    limit = MAX_NODES if what == "nodes" else MAX_EDGES
    if not is_whole(text):
        raise file.error(line, f"the number of {what}, {text!r}, is not a whole number")
    if len(text) > 18 or int(text) > limit:
        raise file.error(line, f"{text[:30]} {what} is past the limit of {limit:,}")
    return int(text)


def weights_of(file: TextFile, cells: list[Line], delimiter: str = SPACES) -> Floats:
    """Parse weights, which may not be negative."""
    weights = file.numbers("weight", cells, delimiter)
    file.refuse_negative("weight", cells, weights, "; weight=False ignores the weights")
    return weights


def named(file: TextFile, lines: list[int], rows: list[list[str]]) -> tuple[list[Hashable], Ints]:
    """Number the nodes in the first two fields, in order of first appearance."""
    position: dict[str, int] = {}
    ends = [position.setdefault(name, len(position)) for row in rows for name in row[:2]]
    if "" in position:
        raise file.error(lines[ends.index(position[""]) // 2], "a node's name is missing")
    warn_of_lookalikes(file, position, lambda name: lines[ends.index(position[name]) // 2])
    return list(position), np.array(ends, np.int64).reshape(-1, 2)


def numbered(
    file: TextFile, lines: list[int], rows: list[list[str]], n: int, first: int = 1
) -> tuple[list[Hashable], Ints]:
    """Take the nodes to be n numbers from `first`, with or without edges."""
    ends, last = [], first + n - 1
    for line, fields in zip(lines, rows, strict=True):
        if len(fields) < 2:
            raise file.error(line, "an edge needs two nodes")
        for text in fields[:2]:
            if not (is_whole(text) and len(text) < 18 and first <= int(text) <= last):
                raise file.error(
                    line, f"the node {text!r} is not among the announced {first} to {last}"
                )
            ends.append(int(text) - first)
    return [str(node) for node in range(first, last + 1)], np.array(ends, np.int64).reshape(-1, 2)


def to_graph(file: TextFile, listing: Listing, directed: bool, repeats: str | None) -> Graph:
    """Settle repeats, and merge or add the two directions of each edge."""
    names, edges, weights, lines, declared = listing
    (u, v), own, n = edges.T, np.arange(len(edges)), len(names)

    def first_of(keys: Ints) -> Ints:
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        return first[which]

    def edge(j: int) -> str:
        return f"the edge {names[u[j]]!r} - {names[v[j]]!r}"

    def place(j: int) -> str:
        return "an earlier one" if lines[j] is None else f"line {lines[j]}"

    as_arcs, first = directed and declared is not False, first_of(u * n + v)
    harmless = (u == v) & (weights == weights[first]) & (not as_arcs)  # a loop is its own mirror
    for j in np.flatnonzero((first != own) & ~harmless).tolist() if repeats is None else []:
        raise file.error(
            lines[j],
            f"{edge(j)} repeats {place(first[j])}; pass repeats='sum' to add up the weights, "
            "or repeats='first' to keep one",
        )
    if repeats == "sum":
        weights = np.bincount(first, weights, len(own)).astype(np.float64)
    kept = first == own
    if not as_arcs:
        first = first_of(np.minimum(u, v) * n + np.maximum(u, v))
        unequal = kept & (weights != weights[first])
        for j in np.flatnonzero(unequal).tolist() if repeats is None else []:
            raise file.error(
                lines[j],
                f"{edge(j)} has weight {weights[j]:.15g} here and {weights[first[j]]:.15g} in the "
                f"other direction on {place(first[j])}, which is ambiguous; pass directed=True to "
                "keep both arcs, or repeats='sum' to add them",
            )
        one_way = (first == own) & (u != v) & (np.bincount(first[kept], minlength=len(own)) == 1)
        if declared and one_way.any():
            file.warn(
                None,
                f"the file says that it is directed, and {one_way.sum():,} arcs go one way only; "
                "they are read as undirected edges, so pass directed=True to keep their direction",
            )
        if repeats == "sum" and (
            one_way.any() or unequal.any()
        ):  # not each edge in both directions
            weights = np.bincount(first[kept], weights[kept], len(own)).astype(np.float64)
        kept = first == own
    edges, weights = edges[kept], weights[kept]
    if not np.isfinite(weights).all():
        raise file.error(None, "the weights add up to more than a float can hold")
    if directed and not as_arcs:
        back = edges[:, 0] != edges[:, 1]
        edges, weights = np.r_[edges, edges[back, ::-1]], np.r_[weights, weights[back]]
    return Graph(names, edges, weights, directed)
