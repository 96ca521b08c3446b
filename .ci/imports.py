"""Checks that imports point down the lists of layers, and that no files form a circle.

In the crate and the binding, an import counts towards the file that defines the item, whichever
re-exports lead there. Unit tests and imports that only serve links in the documentation do not
count. In the Python package, the imports count that run when a module is imported.
"""

import ast
import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

LAYERS = """manual interop table io decompose solve gf2 matrix contract ops format kernel shape
element error"""
# A name that is not listed is a module at the top of the package, in the layer of the `*`.
PACKAGE_LAYERS = """__init__ dask tensorly _dask_reductions _hooks _numpy * _functions _formats
_engine _progress _threads _shapes _errors _types"""

Name = tuple[str, ...]
Graph = dict[Path, set[Path]]

USE = re.compile(r"^\s*(pub(?:\([^)]*\))? )?use ([^;]+);", re.MULTILINE)
INLINE_PATH = re.compile(r"\b(?:crate|super)(?:::\w+)+")
IGNORED = re.compile(
    r"//.*|#\[doc = .*|#\[cfg\(doc\)\]\s*use [^;]+;|#\[cfg\(test\)\]\s*mod \w+ \{[\s\S]*"
    r"|crate::export!"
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


def crate_problems(root: Path, layers: list[str]) -> Iterator[str]:
    """What is wrong with a crate. The binding has no `layers`."""
    crate, graph = Crate(root), Graph()
    for module, file in crate.files.items():
        graph[file] = set()
        for path in crate.paths(module) if module else ():
            home = crate.home(module, path)
            if home is None or home == module:
                continue
            graph[file].add(crate.files[home])
            if not home or (path[0] == "crate" and path[1:2] not in crate.files):
                yield f"{file} imports {'::'.join(path)} through lib.rs"
            elif layers and layers.index(home[0]) < layers.index(module[0]):
                yield f"{file} imports {crate.files[home]}, which is in a higher layer"
        if "rayon::" in crate.code[module] and file.name not in ("parallel.rs", "pool.rs"):
            yield f"{file} calls rayon itself"
    yield from circles(graph)


def imported(node: ast.AST, folder: Name) -> Iterator[Name]:
    """The full names that a module in `folder` imports, outside functions and type checking."""
    if isinstance(node, ast.Import):
        yield from (tuple(it.name.split(".")) for it in node.names)
    elif isinstance(node, ast.ImportFrom):
        start = folder[: len(folder) + 1 - node.level] if node.level else ()
        start += tuple(node.module.split(".") if node.module else ())
        yield from ((*start, it.name) for it in node.names)
    elif not isinstance(node, ast.FunctionDef):
        is_for_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
        for child in getattr(node, "orelse", []) if is_for_types else ast.iter_child_nodes(node):
            yield from imported(child, folder)


def package_problems(root: Path, layers: list[str]) -> Iterator[str]:
    def layer(file: Path) -> int:
        top = Path(file.relative_to(root).parts[0]).stem
        return layers.index(top if top in layers else "*")

    files, graph = dict[Name, Path](), Graph()
    for file in sorted(root.rglob("*.py")):
        module = file.parent if file.stem == "__init__" else file.with_suffix("")
        files[module.relative_to(root.parent).parts] = file
    for file in files.values():
        graph[file] = set()
        for name in imported(ast.parse(file.read_text()), file.relative_to(root.parent).parts[:-1]):
            home = files.get(name) or files.get(name[:-1])
            if home and name[1:2] != ("_native",):
                graph[file].add(home)
                if layer(home) < layer(file):
                    yield f"{file} imports {home}, which is in a higher layer"
    yield from circles(graph)


def circles(graph: Graph) -> Iterator[str]:
    while True:
        try:
            graphlib.TopologicalSorter(graph).prepare()
            return
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            yield "a circle: " + " -> ".join(map(str, circle))
            graph[circle[0]].remove(circle[1])


if __name__ == "__main__":
    found = [
        *crate_problems(Path("src"), LAYERS.split()),
        *crate_problems(Path("python/src"), []),
        *package_problems(Path("python/tenuis"), PACKAGE_LAYERS.split()),
    ]
    sys.exit("\n".join(dict.fromkeys(found)) or None)
