"""Whether the first line of a list of edges is a header. In doubt, the user has to say."""

import re
from collections.abc import Sequence

import numpy as np

from ksub.files.columns import role
from ksub.files.listing import Listing, Options
from ksub.files.text import (
    HEAD_LINES,
    SPACES,
    Header,
    TextFile,
    column_key,
    looks_like_number,
    split,
)


def find_header(file: TextFile, options: Options) -> Header | None:
    """Return the header, if its names are known or given, or if it cannot be an edge."""
    if header := _known_header(file, options):
        return header
    rows = {line: split(text, file.delimiter) for line, text in file.head}
    line = next((line for line in rows if len(rows[line]) > 1), min(rows))  # below any title
    names = rows[line]
    below = [row for at, row in rows.items() if at > line]
    for at, text in file.comments[-1:]:  # as SNAP has it: "# FromNodeId  ToNodeId  Time"
        words = split(text, file.delimiter if file.delimiter in text else SPACES)
        if len(words) == len(names) > 2 and list(map(role, words[:2])) == ["source", "target"]:
            return Header(at, file.delimiter, words)
    are_new_words = not any(looks_like_number(x) or any(x in row for row in below) for x in names)
    is_above_numbers = bool(below) and all(looks_like_number(row[-1]) for row in below)
    lacks_weight = are_new_words and is_above_numbers and len(names) > 2
    has_kinds = are_new_words and is_above_numbers and options.format == "bipartite"
    if options.format == "table" or lacks_weight or has_kinds:
        return Header(line, file.delimiter, names)
    if is_default(names) and below and _is_default_header(file, line, names, below, options):
        return Header(line, file.delimiter, names)
    return None


def is_default(names: list[str]) -> bool:
    """Tell whether these are what pandas or R call columns that have no names."""
    names = names[names[:1] == [""] :]
    styles = ("", 0), ("V", 1), ("X", 1), ("X", 0)
    defaults = [[f"{letter}{first + j}" for j in range(len(names))] for letter, first in styles]
    return len(names) > 1 and names in defaults


def check_first_edge(file: TextFile, top: list[str], listing: Listing, options: Options) -> None:
    """Refuse a first edge, with the fields `top`, that could be a header or a title."""
    is_from_pandas = top == ["0", "1"] and file.delimiter != SPACES
    first = listing.edges[0].tolist()
    names = [str(name) for name in listing.names[:HEAD_LINES]]
    if options.format == "bipartite":
        names = [name.partition(" ")[2] for name in names]
    words = [e for e in first if is_from_pandas or not looks_like_number(names[e])]
    is_above_numbers = len(names) > 4 and all(map(looks_like_number, names[2:]))
    if not words or (any(map(looks_like_number, top[2:])) and not is_above_numbers):
        return
    needed = len(words)  # so many of them must come back below
    if file.delimiter == SPACES or is_from_pandas or options.format == "bipartite":
        needed = min(1, len(listing.edges) - 1)
    is_known = set(map(role, top)) == {"source", "target"}
    if np.isin(words, listing.edges[1:]).sum() >= needed and not is_known:
        return
    if options.format != "bipartite":
        raise _doubt(file, listing.places[0], top)
    if not options.ends:
        mend = f"pass ends={tuple(top[:2])} if it is a header, or ends=(0, 1) if it is an edge"
        raise file.error(listing.places[0], f"this line could be a header or an edge; {mend}")


def _known_header(file: TextFile, options: Options) -> Header | None:
    columns: Sequence[object] = options.ends or [options.weight]
    given = {column_key(x) for x in columns if isinstance(x, str)}

    def is_known(names: list[str]) -> bool:
        keys = set(map(column_key, names))
        if given and given <= keys and (options.ends or len(names) > 2):
            return True
        has_ends = {"source", "target"} <= set(map(role, names))
        has_weight = "weight" in keys and len(names) > 2
        return (has_ends or has_weight) and not any(map(looks_like_number, names))

    if (header := file.header(is_known)) is None:
        return None
    line, delimiter, names = header
    rows = {at: split(text, delimiter) for at, text in file.head}
    below = {name for at, row in rows.items() if at > line and row != names for name in row}
    is_certain = len(names) > 2 or options.ends or "source" in map(column_key, names)
    if not is_certain and below.intersection(names):  # as "u v" does above "v w"
        return None
    for at, row in rows.items():
        if at < line and len(row) == len(names) and below.intersection(row[:2]):
            raise file.error(at, f"this looks like an edge, but the header is on line {line}")
    return header


def _is_default_header(
    file: TextFile, line: int, names: list[str], below: list[list[str]], options: Options
) -> bool:
    """Tell pandas' "0,1,2" and R's "V1,V2" from an edge between nodes of those names."""
    nodes = [name for row in below for name in row[:2]]
    if not names[0] or not any(re.fullmatch(rf"{names[0][:-1]}\d+", name) for name in nodes):
        return True
    if names[0] != "0" or file.delimiter == SPACES:
        return False
    comes_again = len(re.findall(rb"\n0[\t;,|]1(?=[\t;,|\n]|$)", file.data)) > 1
    has_fractions = len(names) > 2 and all("." in row[-1] for row in below)
    if options.format == "edgelist" or (len(names) == 2 and not comes_again):
        return False
    if comes_again or has_fractions:
        return True
    raise _doubt(file, line, names)


def _doubt(file: TextFile, line: int, names: list[str]) -> ValueError:
    mend = "pass format='table' if it is a header, or format='edgelist' if it is an edge"
    return file.error(line, f"{', '.join(names)!r} could be a header or an edge; {mend}")
