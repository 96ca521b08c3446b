"""Loading and saving."""

import io
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import IO, Any

import numpy as np

from . import _native, _progress
from ._engine.entries import Entries
from ._errors import FormatError
from ._formats import COO, CSC, CSR, GCXS, SparseArray, base
from ._formats.display import size_text
from ._types import Array, Path

__all__ = ["load", "load_labels", "load_npz", "save", "save_npz"]

File = Path | IO[bytes]

MAY_BE_CUT = "the file's last line has no line end, so its value may be cut off"

#: The members of an npz file that `from_nodes` reads.
_NODES = ["format", "shape", "data", "coords", "indices", "indptr", "compressed_axes", "fill_value"]


def source_of(file: File) -> str | bytes:
    """The path of a file, or the contents of one that is open."""
    return file.read() if hasattr(file, "read") else os.fsdecode(file)


def _is_compiled(dtype: np.dtype[Any]) -> bool:
    return dtype.kind in "biufc" and dtype.char not in "gG"


def _members(source: str | bytes, names: Sequence[str]) -> dict[str, Array]:
    """Those of the named arrays that an npz file has."""
    found = zip(names, _native.npz_members(source, names), strict=True)
    try:
        return {name: np.lib.format.read_array(io.BytesIO(it)) for name, it in found if it}
    except ValueError as error:
        kind = TypeError if "allow_pickle" in str(error) else FormatError
        raise kind(f"the npz file has an array that cannot be read: {error}") from None


def _load_other_types(source: str | bytes) -> SparseArray | None:
    """An npz file of times, strings or records, which only NumPy reads."""
    fill = _members(source, ["fill_value"]).get("fill_value")
    if fill is None or _is_compiled(fill.dtype):
        return None
    nodes = _members(source, _NODES)
    try:
        return (GCXS if "indptr" in nodes else COO).from_nodes(nodes)
    except (KeyError, ValueError, TypeError, IndexError) as error:
        raise FormatError(f"the npz file does not hold a sparse array: {error}") from None


def load(
    file: File,
    format: str | None = None,
    *,
    shape: Sequence[int] | None = None,
    index_base: int | None = None,
    pattern: bool | None = None,
    header: bool | None = None,
    skip_columns: int | None = None,
    matrix: str | None = None,
    size_limit: int | None = None,
    progress: bool | None = None,
) -> SparseArray:
    """The array in an npz, npy, tns, mtx, alist or Rutherford-Boeing file, compressed or not.

    The format is told from the contents. `shape`, `index_base`, `pattern` (there are no values),
    `header` (the file starts with its sizes) and `skip_columns` settle what a tns file leaves open.
    `matrix` picks one of several in an npz file, and `size_limit` caps the bytes that it may
    inflate to.

    >>> import io
    >>> sparse.load(io.BytesIO(b"1 3 0.5\\n2 1 4\\n"), "tns").todense()
    array([[0. , 0. , 0.5],
           [4. , 0. , 0. ]])
    """
    settings = {
        "format": format, "shape": shape, "index_base": index_base, "pattern": pattern,
        "header": header, "skip_columns": skip_columns, "matrix": matrix, "size_limit": size_limit,
    }  # fmt: skip
    source, read = source_of(file), _native.Counter()

    def state() -> tuple[float, str]:
        total = len(source) if isinstance(source, bytes) else os.path.getsize(source)
        return read.count / max(total, 1), size_text(read.count)

    try:
        with _progress.bar("load", state, progress):
            found = _native.load(source, settings, read)
    except TypeError:
        other = _load_other_types(source)
        if other is None:
            raise
        return other
    if found["may_be_cut"]:
        warnings.warn(MAY_BE_CUT, stacklevel=2)
    x, axes = COO._of(Entries(found["tensor"], np.dtype(found["dtype"]))), found["compressed_axes"]
    if found["storage"] == "gcxs":
        return GCXS(x, compressed_axes=axes if 0 < len(axes) < x.ndim else None)
    stored: SparseArray = x.asformat(found["storage"])
    return stored


