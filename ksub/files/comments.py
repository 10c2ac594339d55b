"""What the comments in a list of edges say about its graph."""

import re
from collections.abc import Callable

from ksub.files.listing import Listing, is_mirrored
from ksub.files.text import TextFile

KONECT = {"sym": False, "asym": True, "bip": None}  # its first word, and whether that is directed
_DIRECTED = re.compile(
    r"\b(un|non-?|not )?directed(?:\s*[:=]\s*(false|no|0)\b|(?= *([^\w ]|$))"
    r"| (?:graph|network|edges|and|(?:un)?weighted))"
)


def declared_kind(file: TextFile) -> str:
    """Return KONECT's word, or "bipartite", if a comment at the top begins so."""
    word = re.search(r"(?m)^(sym|asym|bip|bipartite(?= graph| network))\b", _text(file))
    return word[1] if word else ""


def declared_direction(file: TextFile, listing: Listing) -> bool | None:
    """Return what the comments at the top say about the direction, if anything."""
    if declared_kind(file) in KONECT:
        return KONECT[declared_kind(file)]
    title = re.search(r"(?m)^(un)?directed (graph|network)", _text(file))
    said = {
        bool(x[1]) == bool(x[2]) for x in _DIRECTED.finditer(title[0] if title else _text(file))
    }
    if said == {True} and is_mirrored(listing.edges, listing.weights):
        return None  # SNAP calls a graph directed if it lists each edge in both directions
    return said.pop() if len(said) == 1 else None


def refuse_doubtful_comments(file: TextFile, is_like_edge: Callable[[str], object]) -> None:
    """Refuse a line that could be a comment, or an edge of a node such as "#python"."""
    if b"#" in file.data or b"%" in file.data:
        for match in re.finditer(rb"\n[ \t]*([#%][^\s#%].*)", file.data):
            text = match[1].decode()
            if is_like_edge(text):
                mend = "put the name in quotes, or a space after the comment sign"
                line = file.data.count(b"\n", 0, match.end())
                raise file.error(line, f"{text!r} could be an edge or a comment; {mend}")


def _text(file: TextFile) -> str:
    return "\n".join(text for _, text in file.comments).lower()
