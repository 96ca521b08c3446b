"""Checks the imports of `src/`: they point down the list of layers, and no files form a circle.

An import counts towards the file that defines the item, whichever re-exports lead there. Unit tests
and imports that only serve links in the documentation do not count.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

LAYERS = """manual interop table io decompose solve gf2 matrix contract ops format kernel shape
element error"""

Name = tuple[str, ...]

USE = re.compile(r"^\s*(pub(?:\([^)]*\))? )?use ([^;]+);", re.MULTILINE)
INLINE_PATH = re.compile(r"\b(?:crate|super)(?:::\w+)+")
IGNORED = re.compile(
    r"//.*|#\[doc = .*|#\[cfg\(doc\)\]\s*use [^;]+;|#\[cfg\(test\)\]\s*mod \w+ \{[\s\S]*"
)


def leaves(tree: str) -> Iterator[tuple[str, Name]]:
    """The name that each item of a `use` tree gets, and its path."""
    prefixes: list[Name] = [()]
    for text, mark in re.findall(r"([^{},]*)([{},]|$)", tree):
        written, _, alias = text.strip().partition(" as ")
        path = prefixes[-1] + tuple(filter(None, written.split("::")))
        if mark == "{":
            prefixes.append(path)
            continue
        if written:
            path = path[:-1] if path[-1] == "self" else path
            yield alias or path[-1], path
        if mark == "}":
            prefixes.pop()


class Crate:
    def __init__(self, root: Path) -> None:
        self.files: dict[Name, Path] = {}
        for file in sorted(root.rglob("*.rs")):
            parts = file.relative_to(root).with_suffix("").parts
            if parts[0] != "bin" and not any(part.endswith("tests") for part in parts):
                self.files[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = file
        self.code = {name: IGNORED.sub("", file.read_text()) for name, file in self.files.items()}
        self.scopes = {
            module: dict(leaf for _, tree in USE.findall(code) for leaf in leaves(tree))
            for module, code in self.code.items()
        }

    def home(self, module: Name, path: Name) -> Name | None:
        """The module that defines what `path` means in `module`, unless it is another crate's."""
        known = path[0] in ("crate", "super", "self") or (*module, path[0]) in self.files
        if not known:
            return None
        for i, part in enumerate(path):
            if part in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[part]
            elif (*module, part) in self.files:
                module = (*module, part)
            elif len(self.scopes[module].get(part, ())) > 1:
                return self.home(module, self.scopes[module][part] + path[i + 1 :])
            else:
                break
        return module

    def paths(self, module: Name) -> Iterator[Name]:
        """What a module's code names. A re-export that the module does not use is left out."""
        code = self.code[module]
        body = re.sub(r"\bmod \w+;", "", USE.sub("", code))
        for visibility, tree in USE.findall(code):
            for name, path in leaves(tree):
                members = re.findall(rf"(?<![\w:]){re.escape(name)}::(\w+)", body)
                yield from ((*path, member) for member in members)
                used = re.search(rf"(?<![\w:.]){re.escape(name)}\b", body)
                if not members and (used or not visibility):
                    yield path
        for child in (it[-1] for it in self.files if it and it[:-1] == module):
            yield from ((child, it) for it in re.findall(rf"(?<![\w:]){child}::(\w+)", body))
        yield from (tuple(it.split("::")) for it in INLINE_PATH.findall(body))


def problems(crate: Crate) -> Iterator[str]:
    layers, graph = LAYERS.split(), dict[Path, set[Path]]()
    for module, file in crate.files.items():
        graph[file] = set()
        for path in crate.paths(module) if module else ():
            home = crate.home(module, path)
            if home is None or home == module:
                continue
            graph[file].add(crate.files[home])
            if not home or (path[0] == "crate" and path[1] not in layers):
                yield f"{file} imports {'::'.join(path)} through lib.rs"
            elif layers.index(home[0]) < layers.index(module[0]):
                yield f"{file} imports {crate.files[home]}, which is in a higher layer"
        if "rayon::" in crate.code[module] and file.name not in ("parallel.rs", "pool.rs"):
            yield f"{file} calls rayon itself"
    while True:
        try:
            graphlib.TopologicalSorter(graph).prepare()
            return
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            yield "a circle: " + " -> ".join(map(str, circle))
            graph[circle[0]].remove(circle[1])


if __name__ == "__main__":
    sys.exit("\n".join(dict.fromkeys(problems(Crate(Path("src"))))) or None)