def load_npz(filename: File) -> SparseArray:
    """The array in an npz file of ours, of pydata/sparse or of SciPy, in its saved format.

    >>> import io
    >>> file = io.BytesIO()
    >>> sparse.save_npz(file, sparse.eye(3))
    >>> sparse.load_npz(io.BytesIO(file.getvalue()))
    <COO: shape=(3, 3), dtype=float64, nnz=3, fill_value=0.0>
    """
    return load(filename, "npz")


def load_labels(file: File) -> dict[str, Array]:
    """The name and the labels of each axis, as `save` or `tenuis build` put them in an npz file.

    >>> sparse.load_labels("fixtures/flights.npz")["origin"].tolist()
    ['EWR', 'JFK', 'LGA']
    """
    source = source_of(file)
    names = _members(source, ["axis_names"]).get("axis_names")
    if names is None:
        raise FormatError("the file has no labels")
    members = {f"labels_{axis}": str(name) for axis, name in enumerate(names)}
    return {members[key]: labels for key, labels in _members(source, list(members)).items()}


def save(
    file: File,
    x: Any,
    format: str | None = None,
    *,
    labels: Mapping[Any, Any] | None = None,
    compressed: bool | None = None,
    symmetry: str | None = None,
    dense: bool = False,
    pattern: bool = False,
    padded: bool | None = None,
) -> None:
    """Writes an npz, npy, tns, mtx or alist file, as its name says, whole or not at all.

    A name that ends in `.gz` compresses text. `labels`, a list for each axis by its name, go in a
    compressed npz file, as text. `symmetry`, `dense` and `pattern` are those of Matrix Market, and
    `padded` is that of alist.

    >>> import io
    >>> file = io.BytesIO()
    >>> sparse.save(file, sparse.eye(2), "mtx")
    >>> file.getvalue().splitlines()[0]
    b'%%MatrixMarket matrix coordinate real general'
    """
    held = base.required(x)
    path = None if hasattr(file, "write") else os.fsdecode(file)
    is_npz = format == "npz" or (format is None and (path is None or path.endswith(".npz")))
    if labels is not None and not (is_npz and path and compressed is not False):
        raise ValueError("labels are saved only in a compressed npz file that has a path")
    if _is_compiled(held.dtype):
        axes = x.compressed_axes if isinstance(x, GCXS) else ()
        is_matrix = isinstance(x, CSR | CSC) and held.has_zero_fill
        storage = type(x).__name__.lower() if is_matrix else "gcxs"
        settings = {
            "path": path, "format": format, "compressed": compressed, "symmetry": symmetry,
            "dense": dense, "pattern": pattern, "padded": padded, "compressed_axes": axes,
            "storage": storage if isinstance(x, GCXS) and is_npz else "coo",
            "labels": labels and [(str(name), list(map(str, it))) for name, it in labels.items()],
        }  # fmt: skip
        contents = _native.save(held.tensor, held.dtype.name, settings)
    elif is_npz and labels is None and not held.dtype.hasobject:
        nodes = (x if isinstance(x, GCXS) else COO._of(held)).get_nodes()
        buffer = io.BytesIO()
        (np.savez if compressed is False else np.savez_compressed)(buffer, **nodes)
        contents = buffer.getvalue()
        if path is not None:
            _native.replace(path, contents)
    else:
        raise TypeError(f"cannot save an array of {held.dtype} in this way")
    if hasattr(file, "write"):
        file.write(contents)


def save_npz(filename: File, matrix: Any, compressed: bool = True) -> None:
    """Writes an npz file that pydata/sparse opens too, as SciPy does where it can hold the array.

    `.npz` is added to a name that lacks it.

    >>> import io
    >>> sparse.save_npz(io.BytesIO(), sparse.eye(3))
    """
    if not (isinstance(matrix, SparseArray) or base.is_scipy(matrix)):
        raise ValueError(f"Cannot save array of type {type(matrix).__name__}: it is not sparse")
    if not hasattr(filename, "write"):
        filename = os.fsdecode(filename).removesuffix(".npz") + ".npz"
    save(filename, matrix, "npz", compressed=compressed)
