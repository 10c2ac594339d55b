"""Cuts a list of edges into fields: finds its header, delimiter and comments."""

import ast
import re
import warnings
from typing import NamedTuple

from ksub.files.listing import Weight
from ksub.files.text import SPACES, Header, Line, TextFile, column_key, is_number, is_remark

_NODE = r"(node|vertex|user|id|nodeid|name)"
_ROLES = {
    "source": re.compile(rf"(source|src|from|origin|tail|start){_NODE}?|{_NODE}[1au]|u|i"),
    "target": re.compile(rf"(target|dst|dest|destination|to|head|end){_NODE}?|{_NODE}[2bv]|v|j"),
    "weight": re.compile(r"(edge)?weights?|w|wt|value|strength|count|p|prob|probability"),
}
_WEIGHT_ONLY = re.compile(r"""\{(?:['"]weight['"]: ([^\s,'"()]+))?\}""")
_NODE_KEYS = "id", "node", "nodeid", "name", "vertex", "element"
_TRAIT = re.compile(
    r"label|name|cost|group|size|type|class|category|colou?r|bonus\d+|x|lat(itude)?"
)
NAME_COLUMNS = "name the columns source, target and weight"


class Table(NamedTuple):
    """The header's line and fields, if there is one, and the fields of each line below."""

    header: tuple[int, list[str]] | None
    lines: list[int]
    rows: list[list[str]]
    delimiter: str


def read_table(file: TextFile, weight: Weight, headed: bool) -> Table:
    """Split a list of edges in any supported layout. With `headed`, its first line is a header."""
    lines = file.lines
    top = next((j for j, (_, text) in enumerate(lines) if not is_remark(text)), len(lines))
    if top < len(lines) and lines[top][1].rstrip().endswith("}") and "{" in lines[top][1]:
        return _of_attributes(file, [line for line in lines if not is_remark(line[1])], weight)
    if header := _header(file, lines[top:], weight):
        return _below(file, header, lines[top + header.position :], headed)
    if top and (header := _commented_header(file, lines[top - 1 :])):
        return _below(file, header, lines[top - 1 :], headed)
    data, remarks = list[Line](), list[Line]()
    for line in lines:
        (remarks if is_remark(line[1]) else data).append(line)
    delimiter = delimiter_of(file, data[:200])
    numbers, rows = [number for number, _ in data], [file.split(line, delimiter) for line in data]
    _check_remarks(file, remarks, delimiter, len(rows[-1]) if rows else 2)
    if rows and not headed and _has_default_header(file, numbers[0], rows, delimiter):
        skip = int(rows[0][0] == "" or _has_row_names(rows[0], rows[1:]))
        return Table(None, numbers[1:], [row[skip:] for row in rows[1:]], delimiter)
    if rows and (headed or _has_other_header(file, data[0], rows)):
        return _below(file, Header(0, delimiter, rows[0]), data, headed)
    return Table(None, numbers, rows, delimiter)


def role(key: str) -> str | None:
    """Return "source", "target" or "weight" for a `column_key` that means one of them."""
    return next((name for name, pattern in _ROLES.items() if pattern.fullmatch(key)), None)


def _header(file: TextFile, lines: list[Line], weight: Weight) -> Header | None:
    def recognized(keys: list[str]) -> bool:
        roles = [role(key) for key in keys]
        if "source" in roles and "target" in roles:
            return True
        if isinstance(weight, str) and not is_number(weight) and column_key(weight) in keys[2:]:
            return True
        return (
            len(keys) == 3 and roles.count("weight") == 1 and len(keys[roles.index("weight")]) > 5
        )

    header = file.find_header(lines, recognized)
    if header is None:
        return None
    # "u v" or "start end" is an edge if its words come back as nodes.
    ends = {field for field in header.fields if role(column_key(field)) in ("source", "target")}
    if len(header.fields) == 2 or any(map(is_number, header.fields)):
        others = lines[: header.position] + lines[header.position + 1 :]
        suspects = (line for line in others if any(end in line[1] for end in ends))
        plain = {column_key(end) for end in ends} == {"source", "target"}
        recurs = any(ends & set(file.try_split(line, header.delimiter)) for line in suspects)
        if any(map(is_number, header.fields)) or (recurs and not plain):
            return None
    above = [file.try_split(line, header.delimiter) for line in lines[: header.position]]
    if len(above) > 1 and all(len(fields) == len(header.fields) for fields in above):
        raise file.error(
            lines[header.position][0],
            "this looks like a header, but the lines above look like edges; "
            "start title lines with '# ', or put a header on the first line",
        )
    return header


