import subprocess
import sys
import textwrap
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def at_the_root(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])


@pytest.fixture
def python(tmp_path_factory):
    """Runs a program in a new interpreter, and gives what it printed."""

    def run(program, **options):
        script = tmp_path_factory.mktemp("program") / "program.py"
        script.write_text(textwrap.dedent(program))
        command = [sys.executable, script]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
