"""NumPy's own functions on sparse arrays, which reach us through `__array_function__`.

`table.py` names the function that answers each. A call is read by NumPy's signature, so that the
order of our own arguments does not matter.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from .._formats import SparseArray, ufuncs
from .table import FUNCTIONS, IMMATERIAL

#: NumPy has no signature for these before 2.4, so each is read as a function with the same one.
_TWINS: dict[Any, Any] = {np.empty: np.ones, np.zeros: np.ones, np.empty_like: np.ones_like}

#: The default of an argument of NumPy's that has no value of its own.
_ABSENT = inspect.signature(np.sum).parameters["keepdims"].default


def _is_default(value: Any, default: Any) -> bool:
    is_plain = isinstance(value, str | int | np.bool) and isinstance(default, str | int)
    return value is default or (is_plain and value == default)


def _has_sparse(arguments: Any) -> bool:
    items = (it for x in arguments for it in (x if isinstance(x, list | tuple) else (x,)))
    return any(isinstance(it, SparseArray) for it in items)


class Translation:
    """Calls our function with the arguments of one of NumPy's.

    The required arguments go by position, and the others by name. Of those that our function lacks,
    `out` is filled afterwards, an immaterial one is dropped, and any other has to have its default.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.ours = function, FUNCTIONS[function]
        try:
            theirs = inspect.signature(_TWINS.get(function, function)).parameters.values()
        except ValueError:
            # The other compiled functions have their arguments in the order of ours.
            theirs = inspect.signature(self.ours).parameters.values()
        placed = [it for it in theirs if it.kind <= it.POSITIONAL_OR_KEYWORD]
        self.required = [it.name for it in placed if it.default is it.empty]
        self.optional = [it.name for it in placed if it.default is not it.empty]
        own = inspect.signature(self.ours).parameters
        #: The arguments that our function lacks, with their defaults.
        self.lacking = {
            it.name: it.default
            for it in theirs
            if it.default is not it.empty and it.name not in own
        }

    def __call__(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        count = len(self.required)
        if len(args) == count and not kwargs:
            return self.ours(*args)
        named = dict(kwargs)
        if len(args) < count:
            args += tuple([named.pop(name) for name in self.required[len(args) :] if name in named])
        elif self.optional:
            named.update(zip(self.optional[: len(args) - count], args[count:], strict=True))
            args = args[:count]

        out = named.get("out")
        if isinstance(out, SparseArray):
            others = {name: value for name, value in named.items() if name != "out"}
            if not _has_sparse((*args, *others.values())):
                return ufuncs.store(self.function(*args, **others, out=out.todense()), out)
        taken = {name: value for name, value in named.items() if self._takes(name, value)}
        result = self.ours(*args, **taken)
        if out is None or "out" in taken:
            return result
        return ufuncs.store(result, out, named.get("casting", "same_kind"))

    def _takes(self, name: str, value: Any) -> bool:
        if value is _ABSENT or name in IMMATERIAL.get(self.function, ()):
            return False
        if name not in self.lacking:
            return True
        if name == "out" or _is_default(value, True if name == "where" else self.lacking[name]):
            return False
        raise TypeError(
            f"numpy's {self.function.__name__} takes no `{name}` with a sparse array; leave it "
            "out, or call todense first"
        )


translation = functools.cache(Translation)


def dispatch(function: Callable[..., Any], args: Any, kwargs: dict[str, Any]) -> Any:
    return translation(function)(tuple(args), kwargs) if function in FUNCTIONS else NotImplemented
