"""Labelled arrays from tables, and back."""

import contextlib
import sys
import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, Literal

import numpy as np

from . import _native
from ._engine.entries import F64, Entries, single
from ._errors import in_python
from ._formats import COO, base
from ._types import Array, Path, Shape

__all__ = ["from_frame", "read_csv", "to_frame", "to_xarray"]

Labels = dict[str, Array]

_COMBINERS = {"sum": np.add, "mean": np.add, "min": np.minimum, "max": np.maximum, "last": None}


def _library(column: Any) -> str:
    return type(column).__module__.partition(".")[0]


def _column(frame: Any, name: Any) -> Any:
    """The column of this name. An integer is a position, unless integers name the columns."""
    found = getattr(frame, "column_names", None) or getattr(frame, "columns", None)
    if found is None and not isinstance(frame, Mapping):
        found = getattr(getattr(frame, "dtype", None), "names", None)
    names = list(frame if found is None else found)
    if isinstance(name, Integral) and not any(isinstance(it, Integral) for it in names):
        name = names[int(name)] if -len(names) <= int(name) < len(names) else name
    try:
        return frame[name]
    except Exception as error:  # Each library has an exception of its own.
        if name in names:
            raise
        raise KeyError(f"there is no column {name!r} among {names}") from error


def _is_known(column: Any, items: Array) -> Array:
    """Whether each of a column's `items` is other than None, NaN, NaT, NA or masked."""
    if items.dtype != object:
        is_known = items == items
    elif "pandas" in sys.modules:
        is_known = sys.modules["pandas"].notna(items)
    else:
        is_known = (items == items) & np.not_equal(items, None)  # type: ignore[call-overload]
    return np.asarray(is_known & ~column.mask if np.ma.isMaskedArray(column) else is_known)


def _unwrapped(column: Any) -> Any:
    """`column`, or the Arrow dictionary that it holds if it is pandas' wrapper of one."""
    held = getattr(getattr(column, "dtype", None), "pyarrow_dtype", None)
    return sys.modules["pyarrow"].array(column) if hasattr(held, "ordered") else column


def factorized(column: Any) -> tuple[Array, Array]:
    """The place of each item among the distinct ones, -1 if it is missing; and those, unsorted."""
    column = _unwrapped(column)
    library = _library(column)
    if library == "pandas":
        codes, distinct = sys.modules["pandas"].factorize(column)
        return codes, np.asarray(distinct)
    if library == "polars":
        column = column.fill_nan(None) if column.dtype.is_float() else column
        distinct = column.drop_nulls().unique()
        codes = column.replace_strict(distinct, np.arange(len(distinct)), default=-1)
        return codes.to_numpy().astype(np.int64), distinct.to_numpy()
    if library == "pyarrow":
        import pyarrow.compute

        column = column.cast(getattr(column.type, "value_type", column.type))
        distinct = column.unique()
        distinct = distinct.filter(pyarrow.compute.invert(distinct.is_null(nan_is_null=True)))
        codes = pyarrow.compute.index_in(column, distinct).fill_null(-1)
        return np.asarray(codes, np.int64), distinct.to_numpy(zero_copy_only=False)
    items = np.asarray(column)
    is_known = _is_known(column, items)
    codes = np.full(len(items), -1)
    distinct, codes[is_known] = np.unique(items[is_known], return_inverse=True)
    return codes, distinct


def declared_order(column: Any) -> Array | None:
    """The categories of an ordered categorical column, from first to last; None for any other."""
    column = _unwrapped(column)
    library, declared = _library(column), getattr(column, "dtype", None)
    if library == "polars":
        is_enum = isinstance(declared, sys.modules["polars"].Enum)
        return column.dtype.categories.to_numpy() if is_enum else None
    if library == "pandas" and getattr(declared, "ordered", False):
        return np.asarray(column.dtype.categories)
    if library != "pyarrow" or not getattr(column.type, "ordered", False):
        return None
    whole = sys.modules["pyarrow"].table({"column": column})[0].combine_chunks()
    return np.asarray(whole.dictionary.drop_null().to_numpy(zero_copy_only=False))


