"""What every graph format is parsed into, and the step from there to a `Graph`."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ksub._inputs import Flags, Floats, Ints, number_values
from ksub.adapters.graph import Graph
from ksub.files.body import Body
from ksub.files.names import warn_of_lookalikes
from ksub.files.numbers import numbers
from ksub.files.text import SPACES, TextFile, is_whole

MAX_NODES = 10_000_000  # that a header may announce
MAX_EDGES = 100_000_000
SIEVE = 2**18

Weight = str | int | None  # a column's name or number; False for none; None to find it


class Listing(NamedTuple):
    """A file's edges as it lists them. `directed` is None if the file does not say."""

    names: list[Hashable]
    edges: Ints
    weights: Floats
    line_of: Callable[[int], int | None]
    directed: bool | None = None


def announced(file: TextFile, line: int, text: str, what: str) -> int:
    """Return a header's number of "nodes" or "edges", before any memory is set aside for them."""
    limit = MAX_NODES if what == "nodes" else MAX_EDGES
    if not is_whole(text):
        raise file.error(line, f"the number of {what}, {text!r}, is not a whole number")
    if len(text) > 18 or int(text) > limit:
        raise file.error(line, f"{text[:30]} {what} is past the limit of {limit:,}")
    return int(text)


def distinct(ends: Any) -> tuple[list[Any], Ints]:
    """Return the names in two columns in order of first appearance, and each row as positions."""
    if ends[0].dtype != ends[1].dtype:
        ends = [column.astype(str).astype(object) for column in ends]
    flat = np.column_stack(ends).ravel()
    if flat.dtype != object and flat.max(initial=0) < len(flat):  # no hashing is needed
        codes, names = number_values("nodes", flat)
    else:
        codes, found = pd.factorize(flat)
        names = found.tolist()
    return list(map(str, names)), codes.astype(np.int64, copy=False).reshape(-1, 2)


def listing_of(
    file: TextFile, body: Body, n: int | None = None, first: int = 1, delimiter: str = SPACES
) -> Listing:
    """Return the edges in the columns u, v and perhaps weight.

    With `n`, the nodes are the n numbers from `first`, with or without edges.
    """
    (names, edges), line_of = distinct(body.columns[:2]), body.line_of

    def line_with(name: str) -> int:
        return line_of(int(np.argmax(edges.ravel() == names.index(name))) // 2)

    if "" in names:
        raise file.error(line_with(""), "a node's name is missing")
    if n is not None:
        last, position = first + n - 1, np.empty(len(names), np.int64)
        for j, name in enumerate(names):
            if not (is_whole(name) and len(name) < 18 and first <= int(name) <= last):
                cause = f"the node {name!r} is not among the announced {first} to {last}"
                raise file.error(line_with(name), cause)
            position[j] = int(name) - first
        names, edges = list(map(str, range(first, last + 1))), position[edges]
    elif any(column.dtype == object for column in body.columns[:2]):
        warn_of_lookalikes(file, names, line_with)
    weights = body.columns[2] if body.columns[2:] else np.ones(len(edges))
    return Listing(
        names, edges, numbers(file, "weight", weights, line_of, delimiter, False), line_of
    )


def to_graph(file: TextFile, listing: Listing, directed: bool, repeats: str | None) -> Graph:
    """Settle repeats, and merge or add the two directions of each edge."""
    as_arcs = directed and listing.directed is not False
    (u, v), weights, own = listing.edges.T, listing.weights, np.arange(len(listing.edges))
    n, first = len(listing.names), own.copy()
    first_of_pair = _first_with_key(np.minimum(u, v) * n + np.maximum(u, v))
    shared = np.flatnonzero(np.bincount(first_of_pair)[first_of_pair] > 1)
    first[shared] = shared[_first_with_key(u[shared] * n + v[shared])]  # in the same direction
    kept = first == own
    harmless = (u == v) & (weights == weights[first]) & (not as_arcs)  # a loop mirrors itself
    repeated = np.flatnonzero(~kept & ~harmless)
    if repeats == "sum":
        weights = np.bincount(first, weights, len(own)).astype(np.float64)
    one_way = 0
    if not as_arcs:  # asked first, since `repeats` would also add up the two directions
        listing = listing._replace(weights=weights)
        kept, weights, one_way = _merge_directions(file, listing, kept, first_of_pair, repeats)
    for j in repeated[:1].tolist() if repeats is None else []:
        mend = "pass repeats='sum' to add up the weights, or repeats='first' to keep one"
        raise _clash(file, listing, j, f"repeats {_place(listing, first[j])}; {mend}")
    edges, weights = listing.edges.compress(kept, axis=0), weights[kept]
    if not np.isfinite(weights).all():
        raise file.error(None, "the weights add up to more than a float can hold")
    if directed and not as_arcs:
        back = edges[:, 0] != edges[:, 1]
        edges, weights = np.r_[edges, edges[back, ::-1]], np.r_[weights, weights[back]]
    return Graph(listing.names, edges, weights, directed, listing.directed is None and one_way > 0)


def _merge_directions(
    file: TextFile, listing: Listing, kept: Flags, first: Ints, repeats: str | None
) -> tuple[Flags, Floats, int]:
    """Of the `kept` arcs, keep the `first` of each opposite pair.

    Return them, the weights, and the number of arcs that have no opposite.
    """
    (u, v), weights, own = listing.edges.T, listing.weights, np.arange(len(kept))
    second = np.flatnonzero(kept & (first != own))
    unequal = second[weights[second] != weights[first[second]]]
    for j in unequal[:1].tolist() if repeats is None else []:
        keep = "directed=True to keep both arcs, or " if listing.directed is not False else ""
        cause = (
            f"has weight {weights[j]:.15g} here and {weights[first[j]]:.15g} in the other "
            f"direction on {_place(listing, first[j])}; pass {keep}repeats='sum' to add them"
        )
        raise _clash(file, listing, j, cause)
    one_way = np.count_nonzero((first == own) & (u != v)) - len(second)
    mend = "all are read as undirected edges, so pass directed=True to keep their direction"
    if listing.directed and one_way:
        file.warn(
            None, f"the file says that it is directed, and {one_way:,} arcs go one way; {mend}"
        )
    elif listing.directed is None and one_way and len(second) > 1:
        file.warn(None, f"{len(second):,} pairs go both ways and {one_way:,} only one way; {mend}")
    if repeats == "sum" and (one_way or len(unequal)):  # not just each edge in both directions
        weights = np.bincount(first[kept], weights[kept], len(own)).astype(np.float64)
    return first == own, weights, int(one_way)


def _first_with_key(keys: Ints) -> Ints:
    """Return, for each of the `keys`, the first position at which it occurs."""
    first, ordered = np.arange(len(keys)), np.sort(keys)
    may_repeat = np.zeros(SIEVE, bool)  # lets through the repeated keys, and a few others
    may_repeat[ordered[1:][ordered[1:] == ordered[:-1]] & (SIEVE - 1)] = True
    shared = np.flatnonzero(may_repeat[keys & (SIEVE - 1)])
    codes, repeated = pd.factorize(keys[shared])
    earliest = np.full(len(repeated), len(keys))
    np.minimum.at(earliest, codes, shared)
    first[shared] = earliest[codes]
    return first


def _place(listing: Listing, j: int) -> str:
    return "an earlier one" if (line := listing.line_of(j)) is None else f"line {line}"


def _clash(file: TextFile, listing: Listing, j: int, cause: str) -> ValueError:
    u, v = (listing.names[end] for end in listing.edges[j])
    return file.error(listing.line_of(j), f"the edge {u!r} - {v!r} {cause}")
