"""Every public name against NumPy or a value worked out by hand, here or in another test."""

import ast
import importlib
import inspect
from pathlib import Path

import numpy as np
import pytest
from calls import MAKERS, MATRIX, NAMED, arguments
from common import assert_alike, assert_same

import tenuis as sparse

pytestmark = pytest.mark.filterwarnings("ignore")

GAPS = np.array([[0, np.nan, 0, -2], [3, 0, np.inf, 0.25], [0, 0, 0, 0], [1, -np.inf, -4, 0]])

UFUNCS = [it for it in sparse.__all__ if isinstance(getattr(np, it, None), np.ufunc)]
CONSTANTS = [it for it in sparse.__all__ if isinstance(getattr(np, it, 0), float | None)]
TYPES = [
    it
    for it in sparse.__all__
    if isinstance(getattr(sparse, it), type) and getattr(np, it, 0) in np.ScalarType
]

#: The name of NumPy's function that each of ours has to agree with.
TWINS = {it: it for it in sparse.__all__ if it in NAMED and it != "einsum_path"}
TWINS |= {it: f"linalg.{it}" for it in ("matmul", "matrix_norm", "norm", "vecdot", "vector_norm")}
TWINS |= {"concat": "concatenate", "permute_dims": "transpose"}

#: A call of each other function on the sparse matrix, and its result from the dense one.
OTHERS = {
    "__array_namespace_info__": (
        lambda f, x: f().default_dtypes()["real floating"],
        np.dtype(float),
    ),
    "asCOO": (lambda f, x: f(x.todok()), MATRIX),
    "as_coo": (lambda f, x: f({(1,): 2.0}, 3), np.array([0, 2.0, 0])),
    "asnumpy": (lambda f, x: f(x, np.float32), MATRIX.astype(np.float32)),
    "broadcast_shapes": (lambda f, x: f((5, 1, 1), [4, 1], 3), (5, 4, 3)),
    "diagonalize": (lambda f, x: f(x, 1), MATRIX[..., None] * np.eye(4)),
    "einsum_path": (lambda f, x: f("ij,jk", x, x)[0], [(0, 1)]),
    "elemwise": (lambda f, x: f(lambda a, b: a * a - b, x, x[0]), MATRIX**2 - MATRIX[0]),
    "finfo": (lambda f, x: f(x).eps, 2.0**-52),
    "from_dlpack": (lambda f, x: f(MATRIX), MATRIX),
    "iinfo": (lambda f, x: f(x.astype(np.int16)).min, -32768),
    "isdtype": (lambda f, x: [f(x.dtype, it) for it in ("numeric", "integral")], [True, False]),
    "khatri_rao": (lambda f, x: f([x, x[:2]]), (MATRIX[:, None] * MATRIX[:2]).reshape(8, 4)),
    "nanreduce": (lambda f, x: f(sparse.COO(GAPS), np.maximum, 7, 1), np.array([7, np.inf, 0, 1])),
    "random": (lambda f, x: np.count_nonzero(f((9, 9), nnz=30).todense()), np.intp(30)),
    "ttm": (lambda f, x: f(x, MATRIX[:2], 1), MATRIX @ MATRIX[:2].T),
    "ttv": (lambda f, x: f(x, MATRIX[1], 0), MATRIX[1] @ MATRIX),
    "unfold_compact": (lambda f, x: f(x, 1), (MATRIX[[0, 1, 3]].T, np.array([[0], [1], [3]]))),
}

#: The arguments of the methods that NumPy's arrays have too. A property has `None`.
METHODS = {
    **dict.fromkeys(["T", "imag", "itemsize", "mT", "ndim", "real", "shape", "size", "device"]),
    **dict.fromkeys(["conj", "conjugate", "copy", "flatten", "nonzero", "ravel", "round"], ()),
    **dict.fromkeys(["all", "any", "argmax", "argmin", "cumprod", "cumsum", "max", "mean"], (1,)),
    **dict.fromkeys(["item", "min", "prod", "std", "sum", "var"], (1,)),
    "clip": (-1, 2), "dot": (MATRIX,), "reshape": (2, 8), "squeeze": (), "swapaxes": (0, 1),
    "to_device": ("cpu",), "transpose": (),
}  # fmt: skip

FORMATS = ["coo", "csc", "dok"]


@pytest.mark.parametrize("name", UFUNCS)
def test_a_ufunc_gives_numpys_values(name):
    theirs = getattr(np, name)
    a = (MATRIX * 4).astype(np.uint8) % 7 if name.startswith("bitwise") else MATRIX / 2
    operands = (a, a.T)[: theirs.nin]
    assert_same(getattr(sparse, name)(*map(sparse.COO, operands)), theirs(*operands))