def _groups(same: Sequence[Any]) -> Sequence[Sequence[Any]]:
    """`same` as a list of groups, which it need not be if there is only one."""
    return [same] if len(same) and isinstance(same[0], str | Integral) else same


def _in_order(lists: Sequence[Array], orders: Sequence[Array], names: Sequence[Any]) -> Array:
    """The distinct items of `lists`, in the order that their columns declare, or else sorted."""
    items = np.concatenate([it for it in lists if len(it)] or lists)
    if orders:
        longest = max(orders, key=len)
        places = [_places(longest, it) for it in (items, *orders)]
        if all((it >= 0).all() for it in places) and all(
            (np.diff(it) > 0).all() for it in places[1:]
        ):
            return items[np.unique(places[0], return_index=True)[1]]
        message = f"the labels of {names} are sorted, since no one order of categories has them all"
        warnings.warn(message, stacklevel=4)
    return np.sort(items) if len(lists) == 1 else np.unique(items)


def merged_labels(
    distinct: Mapping[Any, Array],
    same: Sequence[Sequence[Any]],
    orders: Mapping[Any, Array | None] | None = None,
) -> Labels:
    """Each axis's labels in order, with one list for each group of `same`.

    `orders` has what `declared_order` gives for each axis.
    """
    sharing = {name: [name] for name in distinct}
    for group in _groups(same):
        if unknown := [name for name in group if name not in distinct]:
            raise ValueError(f"`same` names {unknown}, which are not axes")
        joined = [name for name in distinct if any(name in sharing[it] for it in group)]
        sharing |= dict.fromkeys(joined, joined)
    labels: Labels = {}
    for name, names in sharing.items():
        if name == names[0]:
            declared = [it for it in map((orders or {}).get, names) if it is not None]
            labels[name] = _in_order([distinct[it] for it in names], declared, names)
        else:
            labels[name] = labels[names[0]]
    return labels


def _places(labels: Array, items: Array) -> Array:
    """The place of each of `items` among `labels`, which are in any order; -1 if it has none."""
    if object in (labels.dtype, items.dtype) or not len(labels):
        known = dict(zip(labels.astype(object), range(len(labels)), strict=True))
        return np.array([known.get(it, -1) for it in items.astype(object)], np.int64)
    items = items.astype(np.result_type(labels, items), copy=False)
    order = np.argsort(labels, kind="stable")
    places = order[labels[order].searchsorted(items).clip(max=len(labels) - 1)]
    return np.where(labels[places] == items, places, -1)


def amounts(frame: Any, value: Any, count: int) -> tuple[Array, Array]:
    """The value of each row, and whether it has one."""
    if value is None:
        return np.ones(count, np.int64), np.ones(count, bool)
    column = _column(frame, value)
    values, declared = np.asarray(column), getattr(column, "dtype", getattr(column, "type", None))
    is_whole = str(declared).lower().startswith(("int", "uint", "bool"))
    if is_whole and values.dtype.kind in "fO":
        # NumPy has no missing integer or truth value, and a float would round large integers.
        codes, distinct = factorized(column)
        return np.append(distinct, np.zeros(1, distinct.dtype))[codes], codes >= 0
    is_known = _is_known(column, values)
    if values.dtype.kind not in "biufcmM":
        with contextlib.suppress(TypeError, ValueError):
            values = np.where(is_known, values.astype(object), np.nan).astype(F64)
    if values.dtype.kind not in "biufcm":
        raise TypeError(f"the column {value!r} does not hold numbers")
    return values, is_known & (values == values)


