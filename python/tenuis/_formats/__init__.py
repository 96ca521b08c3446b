"""The array classes. Each wraps `Entries`, and differs only in what it shows of them."""

from .array import SparseArray
from .coo import COO
from .dok import DOK
from .gcxs import CSC, CSR, GCXS

__all__ = ["COO", "CSC", "CSR", "DOK", "GCXS", "SparseArray"]
