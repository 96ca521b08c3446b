"""Every example in the docstrings and in the manual."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest

import tenuis

ROOT = Path(__file__).parents[2]
MODULES = ["tenuis", *(it.name for it in pkgutil.walk_packages(tenuis.__path__, "tenuis."))]


def failures(module):
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(module, extraglobs={"sparse": tenuis, "np": np}):
        runner.run(test)
    return runner.failures


@pytest.mark.parametrize("name", [it for it in MODULES if it != "tenuis._native"])
def test_docstrings_run(name):
    assert failures(importlib.import_module(name)) == 0


def test_every_function_of_our_own_has_an_example():
    public = [getattr(tenuis, name) for name in tenuis.__all__]
    ours = [it for it in public if getattr(it, "__module__", "").startswith("tenuis")]
    functions = [it for it in ours if not (isinstance(it, type) and issubclass(it, Exception))]
    assert len(functions) > 120
    assert [it for it in functions if ">>>" not in (it.__doc__ or "")] == []


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/dask.md"])
def test_the_manual_runs(page, python, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    (tmp_path / "fixtures").symlink_to(ROOT / "fixtures")
    python("\n".join(blocks), cwd=tmp_path)
