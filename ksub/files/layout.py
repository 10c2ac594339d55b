"""The layout of a list of edges, from the head of its file: its header and its delimiter."""

import re
from typing import NamedTuple

from ksub.files.columns import NAME_COLUMNS, numbers_the_edges
from ksub.files.listing import Weight
from ksub.files.text import (
    SPACES,
    Header,
    Line,
    Row,
    TextFile,
    column_key,
    is_number,
    is_remark,
    is_whole,
)

_NODE = r"(node|vertex|user|id|nodeid|name)"
SENDERS, RECEIVERS = "sender|follower|citing", "receiver|recipient|followee|followed|cited"
_ROLES = {
    "source": rf"(source|src|from|origin|tail|start|{SENDERS}){_NODE}?|{_NODE}[1au]|u|i",
    "target": rf"(target|dst|dest|destination|to|head|end|{RECEIVERS}){_NODE}?|{_NODE}[2bv]|v|j",
    "weight": r"(edge)?weights?|w|wt|value|strength|count|p|prob|probability",
}


class Layout(NamedTuple):
    """The header if there is one, and the rows of the head below it."""

    header: Row | None
    rows: list[Row]
    delimiter: str
    first_column: int = 0  # 1 if pandas or R has numbered the rows, below its default header


def find_layout(file: TextFile, weight: Weight, headed: bool) -> Layout:
    """Return the layout. With `headed`, the first line is a header whatever it says."""
    lines = file.head
    top = next((j for j, (_, text) in enumerate(lines) if not is_remark(text)), len(lines))
    if header := _header(file, lines[top:], weight):
        return _below(file, header, lines[top + header.position :])
    if top and (header := _commented_header(file, lines[top - 1 :])):
        return _below(file, header, lines[top - 1 :])
    data = [line for line in lines if not is_remark(line[1])]
    delimiter = delimiter_of(file, data[:200])
    rows = [(line[0], file.split(line, delimiter)) for line in data]
    if rows and not headed and _has_default_header(file, rows, delimiter):
        return Layout(None, rows[1:], delimiter, int(rows[0][1][0] == "" or _has_row_names(rows)))
    if rows and (headed or _has_other_header(file, rows)):
        return _below(file, Header(0, delimiter, rows[0][1]), lines[top:])
    return Layout(None, rows, delimiter)


def role(field: str) -> str | None:
    """Return "source", "target" or "weight" for a column's name that means one of them."""
    key = column_key(field)
    return next((name for name, pattern in _ROLES.items() if re.fullmatch(pattern, key)), None)


def is_comment_below_header(file: TextFile, delimiter: str, line: Line) -> bool:
    """Below a header, "#python" is a name, unless it is alone on its line."""
    return bool(re.match(r"\s*[#%]+\s", line[1])) or len(file.split(line, delimiter)) < 2


def _header(file: TextFile, lines: list[Line], weight: Weight) -> Header | None:
    def recognized(keys: list[str]) -> bool:
        roles = list(map(role, keys))
        if isinstance(weight, str) and not is_number(weight) and column_key(weight) in keys[2:]:
            return True
        if len(keys) == 3 and roles.count("weight") == 1 and len(keys[roles.index("weight")]) > 5:
            return True
        return "source" in roles and "target" in roles

    header = file.find_header(lines, recognized)
    if header is None or any(map(is_number, header.fields)):
        return None
    number, delimiter = lines[header.position][0], header.delimiter
    # "u v" or "start end" is an edge if its words come back as nodes.
    if len(header.fields) == 2 and set(map(column_key, header.fields)) != {"source", "target"}:
        for word in header.fields:
            others = (x for x in file.lines_with(word) if x[0] != number and x[0] >= lines[0][0])
            if any(word in file.try_split(line, delimiter) for line in others):
                return None
    above = [file.try_split(line, delimiter) for line in lines[: header.position]]
    if len(above) > 1 and all(len(fields) == len(header.fields) for fields in above):
        cause = "this looks like a header, but the lines above look like edges"
        raise file.error(number, f"{cause}; start titles with '# ', or put the header first")
    return header


def _commented_header(file: TextFile, lines: list[Line]) -> Header | None:
    """Recognize SNAP's "# FromNodeId  ToNodeId  Time", if it names the columns that follow."""
    bare = lines[0][0], lines[0][1].lstrip("#% \t")
    header = file.find_header([bare], lambda keys: len(keys) > 2 and all(map(role, keys[:2])))
    if header and len(lines) > 1 and all(role(x) or "time" in x.lower() for x in header.fields):
        if len(file.try_split(lines[1], header.delimiter)) == len(header.fields):
            return header
    return None


def _below(file: TextFile, header: Header, lines: list[Line]) -> Layout:
    (number, text), delimiter = lines[0], header.delimiter
    for again, _ in (x for x in file.lines_with(text) if x[0] > number and x[1] == text):
        if not is_remark(text):
            raise file.error(again, "the header is repeated here; remove this line")
    rows = [
        (line[0], file.split(line, delimiter))
        for line in lines[1:]
        if not (is_remark(line[1]) and is_comment_below_header(file, delimiter, line))
    ]
    names = ["" if re.fullmatch(r"Unnamed: \d+", name) else name for name in header.fields]
    return Layout(
        (number, [""] * _has_row_names([(number, names), *rows]) + names), rows, delimiter
    )