def test_the_constants_and_types_are_numpys():
    np.testing.assert_equal(*([getattr(it, name) for name in CONSTANTS] for it in (sparse, np)))
    for name in TYPES:
        assert_same(sparse.asarray([0, 1], getattr(sparse, name)), np.array([0, 1], name))


@pytest.mark.parametrize("name", TWINS)
@pytest.mark.parametrize("format", FORMATS)
def test_a_function_gives_what_numpys_does(name, format):
    twin, ours = TWINS[name], getattr(sparse, name)
    for a in (MATRIX, GAPS) if name.startswith(("nan", "is")) else (MATRIX,):
        given, own = (arguments(twin, it)[0] for it in (a, sparse.asarray(a, format=format)))
        stable = {"stable": True} if name == "argsort" else {}
        actual = ours(*own)
        assert NAMED[twin] not in MAKERS or isinstance(actual, sparse.COO)
        assert_alike(name, actual, NAMED[twin](*given, **stable))


@pytest.mark.parametrize("name", OTHERS)
@pytest.mark.parametrize("format", FORMATS)
def test_a_function_that_numpy_lacks(name, format):
    call, expected = OTHERS[name]
    assert_alike(name, call(getattr(sparse, name), sparse.asarray(MATRIX, format=format)), expected)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("format", FORMATS)
def test_a_method_gives_what_numpys_does(name, format):
    ours, theirs = (getattr(it, name) for it in (sparse.asarray(MATRIX, format=format), MATRIX))
    given = METHODS[name]
    assert_alike(name, *((ours, theirs) if given is None else (ours(*given), theirs(*given))))


def attributes_in_tests():
    """Each attribute that a test reads, alone and with the name that it is read from."""
    for file in Path(__file__).parent.glob("test_*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Attribute):
                yield from (node.attr, ast.unparse(node))
            elif isinstance(node, ast.ImportFrom) and node.module.startswith("tenuis"):
                yield from (f"{node.module}.{it.name}" for it in node.names)


def test_every_public_name_is_in_a_test():
    """A name that is new needs a row in a table above, or a test of its own."""
    used = set(attributes_in_tests())
    tabled = {*UFUNCS, *CONSTANTS, *TYPES, *TWINS, *OTHERS}
    missing = [
        it for it in sparse.__all__ if not ({f"sparse.{it}", f"tenuis.{it}"} & used or it in tabled)
    ]
    for file in Path(sparse.__file__).parent.glob("[!_]*"):
        if file.suffix in ("", ".py"):
            module = importlib.import_module(f"tenuis.{file.stem}")
            missing += [f"{file.stem}.{it}" for it in module.__all__ if it not in used]
    for cls in filter(
        inspect.isclass, (getattr(sparse, it) for it in set(sparse.__all__) - set(TYPES))
    ):
        own = {
            it for base in cls.__mro__ if base.__module__.startswith("tenuis") for it in vars(base)
        }
        missing += [f"{cls.__name__}.{it}" for it in own - used - METHODS.keys() if it[0] != "_"]
    assert not missing, " ".join(sorted(missing))


@pytest.mark.parametrize("format", FORMATS)
def test_the_attributes_that_numpy_lacks_or_has_otherwise(format):
    x = sparse.asarray(GAPS, format=format)
    assert (x.format, x.base, x.density) == (format.replace("csc", "gcxs"), None, 0.5)
    # An entry takes a word for its position and one for its value.
    assert x.nbytes == 8 * 16
    assert_same(x.amax(0), GAPS.max(0))
    assert_same(x.amin(0), GAPS.min(0))
    assert_same(x.isinf(), np.isinf(GAPS))
    assert_same(x.round_(1), GAPS.round(1))
    assert_same(x.argsort(0), GAPS.argsort(0, stable=True))
    assert_same(x[2].searchsorted([-1, 0, 1], "right"), np.array([0, 4, 4]))
    assert_same(x.tocoo().linear_loc(), np.flatnonzero(GAPS))
    assert_same(x.maybe_densify(16, 1), GAPS)
    with pytest.raises(ValueError, match="too large and too sparse"):
        x.maybe_densify(15, 0.6)


def test_conversions_between_the_classes():
    x = sparse.COO(MATRIX)
    assert_same(sparse.DOK.from_coo(x).to_coo(), MATRIX)
    by_columns = sparse.GCXS.from_coo(x, 0).change_compressed_axes([1])
    assert (by_columns.indptr.tolist(), by_columns.indices.tolist()) == (
        [0, 2, 3, 5, 7],
        [1, 3, 0, 1, 3, 0, 1],
    )
    assert (sparse.CSR.class_compressed_axes, sparse.CSC.class_compressed_axes) == ((0,), (1,))
