"""What the tests of the readers share."""

import io

import openpyxl


def spelled(graph):
    """Return a graph as "a-b:1 b-c:2", with ">" for an arc, and then its nodes without edges."""
    sign = ">" if graph.directed else "-"
    rows = zip(graph.edges, graph.weights, strict=True)
    edges = [f"{graph.names[u]}{sign}{graph.names[v]}:{w:g}" for (u, v), w in rows]
    return " ".join(edges + [name for e, name in enumerate(graph.names) if e not in graph.edges])


def workbook(**sheets):
    """Return the bytes of a workbook. Each sheet is given as the text of a CSV file."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([cell or None for cell in line.split(",")])
    book.save(raw := io.BytesIO())
    return raw.getvalue()
