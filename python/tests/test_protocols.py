"""NumPy's protocols: whose turn an operation is, `out`, and the functions that are not ours."""

import operator
import warnings
from fractions import Fraction

import numpy as np
import pandas
import pytest
from common import assert_same

import tenuis as sparse

MATRIX = np.array([[0, 5, 0], [6, 0, -7], [0, 0, 0.0]])


class Foreign:
    """An array of another library, which answers whatever is left to it."""

    def __array__(self, dtype=None, copy=None):
        raise AssertionError("it must not be converted")

    def answer(self, *args, **kwargs):
        return "theirs"

    __array_ufunc__ = __array_function__ = __radd__ = __rmatmul__ = __gt__ = __eq__ = answer


class ForeignSubclass(np.ndarray):
    __array_ufunc__ = __array_function__ = __radd__ = __rmatmul__ = __gt__ = __eq__ = Foreign.answer


class Refusing(Foreign):
    __array_ufunc__ = None


OPERATORS = [operator.add, operator.iadd, operator.matmul, operator.lt, operator.eq]
UFUNCS = [
    np.add,
    np.matmul,
    np.vecdot,
    np.add.outer,
    lambda x, it: np.add(x, it, dtype=float),
    lambda x, it: np.add(x, it, out=np.zeros((3, 3))),
    lambda x, it: np.add(MATRIX, it, out=x),
    lambda x, it: np.add(x, 1, out=it),
    lambda x, it: np.matmul(x, x, out=it),
    lambda x, it: np.add(x, 1, out=x, where=it),
    lambda x, it: np.add.reduce(x, where=it),
]
FUNCTIONS = [np.dot, np.isclose, lambda x, it: np.concatenate([x, it])]


@pytest.mark.parametrize("format", ["coo", "csr", "dok"])
def test_a_foreign_type_gets_its_turn(format):
    x = sparse.asarray(MATRIX, format=format)
    for other in (Foreign(), MATRIX.view(ForeignSubclass)):
        for call in OPERATORS + UFUNCS + FUNCTIONS:
            assert call(x, other) == "theirs"
    assert [call(x, Refusing()) for call in OPERATORS] == ["theirs"] * len(OPERATORS)
    assert_same(x, MATRIX)


@pytest.mark.parametrize("call", [*UFUNCS, operator.add, operator.matmul, sparse.COO.clip])
def test_an_unknown_type_is_a_type_error(call):
    with pytest.raises(TypeError):
        call(sparse.COO(MATRIX), object())


def test_a_table_is_a_dense_operand_of_a_product():
    x, table = sparse.COO(MATRIX), pandas.DataFrame(MATRIX)
    assert_same(np.matmul(x, table), MATRIX @ MATRIX)
    assert_same(np.multiply.outer(x, table[0]), np.multiply.outer(MATRIX, MATRIX[:, 0]))
    assert_same(np.vecdot(x, [1, 2, 3]), MATRIX @ [1, 2, 3])


def test_any_number_or_range_is_an_operand():
    assert_same(sparse.COO(MATRIX[0]) == range(4, 7), MATRIX[0] == range(4, 7))
    assert_same(sparse.COO(MATRIX) == Fraction(5), MATRIX == 5)


def test_a_mask_is_never_dropped():
    with pytest.raises(TypeError, match="filled"):
        sparse.COO(MATRIX) * np.ma.masked_less(MATRIX, 0)


@pytest.mark.parametrize(
    "call",
    [
        lambda out: np.add(MATRIX, 1, out=out),
        lambda out: np.multiply(2, MATRIX[1], out),
        lambda out: np.add(1, 2, out=out),
        lambda out: np.negative(MATRIX.tolist(), out=out),
        lambda out: np.add(MATRIX, 1, out=out, where=MATRIX > 0),
        lambda out: np.divmod(MATRIX, 4, out=(None, out))[1],
        lambda out: np.divmod(MATRIX, 4, out=(out.copy(), out), where=MATRIX > 0)[1],
        lambda out: np.matmul(MATRIX, MATRIX, out=out),
        lambda out: np.add.outer(MATRIX[0], MATRIX[1], out=out),
        lambda out: np.add.accumulate(MATRIX, out=out),
        lambda out: np.maximum.reduce([MATRIX, -MATRIX], out=out),
        lambda out: np.einsum("ij->ji", MATRIX, out=out),
    ],
)
def test_dense_operands_fill_a_sparse_out(call):
    out = sparse.eye(3, format="csc")
    assert call(out) is out
    assert_same(out, call(np.eye(3)))


def test_where_keeps_a_ufunc_from_the_other_positions():
    x, out = sparse.COO(MATRIX), sparse.zeros((3, 3))
    with warnings.catch_warnings(action="error"):
        np.divide(1, x, out=out, where=x != 0)
    assert_same(out, np.divide(1, MATRIX, out=np.zeros((3, 3)), where=MATRIX != 0))


def test_numpys_save_writes_only_an_npy_file_that_is_named_so(tmp_path):
    x = sparse.COO(MATRIX)
    for name in ("x", "x.npz", "x.tns"):
        with pytest.raises(TypeError, match="save_npz"):
            np.save(tmp_path / name, x)
    assert not list(tmp_path.iterdir())
    np.save(tmp_path / "x.npy", x, False)
    assert_same(np.load(tmp_path / "x.npy"), MATRIX)


@pytest.mark.parametrize("function", [np.linalg.solve, np.savez, np.fft.fftshift, np.cross])
def test_a_function_that_we_lack_is_refused_whatever_its_name(function):
    with pytest.raises(TypeError, match="no implementation found"):
        function(sparse.eye(3), sparse.eye(3))
