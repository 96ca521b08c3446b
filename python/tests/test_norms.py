"""Norms, against NumPy's."""

import numpy as np
import pytest
from common import DTYPES, assert_same, dense, in_any_format, small_numbers

import tenuis as sparse


@pytest.mark.parametrize("dtype", DTYPES)
def test_norms_are_numpys(dtype):
    rng = np.random.default_rng(0)
    array = np.nan_to_num(small_numbers(rng, (3, 4, 5), dtype, 0.7), posinf=1)
    x, wide = in_any_format(rng, array), array.astype("D" if dtype.kind == "c" else "d")
    result = np.finfo(dtype).dtype if dtype.kind in "fc" else float
    vectors = [(ord, 1) for ord in (None, 0, 1, 2, 3, 0.5, np.inf, -np.inf)]
    orders = (None, "fro", 1, -1, 2, np.inf, -np.inf)
    for ord, axis in vectors + [(ord, axes) for ord in orders for axes in ((1, 2), (2, 0))]:
        for keepdims in (False, True):
            found = dense(sparse.norm(x, ord, axis, keepdims))
            expected = np.linalg.norm(wide, ord, axis, keepdims).astype(result)
            rtol = max(1e-7, 4 * np.finfo(result).eps)
            np.testing.assert_allclose(found, expected, rtol, strict=True)


@pytest.mark.parametrize(
    ("values", "ord", "expected"),
    [
        (np.array([3e200, 0, 4e200]), 2, 5e200),
        (np.array([1e-200]), 2, 1e-200),
        (np.array([3e-200j, 4e-200]), 2, 5e-200),
        (np.array([3e30, 4e30], "f4"), 2, np.float32(5e30)),
        (np.array([300, 400], "f2"), 2, np.float16(500)),
        (np.array([3e150, 4e150, 5e150]), 3, 6e150),
        (np.array([-128], "i1"), 1, 128.0),
    ],
)
def test_powers_neither_overflow_nor_vanish(values, ord, expected):
    x = sparse.asarray(values)
    assert_same(sparse.vector_norm(x, ord=ord) / expected, np.ones_like(expected))
    if ord == 2:
        for order in ("fro", 2):
            assert_same(sparse.matrix_norm(x[None], ord=order) / expected, np.ones_like(expected))
