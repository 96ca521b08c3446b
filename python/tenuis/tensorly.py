"""TensorLy on sparse arrays: the data stays sparse, and factors and cores are NumPy arrays.

>>> import tensorly.decomposition
>>> import tenuis.tensorly
>>> x = sparse.random((3000, 2000, 1000), nnz=500, random_state=0)
>>> with tenuis.tensorly.use():
...     weights, factors = tensorly.decomposition.parafac(x, rank=2, n_iter_max=3)
>>> factors[0].shape
(3000, 2)
"""

import importlib
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
import tensorly
from tensorly.backend.numpy_backend import NumpyBackend
from tensorly.tenalg.core_tenalg import CoreTenalgBackend

from . import _decompose
from ._formats import SparseArray
from ._functions import creation, modes, products

__all__ = ["use"]

_svd: Any = importlib.import_module("tensorly.tenalg.svd")
_dense_truncated_svd = _svd.truncated_svd

#: Right singular vectors of more items than this stay sparse. TensorLy rarely reads them.
_MOST_DENSE = 10**7


def _scalar(function: Any) -> Any:
    """TensorLy expects a full reduction to be a number."""

    def reduce(*args: Any, **kwargs: Any) -> Any:
        result = function(*args, **kwargs)
        return result[()] if isinstance(result, SparseArray) and not result.shape else result

    return staticmethod(reduce)


class Backend(NumpyBackend, backend_name="tenuis"):  # type: ignore[misc,call-arg]
    """NumPy's backend, whose functions take sparse arrays through NumPy's protocols."""

    sum, mean, max, min, all = map(_scalar, (np.sum, np.mean, np.max, np.min, np.all))

    @staticmethod
    def tensor(data: Any, dtype: Any = None, **kwargs: Any) -> Any:
        if isinstance(data, SparseArray):
            return data.astype(dtype or data.dtype, prune=False)
        return np.array(data, dtype)

    @staticmethod
    def is_tensor(tensor: Any) -> bool:
        return isinstance(tensor, np.ndarray | SparseArray)

    @staticmethod
    def to_numpy(tensor: Any) -> Any:
        return creation.asnumpy(tensor.copy())


class Algebra(CoreTenalgBackend, backend_name="tenuis"):  # type: ignore[misc,call-arg]
    """Products with factors, each in one pass over the entries."""

    @staticmethod
    def unfolding_dot_khatri_rao(tensor: Any, cp_tensor: Any, mode: int) -> Any:
        if not isinstance(tensor, SparseArray):
            return CoreTenalgBackend.unfolding_dot_khatri_rao(tensor, cp_tensor, mode)
        weights, factors = cp_tensor
        product = modes.mttkrp(tensor, [factor.conj() for factor in factors], mode)
        return product if weights is None else product * np.conj(weights)

    @staticmethod
    def multi_mode_dot(
        tensor: Any,
        matrix_or_vec_list: Sequence[Any],
        modes: Sequence[int] | None = None,
        skip: int | None = None,
        transpose: bool = False,
    ) -> Any:
        if not isinstance(tensor, SparseArray):
            return CoreTenalgBackend.multi_mode_dot(
                tensor, matrix_or_vec_list, modes, skip, transpose
            )
        rank = tensor.ndim
        axes = range(len(matrix_or_vec_list)) if modes is None else [it % rank for it in modes]
        operands, output = [tensor, range(rank)], {axis: axis for axis in range(rank)}
        for i, (axis, factor) in enumerate(sorted(zip(axes, matrix_or_vec_list, strict=True))):
            if i != skip:
                operands += [
                    factor.conj().T if transpose else factor,
                    [rank + axis, axis][-factor.ndim :],
                ]
                output[axis] = rank + axis if factor.ndim == 2 else -1
        # With two whole modes left, most of the result is still empty.
        kind = np.ndarray if sum(0 <= label < rank for label in output.values()) < 2 else None
        labels = [label for label in output.values() if label >= 0]
        return products.einsum(*operands, labels, return_type=kind)


def _truncated_svd(matrix: Any, n_eigenvecs: int | None = None, **kwargs: Any) -> Any:
    if not isinstance(matrix, SparseArray):
        return _dense_truncated_svd(matrix, n_eigenvecs, **kwargs)
    count = min(n_eigenvecs or min(matrix.shape), *matrix.shape)
    return _decompose.svds(matrix, count, compact=count * matrix.shape[1] > _MOST_DENSE)


def use() -> ExitStack:
    """Makes TensorLy take sparse arrays. In a `with` statement, that ends with the block."""
    undo = ExitStack()
    undo.callback(tensorly.set_backend, tensorly.backend.current_backend())
    undo.callback(tensorly.tenalg.set_backend, tensorly.tenalg.current_backend())
    undo.callback(setattr, _svd, "truncated_svd", _svd.truncated_svd)
    tensorly.set_backend(Backend())
    tensorly.tenalg.set_backend(Algebra())
    # A backend's own SVD is not told how many vectors are wanted.
    _svd.truncated_svd = _truncated_svd
    return undo
