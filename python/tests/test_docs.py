"""Every example in the docstrings and in the manual."""

import ast
import doctest
import importlib
import re
from pathlib import Path

import numpy as np
import pytest

import tenuis

ROOT = Path(__file__).parents[2]
PACKAGE = Path(tenuis.__file__).parent
SOURCES = sorted(str(it.relative_to(PACKAGE)) for it in PACKAGE.rglob("*.py"))


@pytest.mark.parametrize("source", SOURCES)
def test_docstrings_run(source):
    """They are read from the source, since doctest's finder skips a class of another module."""
    name = ".".join(("tenuis", *Path(source).with_suffix("").parts)).removesuffix(".__init__")
    names = vars(importlib.import_module(name)) | {"sparse": tenuis, "np": np}
    text, runner = (PACKAGE / source).read_text(), doctest.DocTestRunner()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            docstring, label = ast.get_docstring(node) or "", getattr(node, "name", name)
            runner.run(doctest.DocTestParser().get_doctest(docstring, names, label, source, 0))
    assert (runner.failures, runner.tries) == (0, len(re.findall(r"^ *>>> ", text, re.MULTILINE)))


def test_every_function_of_our_own_has_an_example():
    public = [getattr(tenuis, name) for name in tenuis.__all__]
    ours = [it for it in public if getattr(it, "__module__", "").startswith("tenuis")]
    functions = [it for it in ours if not (isinstance(it, type) and issubclass(it, Exception))]
    assert len(functions) > 120
    assert [it for it in functions if ">>>" not in (it.__doc__ or "")] == []


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/dask.md", "docs/codes.md"])
def test_the_manual_runs(page, python, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    (tmp_path / "fixtures").symlink_to(ROOT / "fixtures")
    python("\n".join(blocks), cwd=tmp_path)