def _commented_header(file: TextFile, lines: list[Line]) -> Header | None:
    """Recognize SNAP's "# FromNodeId  ToNodeId", if it names the columns that follow."""
    bare = lines[0][0], lines[0][1].lstrip("#% \t")
    header = file.find_header([bare], lambda keys: len(keys) > 2 and all(map(role, keys[:2])))
    known = header and all(role(key) or "time" in key for key in map(column_key, header.fields))
    if (
        header
        and known
        and len(lines) > 1
        and len(file.try_split(lines[1], header.delimiter)) == len(header.fields)
    ):
        return header
    return None


def _below(file: TextFile, header: Header, lines: list[Line], sure: bool) -> Table:
    numbers, rows, names = [], [], header.fields
    for line in lines[1:]:
        fields = file.split(line, header.delimiter)
        if is_remark(line[1]) and (len(fields) < 2 or re.match(r"\s*[#%]+\s", line[1])):
            continue
        if fields == names:
            raise file.error(line[0], "the header is repeated here; remove this line")
        numbers.append(line[0])
        rows.append(fields)
    if not sure:
        _refuse_table_of_nodes(file, lines[0][0], [names, *rows])
    names = ["", *names] if _has_row_names(names, rows) else names
    for number, fields in zip(numbers, rows, strict=True):
        if len(fields) > len(names):
            raise file.error(number, f"{len(fields)} fields, but the header has {len(names)}")
    names = ["" if re.fullmatch(r"Unnamed: \d+", name) else name for name in names]
    return Table((lines[0][0], names), numbers, rows, header.delimiter)


def _has_row_names(names: list[str], rows: list[list[str]]) -> bool:
    """R's write.table numbers the rows, in a column that the header leaves out."""
    return bool(rows) and all(
        len(r) == len(names) + 1 and r[0] == str(j) for j, r in enumerate(rows, 1)
    )


def is_default_header(fields: list[str]) -> bool:
    """Tell whether `fields` are what pandas or R call columns that have no names."""
    count = len(fields)
    styles = ("", 0), ("V", 1), ("X", 1), ("X", 0)
    defaults = [[f"{letter}{first + j}" for j in range(count)] for letter, first in styles]
    return count > 1 and fields in defaults


def _has_default_header(file: TextFile, line: int, rows: list[list[str]], delimiter: str) -> bool:
    top, *body = rows
    if not body or not is_default_header(top[top[0] == "" :] if top else []):
        return False
    if top[0] == "" or _has_row_names(top, body):
        return True
    nodes = (name for row in body for name in row[:2])
    if top[0] != "0":
        return not any(re.fullmatch(rf"{top[0][0]}\d+", name) for name in nodes)
    if not any(name.isdigit() for name in nodes):
        return len(top) == len(body[0])
    if delimiter == SPACES:
        return False
    # Among numbered nodes "0,1" is an edge, unless it comes again or its weight is of another kind.
    floats = (
        len(top) > 2
        and all("." in row[-1] for row in body if row)
        and any(row[-1].endswith(".0") for row in body if row)
    )
    if floats or any(row[:2] == ["0", "1"] for row in body):
        return True
    if len(top) > 2:
        file.warn(
            line,
            "this line could be pandas' header, and is read as an edge; "
            "if it is none, pass format='table' and weight=2",
        )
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


