"""`read_graph`: recognizes a file's format, and hands it to that format's parser."""

import os
import re
import warnings
from collections.abc import Callable
from functools import partial

from ksub import _inputs
from ksub.adapters.graph import Graph
from ksub.files import formats, markup
from ksub.files.edge_list import edge_list
from ksub.files.listing import Listing, Weight, to_graph
from ksub.files.matrix import is_matrix, matrix
from ksub.files.other_formats import check_for_other_formats
from ksub.files.text import FileFormatError, OtherFormatError, TextFile, is_remark, is_whole

FORMATS: dict[str, Callable[[TextFile, Weight], Listing]] = {
    **{form: partial(edge_list, form=form) for form in ("edgelist", "gset", "table", "bipartite")},
    "matrix": matrix,
    "mtx": formats.matrix_market,
    "dimacs": formats.dimacs,
    "metis": formats.metis,
    "pajek": formats.pajek,
    "adjlist": formats.adjacency_list,
    "sif": partial(formats.adjacency_list, sif=True),
    "json": markup.node_link,
    "gml": markup.gml,
    "graphml": markup.graphml,
    "gexf": markup.gexf,
}
_SYNONYMS = {"csv": "edgelist", "tsv": "edgelist", "snap": "edgelist", "matrixmarket": "mtx"}
_ONE_WEIGHT = "matrix", "mtx", "dimacs", "metis", "pajek", "adjlist", "sif"  # no column to choose
_OPENINGS = {
    "mtx": r"%+\s*matrixmarket",
    "graphml": r"<(?s:.*?)(?<=<)(\w+:)?graphml\b",
    "gexf": r"<(?s:.*?)(?<=<)gexf\b",
    "gml": r"((#|(creator|version|comment)\s).*\s+)*graph\s*\[",
    "json": r'\{\s*"|\[\s*[\[{]',
    "pajek": r"(%.*\n\s*)*\*(network|vertices|partition|vector|cluster|permutation|hierarchy)\b",
}
_OTHER_OPENINGS = {
    "TNTP, the format of road networks": r"(~.*\n\s*)*<number of (zones|nodes|links)>",
    "XML, but neither GraphML nor GEXF": r"<\?xml",
    "Graphviz; convert it to GML or GraphML": (
        r"((//.*|/\*(?s:.*?)\*/)\s*)?(strict\s+)?(di)?graph\b[^\n{]*\s*\{[\s\w]"
    ),
    "UCINET's DL; export it as Pajek": r"dl[\s,]+n[rm]?\s*=",
    "GDF; export it as GraphML": r"nodedef>",
    "SteinLib's STP; keep only its edges' numbers": r"33d32945 stp",
    "TGF; keep only what follows the line '#'": r"(\d+ [a-z].*\n)+#\s*\n\d+ \d+",
    "a list of tuples or arrows; keep only the names": r"(\(\d+, ?\d.*\),?\s+|\S+ -> \S+\s+){2}",
}
_BARE_DIMACS = "DIMACS without its line 'p edge NODES EDGES'"
_MISTAKES = {
    "a web page, not the file that it links to": r"<(!doctype html|html)",
    f"{_BARE_DIMACS}; pass format='dimacs'": (
        r"((c\b.*|[\d \t]*)\n){0,50}([ea]([ \t]+\d+){2,3}[ \t]*\n){3}"
        r"|(c\b.*\n\s*){0,50}\d+[ \t]+\d+(\s+[ea]([ \t]+\d+){2,3}){1,3}\s*$"
    ),
    "a Git LFS pointer; fetch the file with git lfs pull": r"version \S*git-lfs",
}
_LIST_SUFFIXES = "", ".txt", ".csv", ".tsv", ".xlsx", ".edges", ".edgelist", ".el", ".ncol"
_THROUGH_NETWORKX = (
    "For a format that ksub does not read, load the file into a networkx graph. Pass that graph, "
    "as in ksub.Cut(graph, k), or save it with networkx.write_graphml."
)


