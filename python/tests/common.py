"""Random arrays in every format, and comparison with NumPy."""

import numpy as np

import tenuis as sparse

DTYPES = [np.dtype(code) for code in "?bBhHiIlLefdFD"]


def dense(x):
    return x.todense() if isinstance(x, sparse.SparseArray) else np.asarray(x)


def small_numbers(rng, shape, dtype, density=0.4, fill=0):
    """Values on which arithmetic is exact, and now and then one that is not finite."""
    values = rng.integers(0 if dtype.kind == "u" else -4, 5, shape).astype(dtype)
    if dtype.kind == "c":
        values = values + 1j * rng.integers(-2, 3, shape).astype(dtype)
    if dtype.kind == "f" and rng.random() < 0.15:
        values = np.where(rng.random(shape) < 0.2, rng.choice([np.nan, np.inf]), values)
    return np.where(rng.random(shape) < density, values, fill).astype(dtype)


def in_any_format(rng, array, fill=0):
    x = sparse.COO.from_numpy(array, fill_value=fill)
    format = rng.choice(["coo", "coo", "gcxs", "dok"])
    if format != "gcxs" or x.ndim < 2:
        return x.asformat(str(format))
    axes = sorted(rng.choice(x.ndim, rng.integers(1, x.ndim), replace=False))
    compressed = sparse.GCXS(x, compressed_axes=axes)
    parts = (compressed.data, compressed.indices, compressed.indptr)
    return sparse.GCXS(parts, x.shape, axes, fill_value=x.fill_value)


def assert_same(actual, expected):
    actual, expected = dense(actual), np.asarray(expected)
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    if expected.dtype.kind in "fc":
        tolerance = 30 * float(np.finfo(expected.dtype).eps)
        np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=tolerance)
    else:
        np.testing.assert_array_equal(actual, expected)
