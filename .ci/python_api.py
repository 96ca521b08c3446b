"""Checks that every public name and argument of one tree's Python package is in another's.

    python .ci/python_api.py RELEASED_FOLDER TODAYS_FOLDER

Each folder holds the source of `tenuis`, which is imported without its compiled part.
"""

import importlib
import inspect
import multiprocessing
import sys
from collections.abc import Iterator
from inspect import Parameter
from typing import Any
from unittest.mock import MagicMock

MODULES = ["tenuis", "tenuis.dask", "tenuis.lib.stride_tricks", "tenuis.solve", "tenuis.tensorly"]

#: Defaults that have changed although the calls that leave them out give what they gave.
EQUIVALENT = {"tenuis.read_csv has changed the default of header from True to 'infer'"}

#: A parameter's name, its kind, and the text of its default if it has one.
Argument = tuple[str, int, str | None]
Api = dict[str, list[Argument] | None]

BY_PLACE = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
BY_NAME = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
ANY_NUMBER = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def is_ours(item: Any) -> bool:
    return str(getattr(item, "__module__", "")).startswith("tenuis")


def arguments(item: Any) -> list[Argument] | None:
    if not (callable(item) and is_ours(item)):
        return None
    try:
        parameters = inspect.signature(item).parameters.values()
    except ValueError:  # A class that inherits a built-in constructor has none to show.
        return None
    return [
        (
            it.name,
            int(it.kind),
            None if it.default is it.empty else repr(it.default).split(" at ")[0],
        )
        for it in parameters
    ]


def describe(folder: str) -> Api:
    sys.path.insert(0, folder)
    sys.modules["tenuis._native"] = MagicMock(__version__="0", cores=lambda: 1)
    api = Api()
    for module in map(importlib.import_module, MODULES):
        assert str(module.__file__).startswith(folder), f"{module} is not from {folder}"
        own = [name for name, it in vars(module).items() if is_ours(it) and name[0] != "_"]
        own = [name for name in own if getattr(module, name).__module__ == module.__name__]
        for name in getattr(module, "__all__", own):
            item = getattr(module, name)
            api[f"{module.__name__}.{name}"] = arguments(item)
            if inspect.isclass(item) and is_ours(item):
                for member in dir(item):
                    value = getattr(item, member, None)
                    if member[0] != "_" or (member.endswith("__") and inspect.isfunction(value)):
                        api[f"{module.__name__}.{name}.{member}"] = arguments(value)
    return api


def changes(old: list[Argument], new: list[Argument]) -> Iterator[str]:
    """The ways in which a call that `old` takes could fail, or mean something else, with `new`."""
    kinds, places = {kind for _, kind, _ in new}, [it for it in new if it[1] in BY_PLACE]
    names, matched = {it[0]: it for it in new if it[1] in BY_NAME}, set()
    for place, (name, kind, default) in enumerate(old):
        if kind in ANY_NUMBER:
            # Which keywords a function accepted cannot be seen, so it may come to list them.
            is_listed = kind == Parameter.VAR_KEYWORD and names.keys() - {it[0] for it in old}
            if kind not in kinds and not is_listed:
                yield f"no longer takes any number of {name}"
            continue
        found = [places[place] if place < len(places) else None] if kind in BY_PLACE else []
        found += [names.get(name)] if kind in BY_NAME and name != "self" else []
        if found[0] is None or found[0] != found[-1]:
            yield f"has lost or moved its argument {name}"
        elif default not in (None, found[0][2]):
            yield f"has changed the default of {name} from {default} to {found[0][2]}"
        matched.add(found[0])
    required = (it for it in new if it[2] is None and it[1] not in ANY_NUMBER)
    yield from (f"needs the new argument {it[0]}" for it in required if it not in matched)


def breaks(old: Api, new: Api) -> Iterator[str]:
    for name, before in old.items():
        if name not in new:
            yield f"{name} is gone"
        elif before is not None and (after := new[name]) is not None:
            yield from (f"{name} {change}" for change in changes(before, after))


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        released, today = pool.map(describe, sys.argv[1:], chunksize=1)
    if problems := [it for it in breaks(released, today) if it not in EQUIVALENT]:
        sys.exit("\n".join(problems))
    print(f"{len(released)} released Python names keep their arguments")
