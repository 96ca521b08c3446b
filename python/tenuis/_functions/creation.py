"""Making arrays."""

import math
from collections.abc import Callable
from operator import index
from typing import Any

import numpy as np

from .. import _native, _shapes
from .._engine.entries import BOOL, Entries, carrier, single
from .._formats import COO, SparseArray, base
from .._types import Array, ShapeLike

__all__ = [
    "arange", "asCOO", "as_coo", "asarray", "asnumpy", "diagonalize", "empty", "empty_like", "eye",
    "from_dlpack", "full", "full_like", "linspace", "meshgrid", "ones", "ones_like", "random",
    "tril", "triu", "zeros", "zeros_like",
]  # fmt: skip


def check_device(device: str | None) -> None:
    if device not in (None, "cpu"):
        raise ValueError(f"Device must be 'cpu' or None, not {device!r}")


def _formatted(x: Entries, format: Any, options: dict[str, Any]) -> SparseArray:
    result = COO._of(x)
    return result if format in (None, "coo") and not options else result.asformat(format, **options)


def asarray(
    obj: Any,
    /,
    dtype: Any = None,
    order: str | None = None,
    *,
    format: Any = None,
    copy: bool | None = None,
    device: str | None = None,
) -> SparseArray:
    """A sparse array of a dense, sparse or SciPy array, a scalar or nested lists.

    >>> sparse.asarray([[0, 2], [0, 0]], dtype=float, format="csr")
    <CSR: shape=(2, 2), dtype=float64, nnz=1, fill_value=0.0>
    """
    check_device(device)
    if isinstance(obj, SparseArray):
        x = obj.copy() if copy else obj
    elif base.is_scipy(obj):
        x = base.format_class(format or "coo").from_scipy_sparse(obj)
    else:
        x = COO._of(base.from_numpy(np.asarray(obj, dtype)))
    x = x if format is None else x.asformat(format)
    return x if dtype is None else x.astype(dtype, copy=False, prune=False)


def as_coo(x: Any, shape: Any = None, fill_value: Any = None, idx_dtype: Any = None) -> COO:
    """A `COO` of an array, or of a dict or list of positions and values.

    >>> sparse.as_coo({(1,): 3.0}, shape=(2,)).todense()
    array([0., 3.])
    """
    if isinstance(x, SparseArray):
        if fill_value is not None:
            raise ValueError("`fill_value` cannot be given beside a sparse array, which has one")
        if type(x) is COO and shape is None and idx_dtype is None:
            return x
    return COO(x, shape=shape, fill_value=fill_value, idx_dtype=idx_dtype)


def asCOO(x: Any, name: str = "asCOO", check: bool = True) -> COO:
    """As `as_coo`, but with `check` a dense array is an error that names the function `name`.

    >>> sparse.asCOO(sparse.eye(2, format="dok")).format
    'coo'
    """
    if type(x) is COO:
        return x
    if check and not (isinstance(x, SparseArray) or base.is_scipy(x)):
        raise ValueError(f"{name} needs a sparse array, not {type(x).__name__}")
    return as_coo(x)


def asnumpy(a: Any, dtype: Any = None, order: Any = None) -> Array:
    """A dense NumPy array of anything.

    >>> sparse.asnumpy(sparse.ones(2))
    array([1., 1.])
    """
    return np.asarray(a.todense() if isinstance(a, SparseArray) else a, dtype, order)


def from_dlpack(x: Any, /, *, device: str | None = None, copy: bool | None = None) -> SparseArray:
    """A sparse array of another library's dense one.

    >>> sparse.from_dlpack(np.eye(3)).nnz
    3
    """
    return asarray(x if isinstance(x, SparseArray) else np.from_dlpack(x), device=device, copy=copy)


def full(
    shape: ShapeLike,
    fill_value: Any,
    dtype: Any = None,
    format: Any = "coo",
    order: str | None = "C",
    *,
    device: str | None = None,
    **kwargs: Any,
) -> SparseArray:
    """An array with no entries, and `fill_value` everywhere.

    >>> sparse.full((10**12, 10**12), 7)
    <COO: shape=(1000000000000, 1000000000000), dtype=int64, nnz=0, fill_value=7>
    """
    check_device(device)
    if order not in ("C", "K", "A", None):
        raise NotImplementedError(f"the order of a sparse array is 'C', not {order!r}")
    if np.ndim(fill_value) if type(fill_value) not in (int, float) else False:
        x = base.entries(fill_value)
        x = x.cast(np.dtype(dtype or x.dtype), prune=False).broadcast_to(_shapes.shape_of(shape))
    else:
        x = Entries.constant(_shapes.shape_of(shape), np.full(1, fill_value, dtype))
    return _formatted(x, format, kwargs)


