"""`numpy.cov` and `numpy.corrcoef`, without centring the variables that are mostly unstored."""

import warnings
from typing import Any

import numpy as np

from .. import _shapes
from .._engine.entries import F64, single
from .._formats import base
from .._functions import elementwise, manipulation, products
from .._functions.gradient import around_zero


def _observation_weights(count: int, **given: Any) -> Any:
    """The product of the weights that are given, or one."""
    product: Any = 1.0
    for name, it in given.items():
        if it is not None:
            weights = np.asarray(base.listed(it, name), F64)
            if weights.shape != (count,) or (weights < 0).any():
                raise ValueError(f"`{name}` is {count} numbers, of which none is negative")
            if name == "fweights" and (weights % 1).any():
                raise TypeError("`fweights` are whole numbers")
            product = product * weights
    return product


def cov(
    m: Any,
    y: Any = None,
    rowvar: bool = True,
    bias: bool = False,
    ddof: int | None = None,
    fweights: Any = None,
    aweights: Any = None,
    *,
    dtype: Any = None,
) -> Any:
    """The result stores only the pairs of variables that both have entries."""
    given = [base.coo(base.entries(it)) for it in (m, y) if it is not None]
    if any(it.ndim > 2 for it in given):
        raise ValueError(f"cov takes one or two axes, not {[it.shape for it in given]}")
    if ddof is not None and ddof != int(ddof):
        raise ValueError(f"`ddof` is an integer, not {ddof}")
    wide = np.result_type(*given, F64)
    parts = [it.T if it.ndim == 2 and not rowvar else it for it in given]
    parts = [around_zero(it.reshape(_shapes.padded(it.shape, 2)).astype(wide)) for it in parts]
    is_known = manipulation.concat([np.isfinite(it).all(1, keepdims=True) for it in parts])
    x = manipulation.concat([_zero_filled(np.where(np.isfinite(it), it, 0)) for it in parts])

    weights = _observation_weights(x.shape[1], fweights=fweights, aweights=aweights)
    total = weights.sum() if np.ndim(weights) else np.float64(x.shape[1])
    if np.ndim(weights) and not total:
        raise ZeroDivisionError("the weights sum to zero")
    lost = int(not bias) if ddof is None else ddof
    if aweights is not None:
        lost = lost * (weights * np.asarray(base.listed(aweights, "aweights"))).sum() / total
    if total <= lost:
        warnings.warn("Degrees of freedom <= 0 for slice", RuntimeWarning, stacklevel=5)

    def means(of: Any) -> Any:
        return (of * weights).sum(1, keepdims=True) / total

    # Subtracting the product of two means would cancel digits where a mean outweighs the spread.
    # Such a variable is mostly stored, so it can be centred first.
    mean = means(x)
    x = _zero_filled(x - np.where(2 * abs(mean) ** 2 > means(abs(x) ** 2), mean, 0))
    mean = means(x)
    sums = products.matmul(_zero_filled(x * weights), x.conj().T) - total * mean * mean.conj().T
    result = np.where(is_known & is_known.T, sums * (1 / np.maximum(total - lost, 0)), np.nan)
    return result.astype(wide if dtype is None else dtype).squeeze()


def _zero_filled(x: Any) -> Any:
    """`x` with a fill value of zero, which an operand of one position may have moved."""
    return base.coo(base.entries(x).refilled(single(None, x.dtype)))


def _correlation(covariance: Any, first: Any, second: Any) -> Any:
    result = covariance / np.sqrt(first.real) / np.sqrt(second.real)
    for part in (result.real, result.imag) if result.dtype.kind == "c" else (result,):
        part.clip(-1, 1, out=part)
    return result


def corrcoef(x: Any, y: Any = None, rowvar: bool = True, *, dtype: Any = None) -> Any:
    """A variable with no entries has no correlation, so the result's fill value is NaN."""
    c = cov(x, y, rowvar, dtype=dtype)
    if not c.ndim:
        return c / c
    variances = manipulation.diagonal(c)
    with np.errstate(invalid="ignore"):
        return elementwise.applied(_correlation, c, variances[:, None], variances[None])
