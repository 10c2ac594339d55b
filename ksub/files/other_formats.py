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
    has_loops = any(row[0] == node for node, rows in blocks.items() for row in rows)
    if not has_loops and not has_bare_names and (hubs or _are_weighted_neighbours(blocks)):
        file.warn(None, f"the lines with '#' are skipped as comments, but this looks like {_LGL}")


def _are_weighted_neighbours(blocks: dict[str, list[list[str]]]) -> bool:
    """Tell whether the two columns are nodes and weights, in a graph such as a star."""
    rows = [row for rows in blocks.values() for row in rows]
    nodes = {*blocks, *(row[0] for row in rows)}
    if not all(re.fullmatch(r"[\d,-]+", row[1]) for row in rows):  # then it holds no nodes
        return True
    is_numbered = nodes == set(map(str, range(len(nodes))))
    has_words = not any(is_number(row[0]) for row in rows)
    spelt_alike = len({len(node) for node in nodes}) == 1
    return bool(rows) and (is_numbered or (has_words and (len(blocks) > 1 or spelt_alike)))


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