def read_graph(
    path: str | os.PathLike[str],
    directed: bool = False,
    *,
    format: str | None = None,
    encoding: str | None = None,
    weight: Weight = None,
    repeats: str | None = None,
) -> Graph:
    """Read a graph, and keep its nodes' names as they are typed.

    Unless `directed`, an edge that is listed in both directions with one weight is one edge.

    Parameters
    ----------
    format : one of `FORMATS`. By default it is found from the content, packed or not.
    encoding : the text's, if it is not UTF-8 or UTF-16.
    weight : the column or attribute with the weights, by name or by its number from 0; False
        gives every edge the weight 1.
    repeats : "sum" or "first", for an edge that is listed more than once.

    Raises ValueError, with the line and the cause, for anything wrong or ambiguous, and OSError
    if the file cannot be opened. Warns where it has to guess.
    """
    if format is not None:
        key = re.sub(r"[\W_]", "", str(format)).lower()
        try:
            format = _inputs.one_of("format", _SYNONYMS.get(key, key), FORMATS)
        except ValueError as error:
            raise ValueError(f"{error}. {_THROUGH_NETWORKX}") from None
    if repeats is not None:
        _inputs.one_of("repeats", repeats, ("sum", "first"))
    if weight is True or not isinstance(weight, str | int | None):
        raise TypeError(f"weight must be a column's name or number, or False, got {weight!r}")
    try:
        file = TextFile(path, encoding)
        is_guess, format = format is None, format or _recognize(file)
        if format == "adjlist" or (is_guess and format in (None, "metis", "matrix")):
            check_for_other_formats(file, format == "adjlist")
    except OtherFormatError as error:
        raise FileFormatError(f"{error}. {_THROUGH_NETWORKX}") from None
    if format in _ONE_WEIGHT and weight not in (None, False, "weight"):
        raise file.error(None, f"weight is {weight!r}, but {format} has no columns to choose from")
    listing = FORMATS[format](file, weight) if format else _any_list(file, weight, directed)
    return to_graph(file, listing, directed, repeats)


def _any_list(file: TextFile, weight: Weight, directed: bool) -> Listing:
    """Read a file that shows no format as a list of edges. If it is none, say what it may be."""
    try:
        return edge_list(file, weight, None, directed)
    except FileFormatError as error:
        if re.match(rb"\s*(c\b.*\n\s*)+\d+[ \t]+\d+[ \t]*\n", file.data):
            mend = "write 'p edge' in front of the two sizes"
            raise file.error(None, f"this looks like {_BARE_DIMACS}; {mend}") from None
        if file.suffix in _LIST_SUFFIXES:
            raise
        raise FileFormatError(f"{error}. {_THROUGH_NETWORKX}") from None


def _recognize(file: TextFile) -> str | None:
    """Return the format that the head shows, or None for a list of edges in any layout."""
    opening = file.data[:20_000].decode(errors="ignore").lstrip()
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, opening, re.IGNORECASE):
            return name
    first = next((text for _, text in file.head if not formats.is_dimacs_remark(text)), "")
    if re.match(r"\s*p\s+[a-zA-Z]+\s+\d+\s+\d+", first):
        return "dimacs"
    for kind, pattern in (_MISTAKES | _OTHER_OPENINGS).items():
        if re.match(pattern, opening, re.IGNORECASE):
            raise (
                file.error(None, f"this is {kind}")
                if kind in _MISTAKES
                else file.other_format(kind)
            )
    if file.suffix in (".adjlist", ".sif"):
        return file.suffix[1:]
    return "metis" if _is_metis(file) else "matrix" if is_matrix(file) else None


def _is_metis(file: TextFile) -> bool:
    """METIS has no mark. But few other files have a line a node, and each edge at both ends."""
    sizes, *rows = [text.split() for _, text in file.head if not is_remark(text)] or [[]]
    if not 2 <= len(sizes) <= 4 or not all(is_whole(x) and len(x) < 18 for x in sizes):
        return False
    has_suffix, is_uneven = file.suffix in (".graph", ".metis"), len(set(map(len, rows))) > 1
    if has_suffix and is_uneven:
        return True
    if int(sizes[0]) < len(rows) or not (rows or has_suffix):
        return False
    if not is_uneven and abs(file.data.count(b"\n") - int(sizes[0])) > len(file.head) + 100:
        return False  # spares a long list of edges the trial
    try:
        with warnings.catch_warnings(action="ignore"):
            formats.metis(file, False)
    except FileFormatError:
        return False
    return True
