"""Markov clustering of any graph."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._support import warn
from .errors import InputError, ModelWarning
from .limits import Limits, job
from .model import Matrix

if TYPE_CHECKING:
    from typing_extensions import Unpack

_Graph = tuple[list[Any], list[tuple[int, int, float]], bool]
"""The nodes, the edges between their positions, and whether those are directed."""


def _of_edges(
    nodes: Iterable[Hashable], edges: Iterable[Any], directed: bool, key: str | None
) -> _Graph:
    numbers = {node: number for number, node in enumerate(nodes)}
    numbered = []
    for edge in edges:
        if not isinstance(edge, tuple | list) or len(edge) not in (2, 3):
            raise TypeError(f"an edge is (node, node) or (node, node, weight), not {edge!r}")
        weight = edge[2] if len(edge) == 3 else 1.0
        if isinstance(weight, Mapping):
            weight = weight.get(key, 1.0)
        if not hasattr(weight, "__float__") or not 0 <= weight < math.inf:
            raise InputError(f"the weight of {edge!r} must be a number, finite and not negative")
        source = numbers.setdefault(edge[0], len(numbers))
        target = numbers.setdefault(edge[1], len(numbers))
        numbered.append((source, target, weight))
    return list(numbers), numbered, directed


def _of_sparse(matrix: Any) -> _Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the matrix has the shape {matrix.shape}, but must be square")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    arcs = zip(entries.col.tolist(), entries.row.tolist(), entries.data.tolist(), strict=True)
    return list(range(matrix.shape[0])), list(arcs), True


def _of_matrix(matrix: Matrix) -> _Graph:
    if matrix.rows != matrix.columns:
        raise InputError("the matrix must have the same rows and columns")
    rows = enumerate(matrix.values)
    return (
        matrix.rows,
        [(column, row, it) for row, values in rows for column, it in enumerate(values)],
        True,
    )


def _graph(graph: Any, weight: str | None) -> _Graph:
    if isinstance(graph, Matrix):
        return _of_matrix(graph)
    if hasattr(graph, "tocoo"):
        return _of_sparse(graph)
    if hasattr(graph, "edges") and hasattr(graph, "is_directed"):
        return _of_edges(graph.nodes, graph.edges(data=True), graph.is_directed(), weight)
    if isinstance(graph, str | os.PathLike):
        raise TypeError("expected a graph, not a path; the command `hsc cluster` reads files")
    if hasattr(graph, "shape"):
        raise TypeError(
            "a dense array may be edges or a matrix: pass its tolist(), or a sparse matrix"
        )
    return _of_edges((), graph, False, weight)


def cluster(
    graph: Any,
    inflation: float = 2.0,
    *,
    expansion: int = 2,
    exact: bool = False,
    weight: str | None = "weight",
    **limits: Unpack[Limits],
) -> list[list[Any]]:
    """The Markov clustering of `graph`: lists of nodes, the largest first.

    >>> cluster([("a", "b"), ("b", "c"), ("a", "c"), ("x", "y")])
    [['a', 'b', 'c'], ['x', 'y']]

    Args:
        graph: Undirected edges `(node, node)` or `(node, node, weight)`, a NetworkX graph, a
            square SciPy sparse matrix or a `Matrix`. Entry (i, j) weighs the arc from j to i. Of
            repeated edges the heaviest counts.
        inflation: Larger values give smaller clusters; 1.2 to 6 is the useful range.
        expansion: Larger values give larger clusters, and take much longer.
        exact: Neither prune the matrix nor add loops, as `synthesize(method="paper")` does.
        weight: The attribute of a NetworkX edge that holds its weight, or `None` for all 1.
    """
    nodes, edges, directed = _graph(graph, weight)
    settings = {
        "directed": directed,
        "inflation": inflation,
        "expansion": expansion,
        "exact": exact,
    }
    with job(limits) as it:
        clusters, has_converged = _native.cluster(len(nodes), edges, settings, it)
    if not has_converged:
        warn(ModelWarning("the clustering did not converge; it is read from the last matrix"))
    return [[nodes[number] for number in members] for members in clusters]
