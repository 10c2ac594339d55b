"""What every graph format is parsed into, and the step from there to a `Graph`."""

from collections.abc import Hashable, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ksub.adapters.graph import Graph
from ksub.checks import Flags, Floats, Ints
from ksub.files.text import TextFile


class Options(NamedTuple):
    """The arguments of `read_graph`, and whether the ends are two kinds of node."""

    directed: bool | None
    format: str | None
    ends: Sequence[str | int] | None
    weight: str | int | None
    repeats: str | None
    exact_names: bool
    topics: bool
    two_kinds: bool = False

    @property
    def column(self) -> str | int | None:
        """The column of the weights, if one is given."""
        return None if self.weight is False else self.weight


class Listing(NamedTuple):
    """A file's edges as it lists them, each with a row of `weights` and its place in the file.

    `weights` has no column, one, or one for each topic. `directed` is None if the file does not
    say. `taken` tells what was taken for the header, the ends and the weight.
    """

    names: Sequence[Hashable]
    edges: Ints
    weights: Floats
    places: Any
    directed: bool | None
    taken: str


def describe(layout: str, ends: str, weights: Sequence[str]) -> str:
    """Return the `taken` of a `Listing`."""
    return f"{layout}; ends: {ends}; weight: {', '.join(weights) or 'none'}"


def is_mirrored(edges: Ints, weights: Floats | None = None) -> bool:
    """Tell whether each arc has an opposite one, with the same `weights` if these are given."""
    u, v = edges.T
    n = edges.max(initial=0) + 1
    if not np.array_equal(np.sort(u * n + v), np.sort(v * n + u)):
        return False
    if weights is None or (weights == weights[:1]).all():
        return True
    along = np.argsort(u * n + v, kind="stable")
    back = np.argsort(v * n + u, kind="stable")
    return np.array_equal(weights[along], weights[back])


def direction_of_matrix(edges: Ints, weights: Floats) -> bool | None:
    """A matrix is directed unless it is symmetric, or only one of its triangles is filled."""
    u, v = edges.T
    return bool((u < v).any() and (u > v).any() and not is_mirrored(edges, weights)) or None


def to_graph(file: TextFile, listing: Listing, options: Options) -> Graph:
    """Settle the direction and the repeated edges."""
    directed = bool(listing.directed) if options.directed is None else options.directed
    as_arcs = directed and listing.directed is not False
    if not listing.weights.shape[1]:
        listing = listing._replace(weights=np.ones((len(listing.edges), 1)))
    edges, weights, is_one_way = _without_repeats(file, listing, as_arcs, options.repeats)
    if directed and not as_arcs:
        back = edges[:, 0] != edges[:, 1]
        edges = np.r_[edges, edges[back, ::-1]]
        weights = np.r_[weights, weights[back]]
    direction = "directed" if directed else "undirected"
    has_topics = weights.shape[1] > 1
    return Graph(
        list(listing.names),
        edges,
        np.ones(len(edges)) if has_topics else weights[:, 0],
        directed,
        may_be_directed=is_one_way and listing.directed is None and options.directed is None,
        topics=weights.T if has_topics else None,
        reading=f"Read {PurePath(file.name).name}: {listing.taken}; {direction}.",
    )


def _without_repeats(
    file: TextFile, listing: Listing, as_arcs: bool, repeats: str | None
) -> tuple[Ints, Floats, bool]:
    """Return the edges, their weights, and whether one of them is listed in one direction only."""
    u, v = listing.edges.T
    rows, same_pair = _repeated(np.minimum(u, v) * len(listing.names) + np.maximum(u, v))
    own = np.arange(len(rows))  # from here on, positions are those in `rows`
    weights = listing.weights[rows]
    arc = 2 * same_pair + (u < v)[rows]
    first_of_arc = np.full(2 * len(rows), len(rows))
    np.minimum.at(first_of_arc, arc, own)
    same_arc = first_of_arc[arc]
    is_opposite = (same_arc == own) & (same_pair != own) & (not as_arcs)
    kept = np.ones(len(u), bool)
    kept[rows] = (same_arc == own) & ~is_opposite
    is_one_way = bool(np.count_nonzero(kept & (u != v)) > np.count_nonzero(is_opposite))

    def refuse(is_faulty: Flags, earlier: Ints, cause: str, mend: str = "") -> None:
        if repeats is None and is_faulty.any():
            j = own[is_faulty][rows[is_faulty].argmin()]
            edge = " - ".join(repr(listing.names[end]) for end in listing.edges[rows[j]])
            place = listing.places[rows[earlier[j]]]
            other = "an earlier one" if isinstance(place, str) else f"line {place}"
            mend += "repeats='sum' to add up the weights, or repeats='first' to keep one"
            raise file.error(
                listing.places[rows[j]], f"the edge {edge} {cause} {other}; pass {mend}"
            )

    def added(first: Ints) -> Floats:
        sums = np.transpose([np.bincount(first, x, len(rows)) for x in listing.weights[rows].T])
        if not np.isfinite(sums).all():
            raise file.error(None, "the weights add up to more than a float can hold")
        return sums.astype(np.float64)

    mirrors_itself = (u == v)[rows] & (weights == weights[same_arc]).all(axis=1) & (not as_arcs)
    if repeats == "sum":
        weights = added(same_arc)
    is_unequal = is_opposite & (weights != weights[same_pair]).any(axis=1)
    keep = "" if listing.directed is False else "directed=True to keep both arcs, "
    refuse(is_unequal, same_pair, "has another weight than its opposite,", keep)
    refuse((same_arc != own) & ~mirrors_itself, same_arc, "repeats")
    if repeats == "sum" and not as_arcs and (is_one_way or is_unequal.any()):
        weights = added(same_pair)  # this is not just each edge in both directions
    listing.weights[rows] = weights
    return listing.edges.compress(kept, axis=0), listing.weights.compress(kept, axis=0), is_one_way


def _repeated(keys: Ints) -> tuple[Ints, Ints]:
    """Return where the keys that repeat are, in groups, and for each where its group begins."""
    bits = len(keys).bit_length()
    if keys.max(initial=0) >> (63 - bits):
        keys = pd.factorize(keys)[0]
    ordered = np.sort(keys << bits | np.arange(len(keys)))  # this is much faster than argsort
    is_again = np.r_[False, ordered[1:] ^ ordered[:-1] < 2**bits][: len(keys)]
    shared = np.flatnonzero(is_again | np.roll(is_again, -1))
    begins = np.maximum.accumulate(np.where(is_again[shared], 0, np.arange(len(shared))))
    return ordered[shared] & (2**bits - 1), begins
