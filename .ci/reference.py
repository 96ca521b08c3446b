"""Checks that every public function states its cost, and is in the audit."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

#: `benches/compare` times loading and saving, since they need files. The last two take no tensor.
UNAUDITED = re.compile(r"(load|save)(_|$)|interruptible$|use_threads$")


def public_functions() -> set[str]:
    topics = (ROOT / "src/lib.rs").read_text().partition("\ntopics! {")[2].partition("\n}")[0]
    lists = re.findall(r"::\{([^}]*)\}", topics)
    names = (name.strip() for names in lists for name in names.split(","))
    return {name for name in names if re.fullmatch(r"[a-z_0-9]+", name)}


def main() -> None:
    files = (path for path in (ROOT / "src").rglob("*.rs") if path.parent.name != "tenuis")
    source = "\n".join(path.read_text() for path in sorted(files))
    audit = set(re.findall(r"\w+", (ROOT / "benches/audit/calls.rs").read_text()))
    # The macros that define the other functions write the line themselves.
    documented = re.findall(r"((?:^(?:///|#\[).*\n)*)^pub fn (\w+)", source, re.MULTILINE)
    functions = public_functions()
    problems = [
        f"{name} does not state its cost"
        for docs, name in documented
        if name in functions and "**Cost:**" not in docs
    ]
    missing = sorted(name for name in functions - audit if not UNAUDITED.match(name))
    problems += [f"{name} is not in benches/audit" for name in missing]
    if problems or not functions:
        sys.exit("\n".join(problems) or "found no functions")
    print(f"{len(functions)} functions state their cost")


if __name__ == "__main__":
    main()