def full_like(
    a: Any,
    /,
    fill_value: Any,
    dtype: Any = None,
    shape: ShapeLike | None = None,
    format: Any = None,
    *,
    device: str | None = None,
    subok: bool = True,
    **kwargs: Any,
) -> SparseArray:
    """As `full`, with whatever is not given taken from `a`.

    >>> sparse.full_like(sparse.eye(2), 3).todense()
    array([[3., 3.],
           [3., 3.]])
    """
    dtype, shape = a.dtype if dtype is None else dtype, a.shape if shape is None else shape
    if format is None and "compressed_axes" in kwargs:
        format = "gcxs"
    result = full(shape, fill_value, dtype, format, device=device, **kwargs)
    return result if format is not None or type(a) is COO else base.like(a, result._entries)


def _zero(dtype: Any) -> Any:
    return np.zeros((), dtype)


def zeros(
    shape: ShapeLike, dtype: Any = float, format: Any = "coo", *, device: Any = None, **kwargs: Any
) -> SparseArray:
    """An array of zeros.

    >>> sparse.zeros(3, dtype=int).todense()
    array([0, 0, 0])
    """
    return full(shape, _zero(dtype), None, format, device=device, **kwargs)


def ones(
    shape: ShapeLike, dtype: Any = float, format: Any = "coo", *, device: Any = None, **kwargs: Any
) -> SparseArray:
    """An array of ones. They are its fill value, so nothing is stored.

    >>> sparse.ones(3).nnz
    0
    """
    return full(shape, 1, np.dtype(dtype), format, device=device, **kwargs)


def zeros_like(
    a: Any,
    /,
    dtype: Any = None,
    shape: Any = None,
    format: Any = None,
    *,
    device: Any = None,
    **kwargs: Any,
) -> SparseArray:
    """As `zeros`, with whatever is not given taken from `a`.

    >>> sparse.zeros_like(sparse.eye(2)).nnz
    0
    """
    return full_like(
        a, _zero(a.dtype if dtype is None else dtype), dtype, shape, format, device=device, **kwargs
    )


def ones_like(
    a: Any,
    /,
    dtype: Any = None,
    shape: Any = None,
    format: Any = None,
    *,
    device: Any = None,
    **kwargs: Any,
) -> SparseArray:
    """As `ones`, with whatever is not given taken from `a`.

    >>> sparse.ones_like(sparse.zeros(2)).todense()
    array([1., 1.])
    """
    return full_like(a, 1, dtype, shape, format, device=device, **kwargs)


empty, empty_like = zeros, zeros_like


def eye(
    N: int,
    M: int | None = None,
    k: int = 0,
    dtype: Any = float,
    format: Any = "coo",
    *,
    device: str | None = None,
    **kwargs: Any,
) -> SparseArray:
    """A matrix with ones on the diagonal `k`.

    >>> sparse.eye(2, 3, k=1, dtype=int).todense()
    array([[0, 1, 0],
           [0, 0, 1]])
    """
    check_device(device)
    rows, columns = _shapes.shape_of((N, N if M is None else M))
    offset, dtype = max(-rows, min(index(k), columns)), np.dtype(dtype)
    # Of the types that travel as another's bits, only integers share its one.
    own = dtype if dtype.isnative and (dtype.kind in "biu" or carrier(dtype) == dtype) else BOOL
    x = Entries(_native.eye(rows, columns, offset, np.empty(0, carrier(own))), own).cast(dtype)
    return _formatted(x, format, kwargs)


def arange(
    start: float,
    /,
    stop: float | None = None,
    step: float = 1,
    *,
    dtype: Any = None,
    device: str | None = None,
) -> SparseArray:
    """Evenly spaced values, as `numpy.arange` gives.

    >>> sparse.arange(3).todense()
    array([0, 1, 2])
    """
    first, end = (0, start) if stop is None else (start, stop)
    return asarray(np.arange(first, end, step, dtype=dtype), device=device)


def linspace(
    start: complex,
    stop: complex,
    /,
    num: int = 50,
    *,
    dtype: Any = None,
    device: str | None = None,
    endpoint: bool = True,
) -> SparseArray:
    """`num` evenly spaced values, as `numpy.linspace` gives.

    >>> sparse.linspace(0, 1, 3).todense()
    array([0. , 0.5, 1. ])
    """
    return asarray(
        np.linspace(
            base.listed(start, "start"),
            base.listed(stop, "stop"),
            num,
            endpoint=endpoint,
            dtype=dtype,
        ),
        device=device,
    )


