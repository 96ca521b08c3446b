"""Random arrays in every format, and comparison with NumPy."""

import numpy as np

import tenuis as sparse

DTYPES = [np.dtype(code) for code in "?bBhHiIlLefdFD"]


def dense(x):
    return x.todense() if isinstance(x, sparse.SparseArray) else np.asarray(x)


def pick(rng, items):
    items = items.split() if isinstance(items, str) else items
    return items[rng.integers(len(items))]


def an_index(rng, a):
    key, block = [], tuple(rng.integers(1, 4, rng.integers(1, 3)))
    for length in a.shape[: rng.integers(a.ndim + 1)]:
        kind = rng.integers(6) if length else 0
        if kind <= 1:
            bounds = [pick(rng, [None, int(rng.integers(-7, 7))]) for _ in range(2)]
            key.append(slice(*bounds, pick(rng, [None, 2, -1, -3])))
        elif kind == 2:
            key.append(int(rng.integers(-length, length)))
        elif kind == 3:
            key.append(rng.random(length) < 0.6)
        else:
            shape = [it if rng.random() < 0.7 else 1 for it in block]
            key.append(rng.integers(-length, length, shape))
        if rng.random() < 0.1:
            key.append(None)
    if rng.random() < 0.15:
        key.insert(rng.integers(len(key) + 1), ...)
    return tuple(key)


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
    format = rng.choice(["coo", "coo", "gcxs", "dok", *["csr", "csc"] * (x.ndim == 2)])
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


def assert_alike(name, actual, expected):
    """Compares whatever the function of this name gives."""
    if name == "einsum_path":
        assert actual[0] == expected[0]
    elif isinstance(expected, tuple | list):
        assert len(actual) == len(expected)
        for pair in zip(actual, expected, strict=True):
            assert_alike(name, *pair)
    elif isinstance(expected, np.dtype):
        assert actual == expected
    elif name == "unique_values":
        assert_same(actual, np.sort(expected))
    else:
        assert_same(actual, expected)
