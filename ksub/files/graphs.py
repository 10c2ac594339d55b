"""`read_graph`: picks the reader for a file's format."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress

from ksub import checks
from ksub.adapters.graph import Graph
from ksub.files import formats, markup
from ksub.files.containers import open_file
from ksub.files.edge_list import edge_list
from ksub.files.elements import is_table_of_elements
from ksub.files.listing import Listing, Options, to_graph
from ksub.files.matrix import is_matrix, matrix
from ksub.files.text import TextFile

FORMATS: dict[str, Callable[[TextFile, Options], Listing]] = {
    **dict.fromkeys(["edgelist", "table", "gset", "bipartite"], edge_list),
    "matrix": matrix,
    "mtx": formats.matrix_market,
    "dimacs": formats.dimacs,
    "metis": formats.metis,
    "pajek": formats.pajek,
    "adjlist": formats.adjacency_list,
    "sif": formats.adjacency_list,
    **dict.fromkeys(markup.PARSERS, markup.markup),
}
_OPENINGS = {
    "mtx": r"%+\s*matrixmarket",
    "graphml": r"<(?s:.*?)(?<=<)(\w+:)?graphml\b",
    "gexf": r"<(?s:.*?)(?<=<)gexf\b",
    "gml": r"((#|(creator|version|comment)\s).*+\s++)*graph\s*\[",
    "json": r'\{\s*"|\[\s*[\[{]',
    "pajek": r"(%.*\n\s*)*\*(network|vertices|partition|vector|cluster|permutation|hierarchy)\b",
    "dimacs": r"([c#%].*\n\s*)*p\s+[a-z]+\s+\d+\s+\d+",
}
_NOT_READ = {  # these could pass for a list of edges
    "a web page, or other XML": r"<(\?xml|!doctype|html)",
    "Graphviz": r"(/\*.*\*/\s*)?(strict\s+)?(di)?graph\b[^\n{]*\s*\{[\s\w]",
    "TGF": r"(\d+ [a-z].*\n)+#\s*\n\d+ \d+",
    "a multiline adjacency list": r"(#.*\n)*(\S+[ \t,]\d+\s+)+[^\s,]+[ \t,]\{",
    "LGL; if it is a list of edges after all, pass format='edgelist'": (
        r"# ((\d+)\r?\n(?!\2 )\d+|\S+\r?\n[^\d\s#][^\s,;|]*)( [\d.e+-]+)?\r?\n"
    ),
    "a list of tuples or arrows": r"(\(\d+, ?\d.*\),?\s+|\S+ -[->] \S+\s+){2}",
}
_THROUGH_NETWORKX = (
    "For a format that ksub does not read, load the file into a networkx graph. Pass that graph, "
    "as in ksub.Cut(graph, k), or save it with networkx.write_graphml"
)


def read_graph(
    path: str | os.PathLike[str],
    directed: bool | None = None,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    ends: Sequence[str | int] | None = None,
    weight: str | int | None = None,
    topics: bool = False,
    repeats: str | None = None,
    exact_names: bool = False,
) -> Graph:
    """Read a graph, and keep its nodes' names as they are typed.

    Parameters
    ----------
    directed : by default as the file says, and False if it does not say.
    format : one of `FORMATS`, for a file that does not show which it is.
    encoding : the text's, if it is not UTF-8 or UTF-16.
    sheet : the name of a workbook's sheet.
    ends : the two columns of nodes, by name or by number from 0.
    weight : the column or attribute with the weights; False gives every edge the weight 1.
    topics : whether to read the columns weight1, weight2, ... into the graph's `topics`.
    repeats : "sum" or "first", for an edge that is listed more than once.
    exact_names : whether names such as Harbour and HARBOUR are two nodes, and no mistake.

    Raises ValueError for anything wrong or ambiguous, with the line, the cause and the argument
    that settles it, and OSError if the file cannot be opened.
    """
    if format is not None:
        format = checks.one_of("format", re.sub(r"\W", "", str(format)).lower(), FORMATS)
    if repeats is not None:
        checks.one_of("repeats", repeats, ("sum", "first"))
    if directed not in (None, True, False):
        raise TypeError(f"directed must be True, False or None, got {directed!r}")
    if weight is True or not isinstance(weight, str | int | None):
        raise TypeError(f"weight must be a column's name or number, or False, got {weight!r}")
    if ends is not None and not (isinstance(ends, list | tuple) and len(ends) == 2):
        raise TypeError(f"ends must be two columns, as in ('person', 'friend'), got {ends!r}")

    file = open_file(path, encoding, sheet, _may_hold_edges)
    options = Options(directed, format, ends, weight, repeats, exact_names, topics)
    options = options._replace(format=format or _recognize(file, options))
    reader = FORMATS[options.format or "edgelist"]
    if reader is not markup.markup and not file.head:
        raise file.error(None, "the file lists no edges; it is empty, or has only comments")
    if reader is edge_list and re.search(r"\{.*\}\s*$", file.head[0][1]):
        reader = markup.attribute_list
    if ends and reader is not edge_list:
        raise file.error(None, "this format has no columns of nodes to choose, so leave out ends=")
    has_columns = reader in (edge_list, markup.markup, markup.attribute_list)
    if options.column not in (None, "weight") and not has_columns:
        raise file.error(None, "this format has no columns to choose from, so leave out weight=")
    return to_graph(file, reader(file, options), options)


def _may_hold_edges(title: str, sheet: TextFile) -> bool:
    """Tell whether a sheet has two columns, and is no table of nodes."""
    is_for_nodes = title.casefold() in ("nodes", "vertices") or is_table_of_elements(sheet)
    return any(len(row) > 1 for row in sheet.rows("\t").values()) and not is_for_nodes


def _recognize(file: TextFile, options: Options) -> str | None:
    """Return the format that the file shows, or None for a list of edges."""
    opening = (
        file.content[:40_000].replace(b"\0", b"").decode(errors="ignore").lstrip("\ufeff \t\r\n")
    )
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, opening, re.IGNORECASE):
            return name
    for kind, pattern in _NOT_READ.items():
        if re.match(pattern, opening, re.IGNORECASE):
            raise file.error(None, f"this looks like {kind}. {_THROUGH_NETWORKX}")
    if re.match(r"(c\b.*\n|[\d\s])*(e([ \t]+\d+){2,3}\s+){3}", opening):
        mend = "pass format='dimacs' if it is, and format='edgelist' if it is not"
        raise file.error(None, f"this looks like DIMACS without its line 'p edge ...'; {mend}")
    if file.suffix in (".adjlist", ".sif", ".metis"):
        return file.suffix[1:]
    if not file.head or options.ends or options.column not in (None, "weight"):
        return None
    if is_table_of_elements(file):
        raise file.error(None, "this is a table of nodes, which read_elements reads, and no graph")
    # METIS has no mark, but it has a line for each node, and lists each edge at both of its ends.
    sizes = re.fullmatch(r"\s*(\d{1,9})(\s+\d+){1,3}\s*", file.head[0][1])
    if file.suffix == ".graph" or (sizes and 0 <= file.data.count(b"\n") - int(sizes[1]) < 100):
        with suppress(ValueError):
            if len(formats.metis(file, options).edges):
                return "metis"
    return "matrix" if is_matrix(file) else None
