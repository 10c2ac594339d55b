"""Turns graph objects and pandas tables into the core's arrays, when the core meets one."""

from ksub.adapters.graph import pairs_in, undirected_edges
from ksub.adapters.names import (
    align_constraint,
    align_covers,
    align_terms,
    by_name,
    labels_for,
    names_in,
    selection_frame,
)

__all__ = [
    "align_constraint",
    "align_covers",
    "align_terms",
    "by_name",
    "labels_for",
    "names_in",
    "pairs_in",
    "selection_frame",
    "undirected_edges",
]
