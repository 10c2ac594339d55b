"""Whether the first line of a list of edges is a header. In doubt, the user has to say."""

import re

import numpy as np

from ksub.files.columns import names_the_ends
from ksub.files.listing import Listing, Options
from ksub.files.text import SPACES, Header, TextFile, column_key, looks_like_number, split

_COLUMN = re.compile(r"0|(19|20)\d\d")  # numbers that often name a column: pandas' 0, and years


def find_header(file: TextFile, options: Options) -> Header | None:
    """Return the header, if its names are known or given, or if it cannot be an edge."""
    header = _known_header(file, options) or _other_header(file, options)
    if header is None:
        return None
    below = file.below(header.line, header.delimiter)
    width = len(header.names) + 1
    if below and all(len(row) == width and row[0] == str(j) for j, row in enumerate(below, 1)):
        if width > 3 or not looks_like_number(below[0][1]) or b'\n"1"' in file.data:
            return header._replace(names=["", *header.names])  # R leaves out its row numbers
    return header


def is_default(names: list[str]) -> bool:
    """Tell whether these are what pandas or R call columns that have no names."""
    names = names if names[0] else names[1:]
    styles = ("", 0), ("V", 1), ("X", 1), ("X", 0)
    return any(names == [f"{x}{first + j}" for j in range(len(names))] for x, first in styles)


def check_first_edge(file: TextFile, top: list[str], listing: Listing, options: Options) -> None:
    """Refuse a first edge, with the fields `top`, that could be a header or a title."""
    names = [str(name) for name in listing.names[:100]]
    if options.two_kinds:
        names = [name.partition(" ")[2] for name in names]
    is_from_pandas = top == ["0", "1"] and file.delimiter != SPACES
    words = [e for e in listing.edges[0] if is_from_pandas or not looks_like_number(names[e])]
    has_weight = any(looks_like_number(x) and not _COLUMN.fullmatch(x) for x in top[2:])
    is_above_numbers = len(names) > 4 and all(map(looks_like_number, names[2:]))
    if not words or (has_weight and not is_above_numbers):
        return
    needed = len(words)  # so many of them must come back below
    if file.delimiter == SPACES or is_from_pandas or options.two_kinds:
        needed = min(1, len(listing.edges) - 1)
    if np.isin(words, listing.edges[1:]).sum() >= needed and not names_the_ends(top):
        return
    if options.format != "bipartite":
        raise _doubt(file, listing.places[0], top)
    if not options.ends:
        mend = f"pass ends={tuple(top[:2])} if it is a header, or ends=(0, 1) if it is an edge"
        raise file.error(listing.places[0], f"this line could be a header or an edge; {mend}")


def _known_header(file: TextFile, options: Options) -> Header | None:
    columns = [*options.ends] if options.ends else [options.column]
    given = {column_key(x) for x in columns if isinstance(x, str)}

    def is_certain(names: list[str]) -> bool:
        keys = set(map(column_key, names))
        if given and given <= keys and (options.ends or len(names) > 2):
            return True
        if len(names) > 2 and not any(map(looks_like_number, names)):
            return "weight" in keys or names_the_ends(names)
        return {"source", "target"} <= keys

    header = file.header(lambda names: is_certain(names) or names_the_ends(names))
    if header is None:
        return None
    line, delimiter, names = header
    rows = file.rows(delimiter)
    below = {name for at, row in rows.items() if at > line and row != names for name in row[:2]}
    if not is_certain(names):  # "u v" may be an edge
        has_weight = len(names) > 2 and (len(names[0]) == 1 or options.format == "edgelist")
        if has_weight or below.intersection(names[:2]):
            return None
    for at, row in rows.items():
        if at < line and len(row) == len(names) and below.intersection(row[:2]):
            raise file.error(at, f"this looks like an edge, but the header is on line {line}")
    return header


def _other_header(file: TextFile, options: Options) -> Header | None:
    rows = file.rows(file.delimiter)
    line = next((line for line in rows if len(rows[line]) > 1), min(rows))  # below any title
    header = Header(line, file.delimiter, rows[line])
    below = [row for at, row in rows.items() if at > line]
    if file.comments:  # as SNAP has it: "# FromNodeId  ToNodeId  Time"
        at, text = file.comments[-1]
        names = split(text, file.delimiter if file.delimiter in text else SPACES)
        if len(names) == len(header.names) > 2 and names_the_ends(names[:2]):
            return Header(at, file.delimiter, names)
    if options.format == "table" or (below and _is_default_header(file, header, below, options)):
        return header
    seen = {field for row in below for field in row}
    are_new_words = not any(looks_like_number(name) or name in seen for name in header.names)
    is_above_numbers = below and all(looks_like_number(row[-1]) for row in below)
    if are_new_words and is_above_numbers and (len(header.names) > 2 or options.two_kinds):
        return header
    return None


def _is_default_header(
    file: TextFile, header: Header, below: list[list[str]], options: Options
) -> bool:
    """Tell pandas' "0,1,2" and R's "V1,V2" from an edge between nodes of those names."""
    line, delimiter, names = header
    if len(names) < 2 or not is_default(names):
        return False
    nodes = [name for row in below for name in row[:2]]
    if not names[0] or not any(re.fullmatch(rf"{names[0][:-1]}\d+", name) for name in nodes):
        return True
    if names[0] != "0" or delimiter == SPACES or options.format == "edgelist":
        return False
    comes_again = len(re.findall(rb"\n0[\t;,|]1(?=[\t;,|\n]|$)", file.data)) > 1
    if comes_again or len(names) == 2:
        return comes_again
    if all("." in row[-1] for row in below):  # as a weight, pandas would write 2.0
        return True
    raise _doubt(file, line, names)


def _doubt(file: TextFile, line: int, names: list[str]) -> ValueError:
    mend = "pass format='table' if it is a header, or format='edgelist' if it is an edge"
    mend += "; a title needs '# ' in front"
    return file.error(line, f"{', '.join(names)!r} could be a header or an edge; {mend}")