def located(
    columns: Mapping[Any, tuple[Array, Array]], labels: Labels, values: Array, is_whole: Array
) -> tuple[list[Array], Array]:
    """The coordinates and values of the rows in which nothing is missing."""
    for codes, _ in columns.values():
        is_whole &= codes >= 0
    rows = slice(None) if is_whole.all() else is_whole
    coords = [_places(labels[name], it)[codes[rows]] for name, (codes, it) in columns.items()]
    return coords, values[rows]


def checked_axes(given: Sequence[Any]) -> list[Any]:
    axes = [given] if isinstance(given, str) else list(given)
    if not axes or len(set(axes)) < len(axes):
        raise ValueError(f"the axes are one or more different columns, not {axes}")
    return axes


def warn_of_gaps(lacking: int, rows: int) -> None:
    if lacking:
        message = f"{lacking} of {rows} rows lack a label or a value, and are left out"
        warnings.warn(message, stacklevel=3)


def combiner(name: str) -> np.ufunc | None:
    if name not in _COMBINERS:
        raise ValueError(f"combine is one of {', '.join(_COMBINERS)}, not {name!r}")
    return _COMBINERS[name]


def combined(shape: Shape, coords: Sequence[Array], values: Array, combine: str) -> COO:
    if combine in ("sum", "mean") and values.dtype.kind in "biu":
        values = values.astype(
            F64 if combine == "mean" else np.add.reduce(values[:0]).dtype, copy=False
        )
    x = Entries.from_coords(shape, coords, values, single(None, values.dtype), combiner(combine))
    if combine == "mean":
        counts = Entries.from_coords(shape, coords, np.ones(len(values)), np.zeros(1))
        x = x.with_values((x.values / counts.values).astype(x.dtype), x.fill, prune=False)
    return COO._of(x)


def from_frame(
    frame: Any,
    axes: Sequence[Any],
    value: Any = None,
    *,
    combine: str = "sum",
    same: Sequence[Sequence[Any]] = (),
) -> tuple[COO, Labels]:
    """An array with an axis for each of these columns, and each axis's labels by its name.

    `frame` is a pandas, Polars or Arrow table, or a dict of columns. The labels are a column's
    distinct values, sorted or in the order of an ordered categorical, and each group of axes in
    `same` shares one list. Without `value`, rows are counted. Repeated positions are combined by
    `sum`, `mean`, `min`, `max` or `last`. A row that lacks a label or a value is left out, with a
    warning.

    >>> trips = {"from": ["b", "a", "b"], "to": ["a", "c", "a"], "seats": [1, 2, 4]}
    >>> x, labels = sparse.from_frame(trips, ["from", "to"], "seats")
    >>> x.todense(), labels["to"].tolist()
    (array([[0, 2],
           [5, 0]]), ['a', 'c'])
    """
    axes = checked_axes(axes)
    columns = {name: factorized(_column(frame, name)) for name in axes}
    orders = {name: declared_order(_column(frame, name)) for name in axes}
    labels = merged_labels({name: it for name, (_, it) in columns.items()}, same, orders)
    count = len(columns[axes[0]][0])
    coords, values = located(columns, labels, *amounts(frame, value, count))
    warn_of_gaps(count - len(values), count)
    return combined(tuple(map(len, labels.values())), coords, values, combine), labels


def _column_word(column: Any) -> str:
    return f"position={column}" if isinstance(column, Integral) else str(column)