def _has_row_names(rows: list[Row]) -> bool:
    """R's write.table numbers the rows, in a column that the header leaves out."""
    top, *body = (fields for _, fields in rows)
    return bool(body) and all(
        len(r) == len(top) + 1 and r[0] == str(j) for j, r in enumerate(body, 1)
    )


def is_default_header(fields: list[str]) -> bool:
    """Tell whether `fields` are what pandas or R call columns that have no names."""
    count = len(fields)
    styles = ("", 0), ("V", 1), ("X", 1), ("X", 0)
    defaults = [[f"{letter}{first + j}" for j in range(count)] for letter, first in styles]
    return count > 1 and fields in defaults


def _has_default_header(file: TextFile, rows: list[Row], delimiter: str) -> bool:
    top, *body = (fields for _, fields in rows)
    if not body or not is_default_header(top[top[0] == "" :] if top else []):
        return False
    if top[0] == "" or _has_row_names(rows):
        return True
    nodes = (name for row in body for name in row[:2])
    if top[0] != "0":
        return not any(re.fullmatch(rf"{top[0][0]}\d+", name) for name in nodes)
    if not any(name.isdigit() for name in nodes):
        return len(top) == len(body[0])
    if delimiter == SPACES:
        return False
    # Among numbered nodes "0,1" is an edge, unless it comes again or its weight is of another kind.
    last = ["".join(row[-1:]) for row in body]
    if len(top) > 2 and all("." in x for x in last) and any(x.endswith(".0") for x in last):
        return True
    again = (line for line in file.lines_with(f"0{delimiter}1") if line[0] > rows[0][0])
    if any(file.try_split(line, delimiter)[:2] == ["0", "1"] for line in again):
        return True
    if len(top) > 2:
        mend = "if it is a header, pass format='table' and weight=2"
        file.warn(rows[0][0], f"this line could be pandas' header, and is read as an edge; {mend}")
    return False


def delimiter_of(file: TextFile, sample: list[Line]) -> str:
    """Return the delimiter of a list without a header."""
    words = [file.try_split(line, SPACES) for line in sample]
    # "1 2 0,5" and "1 2<tab>3" are weighted edges, though a comma or tab splits them in two.
    if all(len(w) == 3 and is_number(w[2]) and not set(w[0] + w[1]) & set(",;|") for w in words):
        if not any("\t" in text for _, text in sample) or all(w[0].isdigit() for w in words):
            return SPACES
    for delimiter in "\t;,|":
        rows = [file.try_split(line, delimiter) for line in sample]
        if 2 * sum(len(row) > 1 for row in rows) > len(rows):
            ragged = any(len(row) < 2 or "" in row for row in rows)
            if delimiter != "\t" or not ragged or len({len(w) for w in words}) > 1:
                return delimiter
            break
    return SPACES


def _has_other_header(file: TextFile, rows: list[Row]) -> bool:
    """Recognize unknown words above a column of numbers; refuse what would become a wrong edge."""
    top, *body = (fields for _, fields in rows)
    recurs = any(field in top for row in body for field in row)
    if any(column_key(x) in _ROLES for x in top) and all(map(role, top)) and not recurs:
        raise file.error(rows[0][0], f"this header lacks a column; {NAME_COLUMNS}")
    if not body or any(map(is_number, top)):
        return False
    if looks_like_nodes(top, body):
        return True
    if len(body) > 1 and all(field.isdigit() for row in body for field in row[:2]):
        mend = "if it is a title, start it with '# '"
        if all(2 <= len(row) <= len(top) for row in body):
            kinds = "format='bipartite' if its columns are two kinds of node"
            fix = (
                NAME_COLUMNS if numbers_the_edges(top, body) else f"pass format='table', or {kinds}"
            )
            mend = f"if it is a header, {fix}; {mend}"
        line = ",".join(top)
        raise file.error(rows[0][0], f"{line!r} stands above numbered nodes; {mend}")
    numeric = len(top) > 2 and all(len(row) == len(top) and is_number(row[-1]) for row in body)
    return numeric and not recurs


def looks_like_nodes(header: list[str] | None, rows: list[list[str]]) -> bool:
    """Tell a table with a row for each node, and its traits, from a list of edges."""
    header, start = header or [], int(bool(header and not header[0]))  # past pandas' row numbers
    pairs = [row[start : start + 2] for row in rows if len(row) > start + 1]
    first, second = {u for u, _ in pairs}, {v for _, v in pairs}
    if len(first) < max(len(pairs), 2) or "target" in map(role, header):
        return False
    keys = [column_key(name) for name in header[start : start + 2]]
    is_key = [bool(re.fullmatch(r".*id|node|name|vertex|element", key)) for key in keys]
    if is_key == [True, False] or (is_key == [True, True] and keys[1] == "name"):
        return True
    if len(pairs) < 3 or not all(map(is_whole, first)):
        return False
    counts_rows = first in ({str(j + offset) for j in range(len(pairs))} for offset in (0, 1))
    has_fractions = any(is_number(v) and not re.fullmatch(r"-?\d+(\.0+)?", v) for v in second)
    has_classes = not any(map(is_number, second)) or 10 * max(2, len(second)) <= len(pairs)
    return has_fractions or (counts_rows and has_classes)
