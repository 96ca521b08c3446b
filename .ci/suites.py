"""Runs the tests that come in the wheels of pydata/sparse, Dask, xarray and TensorLy on tenuis.

    python .ci/suites.py [SUITE ...] [-- PYTEST_OPTIONS]

`suites.toml` says where each suite is, and which of its tests fail and why. Any other failure is an
error. So is a listed test that passes or no longer exists, and so are fewer passes than are listed.
"""

import importlib
import importlib.machinery
import importlib.metadata
import importlib.util
import itertools
import os
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pytest

import tenuis

SUITES: dict[str, Any] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())

#: The one module of pydata/sparse that is really loaded, for the assertions that its tests use.
ASSERTIONS = "sparse.numba_backend._utils"


def installed(distribution: str, path: str) -> Path:
    return Path(str(importlib.metadata.distribution(distribution).locate_file(path)))


class Alias(ModuleType):
    """pydata/sparse or one of its private modules, with tenuis's names in it."""

    __version__ = importlib.metadata.version("sparse")
    NEP18_ENABLED = IS_NUMPY2 = True

    def __getattr__(self, name: str) -> Any:
        if name in ("numba_backend", "_compressed", "indexing"):
            return importlib.import_module(f"{self.__name__}.{name}")
        return getattr(tenuis, name)


class Aliases:
    """Answers every import of `sparse`, and of a module below it."""

    def find_spec(self, name: str, *_: Any) -> importlib.machinery.ModuleSpec | None:
        if name == ASSERTIONS:
            source = installed("sparse", name.replace(".", "/") + ".py")
            return importlib.util.spec_from_file_location(name, source)
        if name.partition(".")[0] != "sparse":
            return None
        return importlib.machinery.ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: importlib.machinery.ModuleSpec) -> ModuleType:
        return Alias(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


class Verdict:
    """A pytest plugin that compares what happened with a suite's list."""

    def __init__(self, suite: dict[str, Any]) -> None:
        self.suite = suite
        self.passed: set[str] = set()
        self.failed: dict[str, str] = {}

    def pytest_collectreport(self, report: pytest.CollectReport | pytest.TestReport) -> None:
        if report.failed:
            self.failed[report.nodeid] = report.longreprtext

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.pytest_collectreport(report)
        if report.when == "call" and report.passed:
            self.passed.add(report.nodeid)

    def problems(self, is_whole: bool) -> list[str]:
        problems, new, passed = [], dict(self.failed), self.passed - self.failed.keys()
        listed = {it: group for group in self.suite.get("failures", []) for it in group["tests"]}
        for pattern, group in listed.items():
            # A name stands for all its cases, and a star for any text.
            escaped = re.escape(pattern).replace(r"\*", ".*")
            matches = re.compile(rf"(.*::)?{escaped}(\[.*)?", re.DOTALL).fullmatch
            if not group.get("may_pass"):
                problems += [f"{it} passes, and is listed" for it in filter(matches, passed)]
            if is_whole and not any(map(matches, self.failed)):
                problems.append(f"no test that fails is called {pattern}")
            new = {name: text for name, text in new.items() if not matches(name)}
        problems += [f"{name} fails:\n{text}" for name, text in new.items()]
        if is_whole and len(passed) < self.suite["passes"]:
            problems.append(f"only {len(passed)} tests pass, and {self.suite['passes']} should")
        return problems


def seed_everything() -> None:
    """Gives the tests the same random arrays on every run, though most ask for no seed."""
    make, seeds = np.random.default_rng, itertools.count()
    np.random.default_rng = lambda seed=None: make(next(seeds) if seed is None else seed)
    np.random.seed(0)


def run(name: str, options: list[str]) -> bool:
    """Runs one suite in this process, which cannot import pydata/sparse afterwards."""
    suite = SUITES[name]
    seed_everything()
    # Dask is imported while there is no `sparse`, or it would register our types as that package's.
    sys.modules["sparse"] = None  # type: ignore[assignment]
    importlib.import_module("dask.array")
    del sys.modules["sparse"]
    sys.meta_path.insert(0, Aliases())

    tests = installed(suite["distribution"], suite["path"])
    root = tests if tests.is_dir() else tests.parent
    if suite["distribution"] == "sparse":
        # In their own folder, the tests would be imported as a part of the aliased package.
        root = Path.cwd()
        for file in set(tests.glob("*.py")) - {tests / "__init__.py"}:
            (root / file.name).write_bytes(file.read_bytes())
        tests = root
    verdict = Verdict(suite)
    place = [str(tests), "-c", os.devnull, f"--rootdir={root}", f"--confcutdir={root.parents[1]}"]
    manner = "--runxfail --continue-on-collection-errors --tb=short --no-summary -qq"
    status = pytest.main([*place, *manner.split(), "-p", "no:cacheprovider", *options], [verdict])
    problems = verdict.problems(is_whole=not options)
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
        problems.append(f"pytest ended with {status!r}")
    print(*problems, f"{name}: {len(verdict.passed)} pass, {len(verdict.failed)} fail", sep="\n")
    return not problems


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["--here"]:
        return not run(arguments[1], arguments[2:])
    end = arguments.index("--") if "--" in arguments else len(arguments)
    names, options, wrong = arguments[:end] or list(SUITES), arguments[end + 1 :], []
    if unknown := set(names) - SUITES.keys():
        sys.exit(f"the suites are {', '.join(SUITES)}, not {', '.join(unknown)}")
    # Some suites take their cases from sets. The children have to find the same tenuis.
    search = [str(Path(tenuis.__file__).parents[1]), *filter(None, [os.getenv("PYTHONPATH")])]
    environment = os.environ | {"PYTHONHASHSEED": "0", "PYTHONPATH": os.pathsep.join(search)}
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, str(Path(__file__).resolve()), "--here", name, *options]
            if subprocess.run(command, cwd=folder, env=environment).returncode:
                wrong.append(name)
    if wrong:
        print(f"not as .ci/suites.toml lists: {', '.join(wrong)}", file=sys.stderr)
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
