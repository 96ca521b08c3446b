"""Telling Dask, SciPy and xarray about our arrays, whichever package is imported first.

None has an entry point for this, and importing them takes longer than everything else here. So a
finder watches for their modules. A hook that fails costs only its own convenience.
"""

import importlib
import os
import sys
from importlib.machinery import ModuleSpec
from typing import Any

from . import dask, scipy, xarray

#: The functions to call with each module, once that module has run.
_HOOKS = dask.HOOKS | scipy.HOOKS | xarray.HOOKS


def _register(name: str, module: Any = None) -> None:
    for hook in _HOOKS[name]:
        try:
            # Importing waits for another thread that is still running the module.
            hook(module or importlib.import_module(name))
        except Exception:
            import logging

            # A warning would stop a program that turns warnings into errors.
            logging.getLogger("tenuis").info("cannot hook into %s", name, exc_info=True)


class _Watcher:
    """Finds those modules as usual, and registers once each has run."""

    def __init__(self) -> None:
        #: Another finder may ask all the others too, as that of a second copy of tenuis does.
        self._asking: set[str] = set()

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in _HOOKS or name in self._asking:
            return None
        self._asking.add(name)
        try:
            finders = [it for it in sys.meta_path if hasattr(it, "find_spec")]
            spec = next(filter(None, (it.find_spec(name, path, target) for it in finders)), None)
        finally:
            self._asking.remove(name)
        if spec is not None and hasattr(spec.loader, "exec_module"):
            spec.loader = _Loader(name, spec.loader)  # type: ignore[assignment]
        return spec


class _Loader:
    def __init__(self, name: str, loader: Any) -> None:
        self._name, self._loader = name, loader

    def __getattr__(self, name: str) -> Any:
        return getattr(super().__getattribute__("_loader"), name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _register(self._name, module)


def install() -> None:
    is_off = os.environ.get("TENUIS_HOOKS", "").lower() in ("0", "false", "no", "off")
    if is_off or any(isinstance(it, _Watcher) for it in sys.meta_path):
        return
    sys.meta_path.insert(0, _Watcher())
    for name in _HOOKS:
        if sys.modules.get(name) is not None:
            _register(name)
