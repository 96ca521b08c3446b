"""Loading and saving."""

import io
import os
import zipfile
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


def _source(file: File) -> Path | bytes:
    return file.read() if hasattr(file, "read") else os.fsdecode(file)


def _reopened(source: Path | bytes) -> File:
    return io.BytesIO(source) if isinstance(source, bytes) else source


def _is_compiled(dtype: np.dtype[Any]) -> bool:
    return dtype.kind in "biufc" and dtype.char not in "gG"


def _member(archive: zipfile.ZipFile, name: str) -> Array:
    with archive.open(f"{name}.npy") as member:
        array: Array = np.lib.format.read_array(member, allow_pickle=False)
    return array


def _as_saved(x: COO, source: Path | bytes) -> SparseArray:
    """`x` in the format that its npz file names."""
    with zipfile.ZipFile(_reopened(source)) as archive:
        names = archive.namelist()
        if "indptr.npy" not in names and "compressed_axes.npy" not in names:
            return x
        name = _member(archive, "format").astype(str).item() if "format.npy" in names else "gcxs"
        if name in ("csr", "csc") and x.ndim == 2:
            return (CSR if name == "csr" else CSC)(x)
        if "compressed_axes.npy" not in names:
            return x
        try:
            axes = tuple(_member(archive, "compressed_axes").tolist())
        except ValueError:  # Older files hold a pickled None.
            axes = ()
        return GCXS(x, compressed_axes=axes if 0 < len(axes) < x.ndim else None)


def _load_other_types(source: Path | bytes) -> SparseArray | None:
    """An npz file of times, strings or records, which only NumPy reads."""
    try:
        with np.load(_reopened(source), allow_pickle=False) as nodes:
            if _is_compiled(nodes["fill_value"].dtype):
                return None
            return (GCXS if "indptr" in nodes else COO).from_nodes(nodes)
    except (KeyError, ValueError, TypeError, EOFError, zipfile.BadZipFile):
        return None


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
    source, read = _source(file), _native.Counter()

    def state() -> tuple[float, str]:
        total = len(source) if isinstance(source, bytes) else os.path.getsize(source)
        return read.count / max(total, 1), size_text(read.count)

    try:
        with _progress.bar("load", state, progress):
            tensor, dtype, is_npz = _native.load(source, settings, read)
    except (FormatError, TypeError):
        other = _load_other_types(source)
        if other is None:
            raise
        return other
    x = COO._of(Entries(tensor, np.dtype(dtype)))
    return _as_saved(x, source) if is_npz and matrix is None else x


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
    with np.load(file, allow_pickle=False) as nodes:
        if "axis_names" not in nodes:
            raise FormatError("the file has no labels")
        return {
            str(name): nodes[f"labels_{axis}"]
            for axis, name in enumerate(nodes["axis_names"])
            if f"labels_{axis}" in nodes
        }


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
        contents = archived(nodes, compressed is not False)
        if path is not None:
            _native.replace(path, contents)
    else:
        raise TypeError(f"cannot save an array of {held.dtype} in this way")
    if hasattr(file, "write"):
        file.write(contents)


def archived(members: Mapping[str, Any], compressed: bool = True) -> bytes:
    """The bytes of an npz file."""
    buffer = io.BytesIO()
    (np.savez_compressed if compressed else np.savez)(buffer, **members)
    return buffer.getvalue()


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
