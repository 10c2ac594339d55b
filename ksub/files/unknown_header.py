"""Tells whether the first edge of a list is more likely a header in words that we do not know."""

import os
import re

import numpy as np

from ksub.files.layout import role
from ksub.files.listing import Listing
from ksub.files.text import column_key

FEW_LONE_EDGES = 0.01  # among the others; then a lone edge is unlikely to come first by chance
SAMPLE = 2000  # edges; the first line's words are compared with the names of their nodes

_PAIRS = "1/2 0/1 a/b i/j u/v x/y one/two first/second left/right from/to source/target start/end /"
_RELATION = re.compile(r"neighbou?r|parent|child|friend|partner|contact|predator|prey|co-?author")


def starts_with_header(listing: Listing) -> bool:
    """Tell whether the first edge is a lone one, which touches no other, and stands out."""
    edges = listing.edges
    if len(edges) < 2 or np.isin(edges[1:], edges[0]).any():
        return False
    if edges[0, 0] == edges[0, 1] and (edges[1:, 0] == edges[1:, 1]).any():
        return False  # some lists give a node without edges as a loop
    words = [str(listing.names[end]) for end in edges[0]]
    others = [str(listing.names[end]) for end in np.unique(edges[1:SAMPLE])]
    keys = list(map(column_key, words))
    if stem := _stem(*keys):  # as in "tree1,tree2", unless "tree3" follows
        start = os.path.commonprefix(words)
        end = os.path.commonprefix([word[len(start) :][::-1] for word in words])[::-1]
        kind = r"\d+" if re.search(r"\d", words[0][len(start) :]) else r"\D"
        alike = rf"\D{kind}" if len(stem) == 1 else re.escape(start) + kind + re.escape(end)
        return not any(re.fullmatch(alike, name) for name in others)
    is_unusual = set(map(_spelling, others)).isdisjoint(map(_spelling, words))
    are_codes = all(re.search(r"\d", "".join(names)) for names in (words, others))
    if are_codes or (max(map(len, keys)) < 2 and not is_unusual):
        return False
    if any(len(key) > 2 and (role(key) or _RELATION.fullmatch(key)) for key in keys):
        return True
    is_lone = (np.bincount(edges.ravel())[edges[1:]] == 1).all(axis=1)
    return len(edges) > 3 if is_unusual else len(edges) > 5 and is_lone.mean() <= FEW_LONE_EDGES


def _stem(first: str, second: str) -> str:
    """Return the word that both share, if the rest is a pair such as 1 and 2, or from and to."""
    for a, b in (pair.split("/") for pair in _PAIRS.split()):
        for stem, form in (first.removeprefix(a), "{1}{0}"), (first.removesuffix(a), "{0}{1}"):
            if (first, second) == (form.format(stem, a), form.format(stem, b)):
                return "" if stem[-1:].isdigit() else stem
    return ""


def _spelling(name: str) -> tuple[bool, ...]:
    return len(name) == 1, name[:1].islower(), name.isupper(), bool(re.search(r"\d", name))
