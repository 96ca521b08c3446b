"""A stored zero is an observation, so whatever only converts or moves entries keeps it."""

import numpy as np
import pytest
from common import DTYPES, assert_same

import tenuis as sparse

FORMATS = ["coo", "gcxs", "csr", "csc", "dok"]

#: One more than each stored value, and zero where nothing is stored.
MARKS = np.array([[2, 1, 0], [0, 0, 1], [1, 2, 0]])


def observed(dtype, format):
    values = (MARKS[MARKS > 0] - 1).astype(dtype)
    return sparse.COO(MARKS.nonzero(), values, MARKS.shape).asformat(format)


def assert_stores(x, marks):
    assert x.tocoo().coords.T.tolist() == np.argwhere(marks).tolist()
    assert x.tocoo().data.tolist() == (marks[marks > 0] - 1).tolist()


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("source", DTYPES)
def test_astype_keeps_stored_zeros_if_asked(source, format):
    x = observed(source, format)
    for dtype in [it for it in DTYPES if source.kind != "c" or it.kind == "c"]:
        for y in (
            x.astype(dtype, prune=False),
            sparse.astype(x, dtype, prune=False),
            sparse.asarray(x, dtype),
            sparse.DOK(x, dtype=dtype).asformat(format),
        ):
            assert type(y) is type(x)
            assert_same(y, (MARKS == 2).astype(dtype))
            assert_stores(y, MARKS)
        assert_stores(x.astype(dtype), MARKS * (MARKS == 2))
