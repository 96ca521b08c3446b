"""Letting SciPy's solvers and graph routines take our arrays.

They convert pydata/sparse's through `to_scipy_sparse`, but know those by the name of their module.
"""

import sys
from typing import Any

from ._formats import SparseArray

_TEST = "is_pydata_spmatrix"


def register(utilities: Any) -> None:
    if (theirs := getattr(utilities, _TEST, None)) is None:
        return

    def either(x: Any) -> bool:
        return isinstance(x, SparseArray) or theirs(x)

    for name, module in list(sys.modules.items()):
        if name.startswith("scipy.sparse.") and vars(module).get(_TEST) is theirs:
            setattr(module, _TEST, either)
