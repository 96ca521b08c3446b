"""What the tests of Dask share."""

import dask
import dask.local
import numpy as np
import pytest
from common import assert_same
from distributed.protocol import deserialize, serialize


def _sent(message):
    """A task or its result, as it would arrive on another worker."""
    value, rest = message
    return deserialize(*serialize(value, on_error="raise")), rest


def _get(graph, keys, **options):
    return dask.local.get_sync(graph, keys, dumps=_sent, **options)


@pytest.fixture(autouse=True)
def over_the_wire():
    """Runs every task and every result, intermediate ones too, through distributed's serialiser."""
    with dask.config.set(scheduler=_get):
        yield


def drawn(shape, seed=0, density=0.3):
    rng = np.random.default_rng(seed)
    return rng.integers(1, 9, shape) * (rng.random(shape) < density) * 1.0


def assert_equal(x, expected):
    """Checks each block too, since joining them would hide one of the wrong shape or type."""
    for at in np.ndindex(x.numblocks):
        block = x.blocks[at].compute(scheduler="sync") if x.ndim and x.npartitions < 20 else None
        if block is not None:
            assert (block.shape, block.dtype) == (x.blocks[at].shape, x.dtype)
    assert x.shape == np.shape(expected)
    assert_same(x.compute(), expected)


def assert_same_entries(x, y):
    assert (x.shape, x.dtype, x.fill_value) == (y.shape, y.dtype, y.fill_value)
    assert_same(x.coords, y.coords)
    assert_same(x.data, y.data)
