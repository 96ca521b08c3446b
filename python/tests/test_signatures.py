"""Each argument of each NumPy function has NumPy's meaning, or is refused by name."""

import inspect

import numpy as np
import pytest
from calls import MATRIX, NAMED, arguments, optional
from common import assert_alike, assert_same, dense

import tenuis as sparse

pytestmark = pytest.mark.filterwarnings("ignore")

FLAGS = np.array([True, False, True, True])

#: Values other than the default, by the name of the argument, or of the function and argument.
VALUES = {
    "a_max": [2], "a_min": [-1], "append": [7.0], "assume_unique": [False],
    "aweights": [[1, 2, 0.5, 3]],
    "axes": [(1, 0)], "axis": [0, -1], "axis1": [-2], "axis2": [-1], "bias": [True],
    "casting": ["unsafe"], "copy": [True, False], "correction": [1], "ddof": [2], "decimals": [1],
    "deg": [True], "device": ["cpu"], "dtype": [np.float32], "edge_order": [2], "endpoint": [False],
    "equal_nan": [True, False], "fweights": [[1, 2, 0, 3]], "include_initial": [True],
    "indexing": ["ij"], "initial": [9], "invert": [True], "k": [1, -2], "keepdims": [True],
    "kind": ["stable"], "left": [8], "M": [5], "max": [2], "mean": [1.0], "method": ["lower"],
    "min": [-1], "mode": ["wrap"], "n": [2], "nan": [4], "neginf": [4], "num": [4], "offset": [1],
    "optimize": [True], "ord": [1, np.inf], "order": ["F"], "overwrite_input": [True],
    "period": [3], "posinf": [4], "prepend": [7.0], "retstep": [True], "return_counts": [True],
    "return_index": [True], "return_inverse": [True], "returned": [True], "right": [8],
    "rowvar": [False], "rtol": [2.0], "atol": [4.0], "shape": [(0, 2)], "side": ["right"],
    "sorted": [True], "sorter": [[0, 1, 2, 3]], "sparse": [True], "stable": [True], "step": [2],
    "stop": [6], "subok": [True, False], "weights": [np.arange(16).reshape(4, 4)], "where": [FLAGS],
    "writeable": [True], "y": [MATRIX[::-1] ** 2], "x": [2.0], "einsum_call": [True],
    "isin kind": ["sort"], "squeeze axis": [0], "tensordot axes": [1], "linalg.tensordot axes": [1],
    "take mode": ["wrap", "clip"], "where y": [3.0],
    "argsort order": ["field"], "sort order": ["field"], "linspace axis": [-1],
    "asarray copy": [True], "asanyarray copy": [True], "array copy": [True], "ndmax": [2],
    "ndmin": [3],
}  # fmt: skip

#: What NumPy takes only beside another argument.
BESIDE = {
    "clip a_min": {"a_max": 4}, "clip a_max": {"a_min": -3}, "where x": {"y": 0.0},
    "where y": {"x": 1.0}, "arange step": {"stop": 7},
    **{f"{it} where": {"initial": 1} for it in ("amax", "amin", "max", "min")},
}  # fmt: skip

QUANTILES = ["nanpercentile", "nanquantile", "percentile", "quantile"]
REFUSED = {
    "einsum_call": ["einsum_path"],
    "axis": ["linspace", "unique"],
    "correction": ["nanstd", "nanvar"],
    "initial": ["nanmax", "nanmin", "nanprod", "nansum"],
    "mean": ["nanstd", "nanvar", "std", "var"],
    "method": QUANTILES,
    "ndmax": ["array"],
    "order": ["argsort", "reshape", "sort"],
    "retstep": ["linspace"],
    "sparse": ["meshgrid"],
    "weights": QUANTILES,
    "where": [
        "mean",
        "std",
        "var",
        *(f"nan{it}" for it in ("max", "mean", "min", "prod", "std", "sum", "var")),
    ],
    "writeable": ["lib.stride_tricks.sliding_window_view"],
}


def has_signature(name):
    """Compiled functions have none before NumPy 2.4."""
    try:
        return bool(inspect.signature(NAMED[name]))
    except ValueError:
        return False


NAMES = list(filter(has_signature, NAMED))


def spellings(name, args, named):
    """A call as it is, with all that can go by position, and with all that can go by name."""
    signature = inspect.signature(NAMED[name]).parameters.values()
    placed = [it for it in signature if it.kind <= it.POSITIONAL_OR_KEYWORD]
    if any(it.kind is it.VAR_POSITIONAL for it in signature):
        return [(args, named)]
    given = dict(zip([it.name for it in placed], args, strict=False)) | named
    last = max(at for at, it in enumerate(placed) if it.name in given)
    only = sum(it.kind is it.POSITIONAL_ONLY and it.name in given for it in placed)
    # NumPy shows these as taking their array by name, and refuses that.
    only = 1 if name.startswith("unique_") else only
    calls = []
    for count in {only, max(len(args), only), last + 1}:
        first = {it.name: given.get(it.name, it.default) for it in placed[:count]}
        calls.append((first.values(), {k: v for k, v in given.items() if k not in first}))
    return calls


def calls(name, x, named):
    args, own = arguments(name, x)
    return spellings(name, args, own | named)


def answer(name, named):
    # NumPy's default sort may put equal values in any order.
    stable = {"stable": True} if name == "argsort" and "kind" not in named else {}
    args, own = calls(name, MATRIX.copy(), stable | named)[0]
    return NAMED[name](*args, **own)


@pytest.mark.parametrize("name", NAMES)
def test_the_defaults_are_numpys(name):
    expected = answer(name, {})
    written = {} if name in ("arange", "where") else optional(name)
    for named in ({}, written):
        for args, own in calls(name, sparse.COO(MATRIX), named):
            assert_alike(name, NAMED[name](*args, **own), expected)


@pytest.mark.parametrize("name", NAMES)
def test_each_argument_is_honoured_or_refused(name):
    # Old versions of NumPy have these under a deprecated name too, or ignore them.
    old = {"interpolation", "newshape", *(["bias", "ddof"] if name == "corrcoef" else [])}
    for argument in sorted(optional(name).keys() - {"out"} - old):
        key = f"{name} {argument}"
        for value in VALUES[key if key in VALUES else argument]:
            named = {argument: value, **BESIDE.get(key, {})}
            for args, own in calls(name, sparse.COO(MATRIX), named):
                if name in REFUSED.get(argument, ()):
                    with pytest.raises((TypeError, NotImplementedError), match=argument):
                        NAMED[name](*args, **own)
                else:
                    assert_alike(name, NAMED[name](*args, **own), answer(name, named))


@pytest.mark.parametrize("name", [it for it in NAMES if "out" in optional(it)])
def test_out_takes_the_result_whichever_side_is_sparse(name):
    expected = np.asarray(answer(name, {}))
    for x, convert in [
        (sparse.COO(MATRIX), np.array),
        (sparse.COO(MATRIX), sparse.COO),
        (MATRIX, sparse.DOK),
    ]:
        for at in range(len(calls(name, x, {"out": None}))):
            out = convert(np.ones_like(expected))
            args, own = calls(name, x, {"out": out})[at]
            assert NAMED[name](*args, **own) is out
            assert_same(dense(out), expected)