def _check_remarks(file: TextFile, remarks: list[Line], delimiter: str, width: int) -> None:
    """Refuse a line that could be a comment, or an edge of a node such as "#python"."""
    for number, text in remarks:
        if not re.match(r"\s*([#%]+(\s|$)|[#%]{2})", text):
            fields = file.try_split((number, text), delimiter)
            is_header = all(role(column_key(field)) for field in fields)
            if len(fields) == width and all(map(is_number, fields[2:])) and not is_header:
                raise file.error(
                    number,
                    f"{fields[0]!r} could be a name or a comment; put the name in quotes, "
                    "or a space after the comment sign",
                )


def _has_other_header(file: TextFile, line: Line, rows: list[list[str]]) -> bool:
    """Recognize unknown words above a column of numbers; refuse what would become a wrong edge."""
    top, body = rows[0], rows[1:]
    if any(column_key(field) in _ROLES for field in top):
        if all(role(column_key(field)) for field in top) and not _recurs(rows):
            raise file.error(line[0], f"this header lacks a column; {NAME_COLUMNS}")
    if not body or any(map(is_number, top)):
        return False
    _refuse_table_of_nodes(file, line[0], rows)
    if len(body) > 1 and all(field.isdigit() for row in body for field in row[:2]):
        raise file.error(
            line[0],
            f"{line[1].strip()!r} stands above numbered nodes; if it is a header, pass "
            "format='table', or format='bipartite' if its columns are two kinds of node; if it is "
            "a title, start it with '# '",
        )
    numeric = len(top) > 2 and all(len(row) == len(top) and is_number(row[-1]) for row in body)
    return numeric and not _recurs(rows)


def _refuse_table_of_nodes(file: TextFile, line: int, rows: list[list[str]]) -> None:
    keys = [column_key(field) for field in rows[0] if field]
    if len(keys) > 1 and keys[0] in _NODE_KEYS and "target" not in map(role, keys):
        if any(map(_TRAIT.fullmatch, keys[1:])) and len({row[0] for row in rows if row}) == len(
            rows
        ):
            raise file.error(
                line,
                "this looks like a table of nodes, which read_elements reads; if its first two "
                "columns are the ends of edges, pass format='table'",
            )


def _recurs(rows: list[list[str]]) -> bool:
    return any(field in rows[0] for row in rows[1:] for field in row)


def _of_attributes(file: TextFile, lines: list[Line], weight: Weight) -> Table:
    """Split NetworkX's `u v {'weight': w}`. The braces are parsed, never evaluated."""
    rows, key, seen = [], "weight" if weight is None else str(weight).casefold(), set[str]()
    for number, text in lines:
        ends, brace, rest = text.strip().partition("{")
        delimiter = next((d for d in "\t;," if ends.rstrip(" ").endswith(d)), SPACES)
        nodes = file.split((number, ends), delimiter)
        if len(nodes) != 2 or not brace:
            raise file.error(number, "expected two nodes and their attributes: u v {'weight': 1}")
        attributes = _attributes(file, number, brace + rest)
        seen |= set(attributes)
        rows.append([*nodes, attributes.get(key, "1")])
    if key not in seen and weight:
        raise file.error(None, f"weight is {weight!r}, but the edges have only {sorted(seen)}")
    if key not in seen and seen and weight is None:
        file.warn(
            None, f"ignoring the edges' {sorted(seen)}; to use one, pass weight={min(seen)!r}"
        )
    header = lines[0][0], ["source", "target", key]
    return Table(header, [number for number, _ in lines], rows, SPACES)


def _attributes(file: TextFile, line: int, text: str) -> dict[str, str]:
    if simple := _WEIGHT_ONLY.fullmatch(text):
        return {"weight": simple[1]} if simple[1] else {}
    try:
        with warnings.catch_warnings(action="ignore"):  # about escapes and numerals
            parsed = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        parsed = None
    if not isinstance(parsed, ast.Dict):
        raise file.error(line, f"{text!r} is not a dictionary of attributes")
    return {
        str(key.value).casefold(): re.sub(
            r"^np\.(?:float|u?int)\d+\((.*)\)$", r"\1", ast.get_source_segment(text, value) or ""
        )
        for key, value in zip(parsed.keys, parsed.values, strict=True)
        if isinstance(key, ast.Constant)
    }
