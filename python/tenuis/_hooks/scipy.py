"""Letting SciPy's solvers and graph routines take our arrays.

They convert pydata/sparse's through `to_scipy_sparse`, but know those by the name of their module.
A few go on to import that module, so they are handed SciPy's own arrays.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .._formats import COO, SparseArray, base
from .._functions import creation
from .wrapping import Hook, wrap


def _everywhere(name: str, ours: Callable[..., Any]) -> Hook:
    """As `wrap`, also in each module of SciPy's that has imported the function already."""

    def hook(_: Any) -> None:
        for title, module in list(sys.modules.items()):
            if title.startswith("scipy.sparse.") and name in getattr(module, "__dict__", ()):
                wrap(name, ours)(module)

    return hook


def _narrow(theirs: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    """SciPy's conversion, with the `int32` indices that its older graph routines need."""
    x = theirs(*args, **kwargs)
    if x.format in ("csr", "csc") and max(*x.shape, x.nnz) < 2**31:
        x.indices, x.indptr = (it.astype(np.int32, copy=False) for it in (x.indices, x.indptr))
    return x


def _converted(x: Any) -> Any:
    if not isinstance(x, SparseArray):
        return x
    return COO(x).tocsc() if x.ndim == 2 else x.todense()


def _on_scipys_arrays(theirs: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    result = theirs(*map(_converted, args), **kwargs)
    return COO(result) if base.is_scipy(result) else result


HOOKS: dict[str, list[Hook]] = {
    "scipy.sparse._sputils": [
        _everywhere("is_pydata_spmatrix", lambda _, x: isinstance(x, SparseArray)),
        _everywhere("convert_pydata_sparse_to_scipy", _narrow),
    ],
    "scipy.sparse.linalg._matfuncs": [
        wrap("_ident_like", lambda _, x: creation.eye(x.shape[0], x.shape[1], dtype=x.dtype)),
        wrap("_expm", _on_scipys_arrays),
    ],
    "scipy.sparse.linalg._expm_multiply": [
        wrap("_expm_multiply_simple", _on_scipys_arrays),
        wrap("_expm_multiply_interval", _on_scipys_arrays),
    ],
}
