"""The exceptions that NumPy has no name for, and Python's form of the crate's errors."""

import re

from numpy.exceptions import AxisError


class FillValueError(ValueError):
    """An operation needs a fill value of zero, or its result has no single one."""


class FormatError(ValueError):
    """A file is damaged, cut off, or not of the expected format."""


class NotSparseError(TypeError, ValueError):
    """A function that takes only sparse arrays was given something else."""


#: The class for each kind of the crate's errors that is not a plain `ValueError`.
_CLASSES: dict[str, type[Exception]] = {
    "Axis": AxisError,
    "DType": TypeError,
    "FillValue": FillValueError,
    "Format": FormatError,
    "OutOfBounds": IndexError,
    "TooLarge": MemoryError,
}

#: The crate's advice wherever it names something that Python lacks, and the same advice for Python.
ADVICE = {
    "use with_fill_value to ignore it": "set the array's fill_value to 0 to ignore it",
    "call to_dense on": "call todense on",
    "with Coo::from_dense": "with asarray",
    "keep the tensor as a Coo": "keep the array as a COO",
    "use unfold_csr or unfold_csc": "use unfold",
    "use unfold_compact or unfold_csr": "use unfold_compact",
    "use fewer row axes, or unfold_csc": "use fewer row axes",
    "use axis_iter": "index the slices that are needed",
    "use Gmres": "use solve.gmres",
    "use table::Table or `tenuis build`": "use read_csv",
    "load the file as complex128, or start it": "start the file",
    "set date_order": "set day_first to True or False",
    "set decimal_comma": "set decimal_comma to True or False",
}

_FLAG = re.compile(r"(set \w+|, or) to (true|false)\b")


def in_python(message: str) -> str:
    """A message of the crate, with its advice in Python's terms."""
    for rust, python in ADVICE.items():
        message = message.replace(rust, python)
    return _FLAG.sub(lambda it: f"{it[1]} to {it[2].title()}", message)


def from_rust(kind: str, message: str) -> Exception:
    return _CLASSES.get(kind, ValueError)(in_python(message))