def read_csv(
    path: Path,
    axes: Sequence[str | int],
    value: str | int | None = None,
    *,
    combine: str = "sum",
    same: Sequence[Sequence[str | int]] = (),
    header: bool | Literal["infer"] | None = "infer",
    day_first: bool | None = None,
    decimal_comma: bool | None = None,
    date_unit: str | None = None,
    encoding: str | None = None,
    comments: bool | None = None,
) -> tuple[COO, Labels]:
    """As `from_frame`, straight from a CSV file. The labels are text, and the values `float64`.

    A string is the name of a column, and an integer its position from 0. An axis can also be a
    part of a column of dates, as in `when:day` or `position=2:hour`.

    The other settings say what the file may leave unclear. Without them, that is an error or a
    guess with a warning:

    - `header`: whether the first row has the names of the columns. None is False, as in pandas.
    - `day_first`: whether `01/02/2024` is in February.
    - `decimal_comma`: whether `1,234` is less than 2.
    - `date_unit`: what a date that is a bare number means. It is `"digits"`, as in 20241231; `"s"`,
      `"ms"`, `"us"`, `"ns"` or `"days"` since 1970; or `"spreadsheet"`.
    - `encoding`: a name such as `"cp1251"` or `"shift_jis"`, for a file that is not in Unicode.
    - `comments`: whether every line that starts with `#` or `%` is a comment, or none is.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "trips.csv")
    ...     _ = path.write_text("when,to\\n2024-03-01,b\\n2025-01-01,a\\n2025-06-01,a\\n")
    ...     x, labels = sparse.read_csv(path, ["when:year", "to"])
    >>> x.todense()
    array([[0., 1.],
           [2., 0.]])
    """
    settings = {
        "axes": list(map(_column_word, [axes] if isinstance(axes, str) else axes)),
        "value": None if value is None else _column_word(value),
        "same": [list(map(_column_word, group)) for group in _groups(same)],
        "header": None if header == "infer" else header is not None and header,
        "combine": combine, "day_first": day_first, "decimal_comma": decimal_comma,
        "date_unit": date_unit, "encoding": encoding, "comments": comments,
    }  # fmt: skip
    tensor, named, (used, skipped, doubts) = _native.read_table(path, settings)
    for doubt in doubts:
        warnings.warn(f"{path!s}: {in_python(doubt)}", stacklevel=2)
    warn_of_gaps(skipped, used + skipped)
    return COO._of(Entries(tensor, F64)), {name: np.array(labels, str) for name, labels in named}


def _axis_labels(x: Entries, labels: Mapping[Any, Any] | None) -> Mapping[Any, Any]:
    if labels is None:
        return dict.fromkeys(f"dim_{axis}" for axis in range(x.ndim))
    lengths = tuple(len(it) for it in labels.values())
    if lengths != x.shape:
        raise ValueError(f"labels of the lengths {lengths} do not suit shape {x.shape}")
    return labels


def to_frame(
    x: Any,
    labels: Mapping[Any, Any] | None = None,
    value: str = "value",
    *,
    library: str = "pandas",
) -> Any:
    """A table with a row for each entry, of the `library` pandas, polars or pyarrow.

    >>> sparse.to_frame(sparse.asarray([0, 7]), {"city": ["Oslo", "Rome"]})
       city  value
    0  Rome      7
    """
    held = base.required(x)
    named = _axis_labels(held, labels)
    if value in named:
        raise ValueError(f"an axis has the name {value!r}, so `value` has to be another")
    if library not in ("pandas", "polars", "pyarrow"):
        raise ValueError(f"the library is pandas, polars or pyarrow, not {library!r}")
    columns = {
        name: coords if items is None else np.asarray(items)[coords]
        for (name, items), coords in zip(named.items(), held.support.coords(), strict=True)
    }
    columns[value] = held.values.copy()
    module = __import__(library)
    return module.table(columns) if library == "pyarrow" else module.DataFrame(columns)


def to_xarray(x: Any, labels: Mapping[Any, Any] | None = None, name: str | None = None) -> Any:
    """An `xarray.DataArray` over the array, which stays sparse.

    >>> cities = sparse.to_xarray(sparse.asarray([0, 7]), {"city": ["Oslo", "Rome"]})
    >>> int(cities.sel(city="Rome"))
    7
    """
    import xarray

    held = base.required(x)
    return xarray.DataArray(COO._of(held), labels, list(_axis_labels(held, labels)), name)
