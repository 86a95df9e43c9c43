"""Matrices and graphs as tables. Neither SciPy nor a graph library is imported."""
from collections.abc import Iterable
from typing import Any

import numpy as np

from ._errors import InputError
from ._items import is_pandas

VALUE_NAMES = ("weight", "sign", "answer")  # of an edge's attribute, the most usual first
Network = tuple[list[Any], list[tuple[Any, ...]]]


def of_edges(nodes: Iterable[Any], edges: list[tuple[Any, Any, dict[str, Any]]]) -> Network:
    """Edges without a value are yeses."""
    name = next((name for name in VALUE_NAMES if any(name in edge[2] for edge in edges)), None)
    if name is None:
        return list(nodes), [(a, b) for a, b, _ in edges]
    return list(nodes), [(a, b, values.get(name, 1)) for a, b, values in edges]


def of_entries(nodes: list[Any], rows: Any, columns: Any, values: Any) -> Network:
    entries = {(a, b): value for a, b, value in zip(rows.tolist(), columns.tolist(),
                                                    values.tolist()) if a != b and value == value}
    return nodes, [(nodes[a], nodes[b], value) for (a, b), value in entries.items()
                   if a < b or entries.get((b, a)) != value]


def of_square(nodes: list[Any], matrix: Any) -> Network:
    """Beside negative values, 0 is no answer. So it is in a triangle that holds nothing else."""
    matrix = np.asarray(matrix, float)
    filled = np.nan_to_num(matrix) != 0
    said = filled if (matrix < 0).any() else np.ones_like(filled)
    if not np.tril(filled, -1).any():
        said = np.triu(said)
    elif not np.triu(filled, 1).any():
        said = np.tril(said)
    rows, columns = np.nonzero(said)
    return of_entries(nodes, rows, columns, matrix[said])


def as_network(table: Any) -> Network | None:
    """Its nodes and its rows, or None if it is neither a matrix nor a graph."""
    packages = {kind.__module__.partition(".")[0] for kind in type(table).__mro__}
    if "networkx" in packages:
        return of_edges(table.nodes, list(table.edges(data=True)))
    if "igraph" in packages:
        names = table.vs["name"] if "name" in table.vs.attributes() else range(table.vcount())
        return of_edges(names, [(names[edge.source], names[edge.target], edge.attributes())
                                for edge in table.es])
    if "scipy" in packages:
        if table.shape[0] != table.shape[1]:
            raise InputError(f"table has the shape {table.shape}; a sparse matrix must be square")
        entries = table.tocsr().tocoo()  # which adds up repeated ones
        return of_entries(list(range(table.shape[0])), entries.row, entries.col, entries.data)
    if is_pandas(table, "DataFrame"):
        is_square = len(table) > 1 and list(map(str, table.index)) == list(map(str, table.columns))
        nodes, matrix = list(table.index), table.to_numpy()
    else:
        is_square = isinstance(table, np.ndarray) and table.shape == (len(table),) * 2
        nodes, matrix = list(range(len(table) if is_square else 0)), table
    # Two or three rows of (a, b, answer) are square too, but hardly symmetric.
    if not is_square or (len(nodes) <= 3 and not np.array_equal(matrix, matrix.T)):
        return None
    return of_square(nodes, matrix)
