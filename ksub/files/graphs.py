"""`read_graph`: recognizes a file's format, and hands it to that format's parser."""

import gc
import os
import re
import warnings
from collections.abc import Callable
from functools import partial

from ksub import _inputs
from ksub.adapters.graph import Graph
from ksub.files import formats, markup
from ksub.files.edge_list import edge_list
from ksub.files.listing import Listing, Weight, is_whole, to_graph
from ksub.files.matrix import is_matrix, matrix
from ksub.files.text import FileFormatError, TextFile, is_remark

FORMATS: dict[str, Callable[[TextFile, Weight], Listing]] = {
    **{form: partial(edge_list, form=form) for form in ("edgelist", "gset", "table", "bipartite")},
    "matrix": matrix,
    "mtx": formats.matrix_market,
    "dimacs": formats.dimacs,
    "metis": formats.metis,
    "pajek": formats.pajek,
    "adjlist": formats.adjacency_list,
    "gml": markup.gml,
    "graphml": markup.graphml,
    "gexf": markup.gexf,
}
_SYNONYMS = {"csv": "edgelist", "tsv": "edgelist", "snap": "edgelist", "matrixmarket": "mtx"}
_OPENINGS = {
    "mtx": r"%+\s*matrixmarket",
    "graphml": r"<(?s:.*?)(?<=<)(\w+:)?graphml\b",
    "gexf": r"<(?s:.*?)(?<=<)gexf\b",
    "gml": r"((#|(creator|version|comment)\s).*\s+)*graph\s*\[",
    "pajek": r"(%.*\s+)*\*(network|vertices)\b",
}
_OTHER_OPENINGS = {
    "a web page, not the file that it links to": r"<(!doctype html|html)",
    "XML, but neither GraphML nor GEXF": r"<\?xml",
    "JSON; load it with networkx, and pass that graph": r'\{\s*"|\[\s*[\[{]',
    "Graphviz; load it with networkx": r"(strict\s+)?(di)?graph\b[^\n{]*\s*\{\s",
    "UCINET's DL; export it as Pajek": r"dl[\s,]+n[rm]?\s*=",
    "GDF; export it as GraphML": r"nodedef>",
    "SteinLib's STP; keep only its edges' numbers": r"33d32945 stp",
    "TGF; keep only what follows the line '#'": r"(\d+ [a-z].*\n)+#\s*\n\d+ \d+",
    "DIMACS without its line 'p edge NODES EDGES'": r"(e \d+ \d+\s*\n){3}",
    "a list of tuples or arrows; keep only the names": r"(\(\d+, ?\d.*\),?\s+|\S+ -> \S+\s+){2}",
    "a Git LFS pointer; fetch the file with git lfs pull": r"version \S*git-lfs",
}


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
        format = _inputs.one_of("format", _SYNONYMS.get(key, key), FORMATS)
    if repeats is not None:
        _inputs.one_of("repeats", repeats, ("sum", "first"))
    if weight is True or not isinstance(weight, str | int | None):
        raise TypeError(f"weight must be a column's name or number, or False, got {weight!r}")
    # Reading makes a small list for each line, and no cycles; collecting would triple the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        file = TextFile(path, encoding)
        if not file.lines:
            raise file.error(None, "the file is empty")
        parse = FORMATS[format] if format else _recognize(file, directed)
        return to_graph(file, parse(file, weight), directed, repeats)
    finally:
        if collecting:
            gc.enable()


def _recognize(file: TextFile, directed: bool) -> Callable[[TextFile, Weight], Listing]:
    opening = file.text[:20_000].lstrip()
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, opening, re.IGNORECASE):
            return FORMATS[name]
    for kind, pattern in _OTHER_OPENINGS.items():
        if re.match(pattern, opening, re.IGNORECASE):
            raise file.error(None, f"this is {kind}; for a list of edges, pass format='edgelist'")
    first = next((text for _, text in file.lines if not formats.is_dimacs_remark(text)), "")
    if re.match(r"\s*p\s+[a-zA-Z]+\s+\d+\s+\d+", first):
        return formats.dimacs
    if file.suffix == ".adjlist":
        return formats.adjacency_list
    if _is_metis(file):
        return formats.metis
    return matrix if is_matrix(file) else partial(edge_list, as_arcs=directed)


def _is_metis(file: TextFile) -> bool:
    """METIS has no mark. But few other files have a line a node, and each edge at both ends."""
    rows = [text.split() for _, text in file.lines[:200] if not is_remark(text)]
    if (
        not rows
        or not 2 <= len(rows[0]) <= 4
        or not all(is_whole(x) and len(x) < 18 for x in rows[0])
    ):
        return False
    if file.suffix in (".graph", ".metis") and len({len(row) for row in rows[1:]}) > 1:
        return True
    if int(rows[0][0]) < len(rows) - 1 or (
        len(rows) == 1 and file.suffix not in (".graph", ".metis")
    ):
        return False
    try:
        with warnings.catch_warnings(action="ignore"):
            formats.metis(file, False)
    except FileFormatError:
        return False
    return True
