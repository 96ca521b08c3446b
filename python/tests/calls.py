"""The required arguments of each NumPy function that takes a sparse array."""

import inspect

import numpy as np

from tenuis._numpy.table import FUNCTIONS

MATRIX = np.array([[0, 5, 0, -2], [3, 0, 3, 0.25], [0, 0, 0, 0], [1, 0, -4, 0]])

#: These take a sparse array only as `like=`.
MAKERS = {
    np.arange: (1,),
    **dict.fromkeys((np.array, np.asanyarray, np.asarray), ([[0, 2]],)),
    np.empty: ((0, 3),),
    np.eye: (3,),
    np.full: ((2, 3), 7),
    np.ones: ((2, 3),),
    np.zeros: ((2, 3),),
}

PAIRS = (
    "allclose append array_equal dot inner isclose isin kron linalg.matmul linalg.tensordot "
    "linalg.vecdot tensordot vdot"
)

#: The arguments for a square matrix, where those are not just the matrix.
ARGUMENTS = {
    **dict.fromkeys(PAIRS.split(), lambda x: (x, x[::-1])),
    **dict.fromkeys(["array_split", "delete", "repeat", "split", "tile"], lambda x: (x, 2)),
    **dict.fromkeys(["expand_dims", "full_like", "pad", "roll"], lambda x: (x, 1)),
    **dict.fromkeys(["nanpercentile", "percentile"], lambda x: (x, 90)),
    **dict.fromkeys(["nanquantile", "quantile"], lambda x: (x, 0.9)),
    **dict.fromkeys(["moveaxis", "swapaxes"], lambda x: (x, 0, 1)),
    **dict.fromkeys(["astype", "can_cast", "result_type"], lambda x: (x, np.float32)),
    **dict.fromkeys(
        ["column_stack", "concatenate", "hstack", "stack", "vstack"], lambda x: ([x, -x],)
    ),
    **dict.fromkeys(["einsum", "einsum_path"], lambda x: ("ij,kj->ik", x, x)),
    **dict.fromkeys(["linalg.outer", "outer"], lambda x: (x[0], x[1])),
    **dict.fromkeys(["cumulative_prod", "cumulative_sum"], lambda x: (x[1],)),
    "broadcast_arrays": lambda x: (x, x[None]),
    "broadcast_to": lambda x: (x, (2, *x.shape)),
    "empty_like": lambda x: (x[:0],),
    "interp": lambda x: (x, [-1, 1, 4], [0.0, 5, 2]),
    "lib.stride_tricks.sliding_window_view": lambda x: (x[1], 2),
    "linspace": lambda x: (x.min(), x.max()),
    "meshgrid": lambda x: (x[0, :3], x[1, :2]),
    "reshape": lambda x: (x, (2, -1)),
    "searchsorted": lambda x: (np.sort(x[1]), x),
    "squeeze": lambda x: (x[None],),
    "unravel_index": lambda x: (np.argmax(x, 1), (2, x.shape[1] // 2)),
    "take": lambda x: (x, [1, 0, 1]),
    "take_along_axis": lambda x: (x, np.argmax(x, 1, keepdims=True), -1),
}


def name_of(function):
    return f"{function.__module__}.{function.__name__}".removeprefix("numpy.")


NAMED = {name_of(function): function for function in FUNCTIONS if function is not np.save}


def arguments(name, x):
    """The positional and the named arguments of a call on the square matrix `x`."""
    if NAMED[name] in MAKERS:
        return MAKERS[NAMED[name]], {"like": x}
    return ARGUMENTS.get(name, lambda x: (x,))(x), {}


def optional(name):
    """The defaults of the arguments that `arguments` leaves out."""
    listed = list(inspect.signature(NAMED[name]).parameters.values())
    placed = sum(it.kind <= it.POSITIONAL_OR_KEYWORD for it in listed)
    rest = listed[min(len(arguments(name, MATRIX)[0]), placed) :]
    return {it.name: it.default for it in rest if it.default is not it.empty and it.name != "like"}
