"""Tensors larger than memory, as ordinary Dask arrays whose blocks are `tenuis.COO`.

Dask sizes its work by the dense shape. These functions size theirs by the stored entries. They run
on Dask's threads, or on a cluster once a `Client` exists.

>>> import tenuis.dask as td
>>> x = td.from_array(sparse.random((10**6,) * 3, nnz=9000, random_state=0), entries=3000)
>>> x.numblocks
(3, 1, 1)
>>> td.einsum("ijk,ijk->j", x, x).compute().shape
(1000000,)
"""

from ._arrays import from_array, permute_dims, rebalance, reshape, unfold
from ._cp import cp
from ._folder import load, save
from ._frames import from_frame
from ._moments import std, var
from ._products import einsum, tensordot
from ._read import read

__all__ = [
    "cp", "einsum", "from_array", "from_frame", "load", "permute_dims", "read", "rebalance",
    "reshape", "save", "std", "tensordot", "unfold", "var",
]  # fmt: skip
