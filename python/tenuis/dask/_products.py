"""Contractions of arrays in blocks.

Some labels are cut into ranges. A task contracts the parts of the operands within one range of
each, and the partial results are added into the blocks of the output.
"""

import math
import string
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import dask.array
import numpy as np

from .. import _shapes
from .._engine.entries import single
from .._formats import COO, SparseArray, base
from .._functions import products
from .._types import DType, Shape
from . import _cuts, _exchange
from ._exchange import ENTRIES, Piece, crop
from ._fills import factor_blocks, zero_filled
from ._graph import Box, DaskArray, Graph, boxes, edges_of, whole
from ._operand import Shared

#: The edges of each label that is cut.
Cuts: TypeAlias = dict[int, list[int]]

#: The tasks for each block of the operands, above which they are cut anew on a label that they
#: share.
_MOST_TASKS = 2


@dataclass
class _Operand:
    #: `None` for an axis of length one that is broadcast.
    labels: list[int | None]
    edges: list[list[int]]
    pieces: list[Piece]
    is_sparse: bool

    @property
    def cuts(self) -> Cuts:
        pairs = zip(self.labels, self.edges, strict=True)
        return {label: edges for label, edges in pairs if label is not None and len(edges) > 2}


def _spelt_out(subscripts: Any, ranks: Sequence[int]) -> tuple[list[list[int]], list[int]]:
    """The labels of each operand and of the output, as numbers from zero."""
    if isinstance(subscripts, str):
        left, arrow, right = subscripts.replace(" ", "").replace("...", "*").partition("->")
        words: list[Sequence[Any]] = [*left.split(",")]
        last: Sequence[Any] | None = right if arrow else None
        if any(it not in string.ascii_letters + "*" for it in left.replace(",", "") + right):
            raise ValueError(f"subscripts are letters and ellipses, not {subscripts!r}")
    else:
        words, last = subscripts
    if len(words) != len(ranks):
        raise ValueError(f"there are subscripts for {len(words)} operands, not {len(ranks)}")

    def expanded(word: Sequence[Any], count: int) -> list[Hashable]:
        return [it for own in word for it in (range(-count, 0) if own == "*" else [own])]

    spare = [rank - len(it) + 1 if "*" in it else 0 for it, rank in zip(words, ranks, strict=True)]
    inputs = list(map(expanded, words, spare))
    if list(map(len, inputs)) != list(ranks):
        raise ValueError(f"the subscripts {subscripts!r} do not suit operands of {ranks} axes")
    if last is None:
        named = [it for word in words for it in word if it != "*"]
        last = ["*", *sorted(it for it in named if named.count(it) == 1)]
    output = expanded(last, max(spare))
    numbers = {it: i for i, it in enumerate(dict.fromkeys(it for word in inputs for it in word))}
    hidden = set(range(-max(spare), 0)) - set(output)
    if hidden or len(set(output)) < len(output) or not set(output) <= set(numbers):
        raise ValueError(f"the output of {subscripts!r} does not suit the operands")
    return [[numbers[it] for it in word] for word in inputs], [numbers[it] for it in output]


def _lengths(inputs: Sequence[Sequence[int]], shapes: Sequence[Shape]) -> dict[int, int]:
    lengths: dict[int, int] = {}
    for labels, shape in zip(inputs, shapes, strict=True):
        own = dict(zip(labels, shape, strict=True))
        for label, length in zip(labels, shape, strict=True):
            known = lengths.get(label, 1)
            if own[label] != length or (known != length and 1 not in (known, length)):
                raise ValueError(f"axes that share a label differ in length, in shapes {shapes}")
            lengths[label] = length if known == 1 else known
    return lengths


def _term(block: Any, is_sparse: bool = False) -> Any:
    """A block that can be multiplied. A dense one stays dense, unless its array `is_sparse`."""
    return zero_filled(block) if is_sparse or isinstance(block, SparseArray) else block


def _operand(graph: Graph, x: Any, labels: list[int | None]) -> _Operand:
    if not isinstance(x, dask.array.Array):
        is_sparse, box = isinstance(x, SparseArray), whole(x.shape)
        held = COO._of(x._entries.with_zero_fill("einsum")) if is_sparse else Shared(x)
        edges = [[0, length] for length in x.shape]
        return _Operand(labels, edges, [Piece(graph.data(held), box, box)], is_sparse)
    pieces = [Piece(ref, box, box) for ref, box in factor_blocks(graph, x, "einsum")]
    return _Operand(labels, edges_of(x), pieces, isinstance(x._meta, SparseArray))


def _sample(x: Any, frame: Box, axis: int) -> _cuts.Sample:
    found = _cuts.sample(base.entries(x), ENTRIES)
    return _cuts.Sample(found.count, found.coords[axis : axis + 1] + frame[axis].start)


def _plan(graph: Graph, operands: Sequence[_Operand], lengths: dict[int, int]) -> Cuts:
    """The operands' own cuts, or if those make too many tasks, even cuts of a label they share."""
    large = [it for it in operands if it.is_sparse and len(it.pieces) > 1]
    cuts: Cuts = {}
    for operand in sorted(large or operands, key=lambda it: len(it.pieces)):
        cuts |= operand.cuts
    count = sum(len(it.pieces) for it in large)
    shared = [it for it in lengths if large and all(it in operand.labels for operand in large)]
    if not shared or math.prod(len(it) - 1 for it in cuts.values()) <= _MOST_TASKS * count:
        return cuts
    label = max(shared, key=lambda it: (min(lengths[it], count), it in cuts))
    refs = [
        graph.add(_sample, piece.ref, piece.frame, it.labels.index(label))
        for it in large
        for piece in it.pieces
    ]
    samples = graph.compute(refs)
    entries = max(math.ceil(sum(it.count for it in samples) / count), 1)
    return {label: _cuts.even_edges((lengths[label],), samples, entries)[0]}


