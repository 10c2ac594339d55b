"""What every graph format is parsed into, and the step from there to a `Graph`."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ksub._inputs import Floats, Ints
from ksub.adapters.graph import Graph
from ksub.files.text import TextFile

SIEVE = 2**18


class Options(NamedTuple):
    """The arguments of `read_graph` that say how to understand a file."""

    directed: bool | None
    format: str | None
    ends: Sequence[str | int] | None
    weight: str | int | None
    repeats: str | None
    exact_names: bool
    topics: bool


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


def is_mirrored(edges: Ints, weights: Floats) -> bool:
    """Tell whether each arc has an opposite one with the same weights."""
    u, v = edges.T
    n = edges.max(initial=0) + 1
    if not np.array_equal(np.sort(u * n + v), np.sort(v * n + u)):
        return False
    if (weights == weights[:1]).all():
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
    has_topics = weights.shape[1] > 1
    return Graph(
        list(listing.names),
        edges,
        np.ones(len(edges)) if has_topics else weights[:, 0],
        directed,
        may_be_directed=is_one_way and listing.directed is None and options.directed is None,
        topics=weights.T if has_topics else None,
        reading=f"Read {file.name}: {listing.taken}; {'' if directed else 'un'}directed.",
    )


def _without_repeats(
    file: TextFile, listing: Listing, as_arcs: bool, repeats: str | None
) -> tuple[Ints, Floats, bool]:
    """Return the edges, their weights, and whether one of them is listed in one direction only."""
    n = len(listing.names)
    pairs = np.minimum(*listing.edges.T) * n + np.maximum(*listing.edges.T)
    rows = _may_repeat(pairs)  # most files have few, and all that follows is about these alone
    u, v = listing.edges[rows].T
    weights = listing.weights[rows]
    same_pair = _first_with_key(pairs[rows])
    same_arc = _first_with_key(2 * same_pair + (u < v))
    is_first_arc = same_arc == np.arange(len(rows))
    is_first_pair = same_pair == np.arange(len(rows))

    def refuse(faulty: Any, earlier: Ints, cause: str) -> None:
        for j in np.flatnonzero(faulty)[:1] if repeats is None else []:
            edge = f"the edge {listing.names[u[j]]!r} - {listing.names[v[j]]!r}"
            place = listing.places[rows[earlier[j]]]
            other = "an earlier one" if isinstance(place, str) else f"line {place}"
            mend = "repeats='sum' to add up the weights, or repeats='first' to keep one"
            raise file.error(listing.places[rows[j]], f"{edge} {cause.format(other)} {mend}")

    def added(selected: Any, first: Ints) -> Floats:
        sums = [np.bincount(first[selected], x[selected], len(rows)) for x in weights.T]
        if not np.isfinite(sums).all():
            raise file.error(None, "the weights add up to more than a float can hold")
        return np.transpose(sums)

    mirrors_itself = (u == v) & (weights == weights[same_arc]).all(axis=1) & (not as_arcs)
    if repeats == "sum":
        weights = added(slice(None), same_arc)
    is_opposite = is_first_arc & ~is_first_pair & (not as_arcs)
    is_unequal = is_opposite & (weights != weights[same_pair]).any(axis=1)
    keep = "" if listing.directed is False else " directed=True to keep both arcs,"
    refuse(is_unequal, same_pair, "has another weight than its opposite, {}; pass" + keep)
    refuse(~is_first_arc & ~mirrors_itself, same_arc, "repeats {}; pass")
    kept = np.ones(len(pairs), bool)
    kept[rows] = is_first_arc & ~is_opposite
    links = np.count_nonzero(kept & np.not_equal(*listing.edges.T))
    is_one_way = bool(links > np.count_nonzero(is_opposite))
    if repeats == "sum" and not as_arcs and (is_one_way or is_unequal.any()):
        weights = added(is_first_arc, same_pair)  # this is not just each edge in both directions
    listing.weights[rows] = weights
    return listing.edges.compress(kept, axis=0), listing.weights.compress(kept, axis=0), is_one_way


def _may_repeat(keys: Ints) -> Ints:
    """Return the positions of the `keys` that occur more than once, and of a few others."""
    ordered = np.sort(keys)
    sieve = np.zeros(SIEVE, bool)
    sieve[ordered[1:][ordered[1:] == ordered[:-1]] & (SIEVE - 1)] = True
    return np.flatnonzero(sieve[keys & (SIEVE - 1)])


def _first_with_key(keys: Ints) -> Ints:
    """Return, for each of the `keys`, the first position at which it occurs."""
    codes, distinct = pd.factorize(keys)
    first = np.full(len(distinct), len(keys))
    np.minimum.at(first, codes, np.arange(len(keys)))
    return first[codes]