def meshgrid(*arrays: Any, indexing: str = "xy") -> tuple[SparseArray, ...]:
    """Each vector, broadcast along the axes of the others.

    >>> sparse.meshgrid(sparse.arange(2), sparse.arange(3))[0].shape
    (3, 2)
    """
    if indexing not in ("xy", "ij"):
        raise ValueError(f"indexing is 'xy' or 'ij', not {indexing!r}")
    vectors, axes = [base.entries(x) for x in arrays], list(range(len(arrays)))
    if indexing == "xy" and len(axes) > 1:
        axes[:2] = 1, 0
    shape = tuple(vectors[axis].size for axis in axes)
    return tuple(
        COO._of(x.reshaped((x.size,) + (1,) * (len(axes) - 1 - axis)).broadcast_to(shape))
        for x, axis in zip(vectors, axes, strict=True)
    )


def random(
    shape: ShapeLike,
    density: float | None = None,
    nnz: int | None = None,
    random_state: Any = None,
    data_rvs: Callable[[int], Any] | None = None,
    format: Any = "coo",
    fill_value: Any = None,
    idx_dtype: Any = None,
    **kwargs: Any,
) -> SparseArray:
    """An array with `nnz` entries, or that `density` of them, at random positions.

    `random_state` is a seed or one of NumPy's generators. `data_rvs(n)` makes the values, which by
    default are uniform from 0 to 1.

    >>> sparse.random((10**9, 10**9, 10**9), nnz=5, random_state=0).nnz
    5
    """
    shape = _shapes.shape_of(shape)
    size = math.prod(shape)
    if density is not None and nnz is not None:
        raise ValueError("give `density` or `nnz`, not both")
    if density is not None and not 0 <= density <= 1:
        raise ValueError(f"a density is from 0 to 1, not {density}")
    count = min(int(size * (0.01 if density is None else density)), size) if nnz is None else nnz
    if not 0 <= count <= size:
        raise ValueError(f"cannot place {count} entries in {size} positions")
    if count > _shapes.LONGEST:
        raise MemoryError(f"{count} entries cannot be allocated")
    is_generator = hasattr(random_state, "bytes")
    rng = random_state if is_generator else np.random.default_rng(random_state)
    support = _native.random(shape, index(count), int.from_bytes(rng.bytes(8)))
    values = np.broadcast_to((data_rvs or rng.random)(count), count)
    result = COO._of(Entries.make(support, values, single(fill_value, values.dtype), prune=False))
    result._idx_dtype = base.checked_index_type(idx_dtype, max(shape, default=0))
    return result.asformat(format, **kwargs)  # type: ignore[no-any-return]


def _triangle(x: Any, k: int, name: str) -> SparseArray:
    held = base.required(x).with_zero_fill(name)
    held = held.with_fill(single(None, held.dtype))
    if held.ndim == 1:
        held = held.broadcast_to(held.shape * 2)
    k = max(-_shapes.LONGEST, min(index(k), _shapes.LONGEST))
    return COO._of(held.moved(getattr(_native, name)(held.tensor, k)))


def tril(x: Any, /, k: int = 0) -> SparseArray:
    """The matrices of the last two axes, with zeros above the diagonal `k`.

    >>> sparse.tril(sparse.asarray([[1, 2], [3, 4]])).todense()
    array([[1, 0],
           [3, 4]])
    """
    return _triangle(x, k, "tril")


def triu(x: Any, /, k: int = 0) -> SparseArray:
    """The matrices of the last two axes, with zeros below the diagonal `k`.

    >>> sparse.triu(sparse.asarray([[1, 2], [3, 4]]), k=1).todense()
    array([[0, 2],
           [0, 0]])
    """
    return _triangle(x, k, "triu")


def diagonalize(a: Any, axis: int = 0) -> SparseArray:
    """The array with a new last axis, on whose diagonal with `axis` its values lie.

    >>> sparse.diagonalize(sparse.asarray([1, 2])).todense()
    array([[1, 0],
           [0, 2]])
    """
    x = base.entries(a).with_zero_fill("diagonalize")
    return COO._of(x.moved(_native.diagonalize(x.tensor, _shapes.axis_of(axis, x.ndim))))