def _parts(graph: Graph, x: _Operand, cuts: Cuts) -> dict[Box, Piece]:
    """The piece that holds each box into which `cuts` divide an operand."""
    pairs = zip(x.labels, x.edges, strict=True)
    edges = [cuts[label] if label in cuts else [0, own[-1]] for label, own in pairs]
    if len(x.pieces) == 1:
        return {box: x.pieces[0] for _, box in boxes(edges)}
    pieces = x.pieces
    if edges != x.edges:
        pieces = [replace(it, ref=graph.add(_term, it.ref, x.is_sparse)) for it in pieces]
    refs = _exchange.exchange(graph, pieces, edges)
    return {box: Piece(refs[at], box, box) for at, box in boxes(edges) if at in refs}


def _contract(
    labels: list[list[int]], crops: list[tuple[Box, Box]], dtype: DType, dense: bool, *arrays: Any
) -> Any:
    given = (x.array if isinstance(x, Shared) else x for x in arrays)
    parts = [_term(crop(x, *where)) for x, where in zip(given, crops, strict=True)]
    # NumPy's own plans would sum an operand alone in its narrower type.
    parts = [x.astype(dtype, copy=False) if isinstance(x, np.ndarray) else x for x in parts]
    operands = [it for pair in zip(parts, labels, strict=False) for it in pair]
    kind = np.ndarray if dense else None
    result = products.einsum(*operands, labels[-1], dtype=dtype, optimize=True, return_type=kind)
    return np.asarray(result) if dense else zero_filled(result)


def einsum(*operands: Any, dtype: Any = None, optimize: Any = None, return_type: Any = None) -> Any:
    """Einstein summation over Dask arrays and arrays in memory, as `tenuis.einsum` writes it.

    The result's blocks are `COO`s, unless `return_type` is `numpy.ndarray`. Large operands that are
    cut on different labels are computed now, to find even cuts of a label that they share.

    >>> import tenuis.dask as td
    >>> x = td.from_array(sparse.asarray([[0, 1], [2, 0], [0, 3]]), entries=1)
    >>> td.einsum("ij,i->j", x, np.array([1, 10, 100])).compute().todense()
    array([ 20, 301])
    """
    if return_type not in (None, COO, np.ndarray):
        raise ValueError(f"the return_type is COO or numpy.ndarray, not {return_type!r}")
    subscripts, given = products.parsed(operands)
    if not given:
        raise ValueError("einsum needs an operand")
    arrays = [
        x if isinstance(x, dask.array.Array | SparseArray)
        else COO(x) if base.is_scipy(x) else np.asarray(x)
        for x in given
    ]  # fmt: skip
    inputs, output = _spelt_out(subscripts, [x.ndim for x in arrays])
    lengths = _lengths(inputs, [x.shape for x in arrays])
    dtype = np.result_type(*[x.dtype for x in arrays]) if dtype is None else np.dtype(dtype)
    graph = Graph(*(x for x in arrays if isinstance(x, dask.array.Array)))
    terms = [
        _operand(
            graph, x, [it if lengths[it] == n else None for it, n in zip(own, x.shape, strict=True)]
        )
        for x, own in zip(arrays, inputs, strict=True)
    ]
    cuts, dense = _plan(graph, terms, lengths), return_type is np.ndarray
    parts, partials = [_parts(graph, term, cuts) for term in terms], []
    for _, cell in boxes([cuts.get(label, [0, length]) for label, length in lengths.items()]):
        wanted = [tuple(range(1) if it is None else cell[it] for it in x.labels) for x in terms]
        if all(cell):
            held = [own[box] for own, box in zip(parts, wanted, strict=True)]
            crops = [(piece.frame, box) for piece, box in zip(held, wanted, strict=True)]
            refs = [piece.ref for piece in held]
            ref = graph.add(_contract, [*inputs, output], crops, dtype, dense, *refs)
            frame = tuple(cell[label] for label in output)
            partials.append(Piece(ref, frame, frame))
    # An output that no cut divides may still be large, so it takes the cuts that an operand had.
    if not any(label in cuts for label in output):
        former = (it for x in terms if x.is_sparse for it in x.cuts.items() if it[0] in output)
        cuts = dict([*former][:1])
    edges = [cuts.get(label, [0, lengths[label]]) for label in output]
    blocks = _exchange.exchange(graph, partials, edges, _exchange.PARTIAL_SUMS)
    return _exchange.as_array("einsum", graph, blocks, edges, single(None, dtype), dense)


def tensordot(a: Any, b: Any, /, axes: Any = 2, *, return_type: Any = None) -> DaskArray:
    """The sum of products over pairs of axes, or over the last `axes` of `a` and the first of `b`.

    >>> import tenuis.dask as td
    >>> x = td.from_array(sparse.eye(4), entries=2)
    >>> td.tensordot(x, x, axes=1).compute().nnz
    4
    """
    a, b = (x if hasattr(x, "shape") else np.asarray(x) for x in (a, b))
    first, second = products.paired_axes(axes, a.ndim, b.ndim)
    if _shapes.pick(a.shape, first) != _shapes.pick(b.shape, second):
        raise ValueError(
            f"cannot contract the axes {first} of {a.shape} with {second} of {b.shape}"
        )
    partners = dict(zip(second, first, strict=True))
    right = [partners.get(axis, a.ndim + axis) for axis in range(b.ndim)]
    output = [*_shapes.others(first, a.ndim), *(it for it in right if it >= a.ndim)]
    return einsum(a, range(a.ndim), b, right, output, return_type=return_type)
