"""Formats that ksub does not read, and whose lines could pass for edges or neighbours."""

import re
from itertools import islice

from ksub.files.text import TextFile, is_number, is_remark, is_whole

_LGL = "LGL, which lists each node's neighbours below a line '# node'"
_MULTILINE = "a multiline adjacency list, which spreads a node's neighbours over several lines"
_ATTRIBUTES = re.compile(r"""\{(['"].*)?\}\s*$""")


def check_for_other_formats(file: TextFile, as_adjacency_list: bool) -> None:
    """Refuse a file that is surely in such a format, and warn of one that may be."""
    lines = [text for _, text in file.head if not is_remark(text)]
    marked = [j for j, text in enumerate(lines) if _ATTRIBUTES.search(text)]
    if marked and marked[0] and re.search(r"\S[\s,;|]+[1-9]\d*\s*$", lines[marked[0] - 1]):
        if as_adjacency_list or re.match(r"\s*[^\s,;|]+[\s,;|]+\{", lines[marked[0]]):
            raise file.other_format(_MULTILINE)
    if marked and as_adjacency_list:
        raise file.error(None, "an adjacency list has no attributes; pass format='edgelist'")
    if _counts_its_lines([text.split() for text in lines]):
        file.warn(None, f"this looks like {_MULTILINE}, and is not read as that")
    if (blocks := _lgl_blocks(file)) is None:
        return
    has_bare_names = any(len(row) == 1 for rows in blocks.values() for row in rows)
    hubs = {row[0] for rows in blocks.values() for row in rows} & set(blocks)
    if file.suffix == ".lgl" or (hubs and has_bare_names and not as_adjacency_list):
        raise file.other_format(_LGL)
    if hubs and not any(row[0] == node for node, rows in blocks.items() for row in rows):
        file.warn(None, f"the lines with '#' are skipped as comments, but this looks like {_LGL}")


def _counts_its_lines(rows: list[list[str]]) -> bool:
    """Tell whether each "node count" is followed by so many neighbours, which are such nodes."""
    nodes, neighbours, rest = list[str](), list[list[str]](), iter(rows)
    for row in rest:
        if len(row) != 2 or not is_whole(row[1]) or len(row[1]) > 4:
            return False
        nodes.append(row[0])
        neighbours += (block := list(islice(rest, int(row[1]))))
        if len(block) < int(row[1]):
            return False
    if not neighbours or len(set(nodes)) < len(nodes) or {x[0] for x in neighbours} - set(nodes):
        return False
    return all(len(row) == 1 for row in neighbours) or not any(map(is_number, nodes))


def _lgl_blocks(file: TextFile) -> dict[str, list[list[str]]] | None:
    """Return the rows "neighbour [weight]" below each "# node"; None if the head has others."""
    blocks: dict[str, list[list[str]]] = {}
    rows = None
    for _, text in file.head:
        if node := re.fullmatch(r"#\s*(\S+)\s*", text):
            rows = blocks.setdefault(node[1], [])
        elif rows is None or len(row := text.split()) > 2 or not all(map(is_number, row[1:])):
            return None
        else:
            rows.append(row)
    return blocks
