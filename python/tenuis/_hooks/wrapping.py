"""Wrapping a function of another package, in a way that changes only the calls with our arrays."""

import functools
from collections.abc import Callable
from typing import Any, TypeAlias

from .._formats import SparseArray

#: A function that is called with a module of another package.
Hook: TypeAlias = Callable[[Any], object]


def is_ours(x: Any) -> bool:
    """Whether `x` is one of our arrays, or a Dask array whose sample of its blocks is."""
    is_dasks = hasattr(type(x), "__dask_graph__")
    return isinstance(getattr(x, "_meta", None) if is_dasks else x, SparseArray)


def _has_ours(*args: Any, **kwargs: Any) -> bool:
    return any(map(is_ours, (*args, *kwargs.values())))


def wrap(name: str, ours: Callable[..., Any], applies: Callable[..., bool] = _has_ours) -> Hook:
    """A hook that sends calls of the function or `Class.method` `name` to `ours`, if it `applies`.

    `ours` takes the function that it wraps, and then the arguments of the call. By default it
    applies if an argument `is_ours`.
    """
    *classes, last = name.split(".")

    def hook(module: Any) -> None:
        owner = functools.reduce(getattr, classes, module)
        theirs = getattr(owner, last)

        @functools.wraps(theirs)
        def wrapper(*args: Any, **kwargs: Any) -> Any:
            if applies(*args, **kwargs):
                return ours(theirs, *args, **kwargs)
            return theirs(*args, **kwargs)

        # A pickle finds a function by its module and its name.
        wrapper.__module__, vars(wrapper)["_tenuis"] = module.__name__, ours
        if getattr(theirs, "_tenuis", None) is not ours:
            setattr(owner, last, wrapper)

    return hook
