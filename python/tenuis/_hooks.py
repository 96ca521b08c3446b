"""Telling Dask, SciPy and xarray about our arrays, whichever package is imported first.

None has an entry point for this, and importing them takes longer than everything else here.
"""

import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: The module and the function of ours to call with each module, once that has run.
_HOOKS = {
    "dask.array": ("._dask_chunks", "register"),
    "distributed.shuffle._core": ("._dask_chunks", "allow_peer_to_peer"),
    "scipy.sparse._sputils": ("._scipy", "register"),
    "xarray.core.indexing": ("._xarray", "register"),
}


def _register(name: str) -> None:
    module, function = _HOOKS[name]
    getattr(importlib.import_module(module, __package__), function)(sys.modules[name])


class _Watcher:
    """Finds those modules as usual, and registers once each has run."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _HOOKS:
            return None
        others = (finder for finder in sys.meta_path if not isinstance(finder, _Watcher))
        spec = next(filter(None, (it.find_spec(name, path, target) for it in others)), None)
        if spec is not None and spec.loader is not None:
            spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
        return spec


class _Loader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _register(module.__name__)


def install() -> None:
    for name in _HOOKS.keys() & sys.modules.keys():
        _register(name)
    if not _HOOKS.keys() <= sys.modules.keys():
        sys.meta_path.insert(0, _Watcher())
