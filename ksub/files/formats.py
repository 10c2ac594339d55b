"""The formats that are lines of numbers under a heading of their own."""

import re
from collections.abc import Sequence
from itertools import dropwhile

import numpy as np
import pandas as pd

from ksub.files.listing import Listing, Options, describe, direction_of_matrix, is_mirrored
from ksub.files.names import number_names
from ksub.files.numbers import numbers
from ksub.files.sizes import announced, numbered
from ksub.files.table import read_table
from ksub.files.text import SPACES, TextFile, is_whole, split

PAJEK_EXTRAS = "*partition", "*vector", "*cluster", "*permutation", "*hierarchy"  # not networks

Row = tuple[int, Sequence[str]]  # a line's number, and the fields u, v and perhaps the weight


def matrix_market(file: TextFile, options: Options) -> Listing:
    """Read a square matrix. SciPy's reader takes 1,5 for 1, and can crash on a last line."""
    kinds = rb"(real|double|integer|unsigned-integer|pattern)\s+(general|symmetric)"
    banner = re.match(
        rb"\s*\S+ ?\S*\s+matrix\s+(coordinate|array)\s+" + kinds, file.data[:99].lower()
    )
    if not banner:
        raise file.error(1, "a graph needs a real, integer or pattern matrix, general or symmetric")
    is_array = banner[1] == b"array"
    is_symmetric = banner[3] == b"symmetric"
    top, text = file.head[0]
    height, width, count = [*text.split(), "", ""][:3]
    n = announced(file, top, height, "nodes")
    if n != announced(file, top, width, "nodes"):
        mend = "" if is_array else "; if they are two kinds of node, pass format='bipartite'"
        raise file.error(top, f"the rows and columns are {height} by {width}, and not square{mend}")
    file.delimiter = SPACES
    if is_array:  # column by column; a zero is no edge
        table = read_table(file, top + 1, 1, amounts=[0])
        _check_count(file, top, n * (n + 1) // 2 if is_symmetric else n * n, len(table))
        column, row = np.triu_indices(n) if is_symmetric else np.divmod(np.arange(n * n), n or 1)
        is_edge = numbers(file, "weight", table, signed=True)[:, 0] != 0
        table = pd.DataFrame({0: row + 1, 1: column + 1, 2: table[0]})[is_edge]
    else:
        m = announced(file, top, count, "edges")
        fields = 2 if banner[2] == b"pattern" else 3
        table = read_table(file, top + 1, fields, names=[0, 1], amounts=range(2, fields))
        _check_count(file, top, m, len(table))
    listing = _listing(file, "Matrix Market", table, n, options, False)
    if is_symmetric:
        return listing
    return listing._replace(directed=direction_of_matrix(listing.edges, listing.weights))


def dimacs(file: TextFile, options: Options) -> Listing:
    """Read "p kind n m", then "e u v [weight]" for an edge or "a u v [weight]" for an arc."""
    rows = [(line, text.split()) for line, text in file.lines() if text.lstrip()[0] not in "cnv"]
    rows = list(dropwhile(lambda row: row[1][0] not in ("p", "e", "a"), rows))
    if not rows:
        raise file.error(None, "DIMACS needs a line 'p edge NODES EDGES' first")
    top, sizes = rows.pop(0) if rows[0][1][0] == "p" else (0, [])
    edges = [(line, fields[fields[0] in ("e", "a") :]) for line, fields in rows]
    n = announced(file, top, "".join(sizes[2:3]), "nodes") if sizes else None
    has_arcs = any(fields[0] == "a" for _, fields in rows)
    listing = _listing(file, "DIMACS", _table(file, edges), n, options, has_arcs)
    if sizes:  # files differ in whether they count both directions
        m = announced(file, top, "".join(sizes[3:4]), "edges")
        pairs = len(np.unique(np.sort(listing.edges) @ [n, 1]))
        if m not in (pairs, 2 * pairs):
            _check_count(file, top, m, len(edges))
    return listing


def metis(file: TextFile, options: Options) -> Listing:
    """Read "n m [flags [count]]", then a line of neighbours for each node, blank if it has none."""
    top, text = file.head[0]
    sizes = text.split()
    n = announced(file, top, sizes[0], "nodes")
    m = announced(file, top, "".join(sizes[1:2]), "edges")
    flags = "".join(sizes[2:3]).zfill(3)
    if not re.fullmatch("[01]{3}", flags):
        raise file.error(top, f"METIS flags are up to three digits 0 or 1, not {flags}")
    node_weights = announced(file, top, sizes[3], "nodes") if sizes[3:] else 1
    skip = int(flags[0]) + int(flags[1]) * node_weights
    step = 1 + int(flags[2])
    rows: list[Row] = []
    below = ((line, text.split()) for line, text in file.lines(blank=True) if line > top)
    for node, (line, fields) in enumerate(below, 1):
        if len(fields[skip:]) % step:
            raise file.error(line, "a neighbour lacks its weight")
        rows += [(line, [str(node), *fields[j : j + step]]) for j in range(skip, len(fields), step)]
    listing = _listing(file, "METIS", _table(file, rows), n, options, False)
    if not is_mirrored(listing.edges) or np.equal(*listing.edges.T).any():
        raise file.error(None, "METIS lists each edge at its two ends, but this file does not")
    _check_count(file, top, m, len(rows) // 2)
    return listing


def pajek(file: TextFile, options: Options) -> Listing:
    """Read *Vertices, then any of *Edges, *Arcs, *Edgeslist, *Arcslist and *Matrix.

    networkx reads only the first section of edges, and needs a line for every vertex.
    """
    n: int | None = None
    left = 0  # in a two-mode network, the vertices of the first kind: the rows of its matrix
    row = 0
    section = ""
    labels: dict[str, str] = {}
    edges: list[Row] = []
    arcs: list[Row] = []
    for line, text in file.lines():
        fields = split(text, SPACES)
        word = fields[0].casefold()
        rows = edges if section.startswith("*edges") or (section == "*matrix" and left) else arcs
        if section in PAJEK_EXTRAS and word != "*network":
            continue
        if word == "*vertices":
            if n is not None:
                raise file.error(line, "a second network begins here; save the one that you mean")
            n = announced(file, line, "".join(fields[1:2]), "nodes")
            left = int(fields[2]) if is_whole("".join(fields[2:3])) else 0
        if word.startswith("*"):
            section = word
            row = 0
        elif section == "*vertices":
            quoted = re.match(r'\s*\S+\s+"(.*?)"(\s|$)', text)
            labels[word.lstrip("0")] = quoted[1] if quoted else "".join(fields[1:2])
        elif section in ("*edges", "*arcs"):
            has_weight = len(fields) > 2 and not fields[2].isalpha()  # a word is a drawing option
            rows.append((line, fields[: 2 + has_weight]))
        elif section in ("*edgeslist", "*arcslist"):
            rows += [(line, [fields[0], other]) for other in fields[1:]]
        elif section == "*matrix" and n in (len(fields), left + len(fields)):
            row += 1
            entries = enumerate(fields, n + 1 - len(fields))
            rows += [(line, [str(row), str(j), x]) for j, x in entries if x.strip("0.")]
        else:
            raise file.error(line, f"this line does not belong in the Pajek section {section!r}")
    if n is None:
        raise file.error(None, "Pajek needs a network, with a line '*Vertices NODES'")
    back = [(line, [*x[1::-1], *x[2:]]) for line, x in edges if arcs and x[:1] != x[1:2]]
    listing = _listing(file, "Pajek", _table(file, edges + back + arcs), n, options, bool(arcs))
    names = [labels.get(str(name)) or name for name in listing.names]
    return listing._replace(names=names) if len(set(names)) == n else listing


def adjacency_list(file: TextFile, options: Options) -> Listing:
    """Read lines of a node and its neighbours. In SIF, the kind of relation stands between them."""
    is_sif = options.format == "sif"
    delimiter = "\t" if is_sif and b"\t" in file.data else SPACES
    if all(len(text.split()) == 1 for _, text in file.head):  # then spaces do not separate
        delimiter = next((d for d in ",;" if any(d in text for _, text in file.head)), delimiter)
    rows = [(line, split(text, delimiter)) for line, text in file.lines()]
    if all(fields[0].endswith(":") for _, fields in rows):  # as in "1: 2 3"
        rows = [(line, [fields[0][:-1], *fields[1:]]) for line, fields in rows]
    for line, fields in rows:
        if is_sif and len(fields) == 2:
            raise file.error(line, "a line of SIF has a node, a relation, and then other nodes")
        if fields[-1].endswith("}"):
            mend = "if each line is one edge, pass format='edgelist'"
            raise file.error(line, f"an adjacency list has no attributes; {mend}")
    pairs = [(line, [x[0], x[0]]) for line, x in rows]  # so that every node gets a number
    pairs += [(line, [x[0], other]) for line, x in rows for other in x[1 + is_sif :]]
    table = _table(file, pairs)[[0, 1]]
    edges, names = number_names(file, "node", table, options.exact_names)
    edges = edges[len(rows) :]
    taken = describe("no header", "a line's first node and each of its neighbours", [])
    return Listing(names, edges, np.ones((len(edges), 1)), table.index[len(rows) :], None, taken)


def _table(file: TextFile, rows: Sequence[Row]) -> pd.DataFrame:
    for line, fields in rows:
        if len(fields) not in (2, 3):
            raise file.error(line, "expected the two ends of an edge, and perhaps its weight")
    cells = [[*fields, "1"][:3] for _, fields in rows]
    return pd.DataFrame(cells, [line for line, _ in rows], range(3), object)


def _listing(
    file: TextFile, kind: str, table: pd.DataFrame, n: int | None, options: Options, directed: bool
) -> Listing:
    """Return the edges in the columns u, v and perhaps weight, on the nodes 1 to `n` if given."""
    ends = table[[0, 1]]
    edges, names = number_names(file, "node", ends, True) if n is None else numbered(file, ends, n)
    weights = numbers(file, "weight", table.iloc[:, 2 : 2 if options.weight is False else 3])
    taken = describe(kind, "as listed", ["as listed"] if weights.shape[1] else [])
    return Listing(names, edges, weights, table.index, directed, taken)


def _check_count(file: TextFile, line: int, m: int, found: int) -> None:
    if m != found:
        raise file.error(line, f"this line announces {m} edges, but {found} follow")
