"""An array as a folder: an npz file for each block that has entries, and a manifest.

Each save gives its blocks new names and replaces the manifest last, so that the manifest always
describes files that are whole.
"""

import io
import json
import os
import pathlib
import re
import uuid
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _files, _native, _shapes
from .._engine.entries import is_same
from .._errors import FormatError
from .._formats import COO, base
from .._types import Array, Path, Shape
from . import _exchange
from ._arrays import as_dask
from ._graph import DaskArray, Graph, blocks, boxes, edges_of, shape_of
from ._paths import local

_MANIFEST, _FORMAT, _VERSION = "manifest.json", "tenuis.dask", 1
_BLOCK_NAME = re.compile(r"block-[0-9a-f]{12}(-\d+)*\.npz")


def _save_block(block: Any, path: pathlib.Path, fill: Array, compressed: bool) -> Any:
    x = base.entries(block).cast(fill.dtype, prune=False)
    if not x.nnz and is_same(x.fill, fill)[0]:
        return None
    buffer = io.BytesIO()
    _files.save(buffer, COO._of(x), "npz", compressed=compressed)
    contents = buffer.getvalue()
    _native.replace(path, contents)
    return {
        "file": path.name,
        "bytes": len(contents),
        "crc32": zlib.crc32(contents),
        "entries": x.nnz,
    }


def _checksum(manifest: dict[str, Any]) -> int:
    rest = {key: value for key, value in manifest.items() if key != "crc32"}
    return zlib.crc32(json.dumps(rest, sort_keys=True, separators=(",", ":")).encode())


def _remove(folder: pathlib.Path, names: set[str]) -> None:
    for name in names:
        (folder / name).unlink(missing_ok=True)


def save(folder: Path, x: DaskArray, *, compressed: bool = True) -> None:
    """Writes an array to a folder that every worker can reach. If that fails, the old array stays.

    >>> import tempfile, tenuis.dask as td
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     td.save(folder, td.from_array(sparse.eye(4), entries=2))
    ...     td.load(folder).compute()
    <COO: shape=(4, 4), dtype=float64, nnz=4, fill_value=0.0>
    """
    x, root = as_dask(x), local(folder)
    if x.dtype.hasobject or x.dtype.names:
        raise TypeError(f"cannot save an array of {x.dtype}")
    graph, edges, fill = Graph(x), edges_of(x), base.entries(x._meta).fill.astype(x.dtype)
    root.mkdir(parents=True, exist_ok=True)
    if (root / _MANIFEST).exists():
        try:
            _parsed(root)
        except FormatError as error:
            raise FormatError(f"{error}; remove it, or save to another folder") from None
    before = {name for name in os.listdir(root) if _BLOCK_NAME.fullmatch(name)}
    prefix, indices = f"block-{uuid.uuid4().hex[:12]}", [at for at, _ in boxes(edges)]
    names = ["-".join([prefix, *map(str, at)]) + ".npz" for at in indices]
    pairs = zip(blocks(x), names, strict=True)
    refs = [graph.add(_save_block, ref, root / name, fill, compressed) for (ref, _), name in pairs]
    try:
        saved = zip(indices, graph.compute(refs), strict=True)
        listed = [{"index": at, **facts} for at, facts in saved if facts]
        if unseen := [it["file"] for it in listed if not (root / it["file"]).exists()]:
            raise OSError(f"a worker wrote {unseen[0]} elsewhere: {root} has to be shared by all")
    except BaseException:
        _remove(root, set(names))
        raise
    manifest = {
        "format": _FORMAT, "version": _VERSION, "dtype": fill.dtype.str,
        "fill_bytes": fill.tobytes().hex(), "edges": edges, "blocks": listed,
    }  # fmt: skip
    manifest["crc32"] = _checksum(manifest)
    _native.replace(root / _MANIFEST, json.dumps(manifest).encode())
    _remove(root, before)


@dataclass(frozen=True)
class _File:
    path: pathlib.Path
    size: int
    crc32: int

    def check(self) -> None:
        if not self.path.is_file():
            raise FormatError(f"the block {self.path} is missing, or was replaced by a later save")
        if (size := self.path.stat().st_size) != self.size:
            raise FormatError(f"the block {self.path} has {size} bytes, not {self.size}")


def _parsed(root: pathlib.Path) -> dict[str, Any]:
    path = root / _MANIFEST
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        is_ours, version = manifest["format"] == _FORMAT, manifest["version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        is_ours = False
    if not is_ours:
        raise FormatError(f"{path} is not the manifest of a saved array")
    if version != _VERSION:
        raise FormatError(f"{path} has format version {version}, and this release reads {_VERSION}")
    return manifest


def _load_block(file: _File, shape: Shape, dtype: Any) -> COO:
    file.check()
    contents = file.path.read_bytes()
    if zlib.crc32(contents) != file.crc32:
        raise FormatError(f"the block {file.path} is damaged: its checksum is wrong")
    x = COO(_files.load(io.BytesIO(contents), "npz", progress=False))
    if (x.shape, x.dtype) != (shape, dtype):
        raise FormatError(f"the block {file.path} is {x!r}, not of shape {shape} and type {dtype}")
    return x


def load(folder: Path) -> DaskArray:
    """The array that `save` wrote. A block is read, and its checksum verified, when it is needed.

    >>> import tenuis.dask as td
    >>> td.load("fixtures/saved/v2/blocks").numblocks
    (2, 1, 1)
    """
    root, graph = local(folder), Graph()
    if root.is_file():
        raise NotADirectoryError(f"{root} is not a folder; open a file with tenuis.dask.read")
    manifest = _parsed(root)
    try:
        if "crc32" in manifest and manifest["crc32"] != _checksum(manifest):
            raise ValueError("its checksum is wrong")
        fill = np.frombuffer(bytes.fromhex(manifest["fill_bytes"]), manifest["dtype"]).reshape(1)
        fill = fill.astype(fill.dtype.newbyteorder("="))
        edges = [list(_shapes.shape_of(axis, len(axis))) for axis in manifest["edges"]]
        if any(len(axis) < 2 or axis[0] != 0 or axis != sorted(axis) for axis in edges):
            raise ValueError("the edges do not rise from zero")
        grid, files = dict(boxes(edges)), {}
        for block in manifest["blocks"]:
            at, name = tuple(block["index"]), block["file"]
            if at not in grid or at in files or not _BLOCK_NAME.fullmatch(name):
                raise ValueError(f"{name!r} at {at} is not a block of this array")
            files[at] = _File(root / name, block["bytes"], block["crc32"])
    except (ValueError, KeyError, TypeError, OverflowError, SyntaxError) as error:
        raise FormatError(f"{root / _MANIFEST} is damaged: {error}") from None
    for file in files.values():
        file.check()
    parts = {
        at: graph.add(_load_block, it, shape_of(grid[at]), fill.dtype) for at, it in files.items()
    }
    return _exchange.as_array("load", graph, parts, edges, fill)
