"""The operands of the programs: a COO npz for a sparse one, an npy for a dense one, JSON for a
network and CSV for a table."""

import json
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np
import scipy.sparse
from numpy.random import Generator

from .entries import Entries

SIDE = 500_000
HUB = 100_000
ENTITIES, RELATIONS = 200_000, 50
RING = (3000, 2000, 1000)
MESH = 35

#: The labels and the items of each operand.
Network = list[tuple[Iterable[int], Any]]


def pattern(shape: tuple[int, ...], *coords: Any, rng: Generator | None = None) -> Entries:
    """Ones at the given positions, or values from 0.5 to 1.5 if there is an `rng`."""
    unique = Entries(shape, np.stack(coords), np.ones(len(coords[0]))).canonical().coords
    count = unique.shape[1]
    return Entries(shape, unique, np.asarray(0.5 + rng.random(count)) if rng else np.ones(count))


def graph(scale: int, rng: Generator, lower: bool = False) -> Entries:
    """An R-MAT graph with Graph500's parameters: 16 edges a node, both ways, and no loops."""
    ends = np.zeros((2, 16 << scale), np.int64)
    for _ in range(scale):
        corner = np.searchsorted([0.57, 0.76, 0.95], rng.random(ends.shape[1]))
        ends = 2 * ends + np.stack(np.divmod(corner, 2))
    i, j = rng.permutation(1 << scale)[np.hstack([ends, ends[::-1]])]
    keep = i > j if lower else i != j
    return pattern((1 << scale,) * 2, i[keep], j[keep])


def hub(side: int, _: Generator) -> Entries:
    """Many rows that lead to node 0, or with `side` 1, the way out of it."""
    ends = [np.arange(HUB), np.zeros(HUB, np.int64)]
    return pattern((2 * HUB,) * 2, ends[side], ends[1 - side])


def beyond_hub(rng: Generator) -> Entries:
    """A matrix of which the hub reaches only ten entries."""
    rows = np.r_[rng.integers(0, HUB, 10), rng.integers(HUB, 2 * HUB, 4 * HUB)]
    return pattern((2 * HUB,) * 2, rows, rng.integers(0, 2 * HUB, len(rows)))


def mesh(rng: Generator) -> Entries:
    """The stiffness pattern of a cube of hexahedra, with three unknowns a node: 9.8M entries."""
    line = scipy.sparse.diags_array([1.0] * 3, offsets=[-1, 0, 1], shape=(MESH, MESH))
    nodes = scipy.sparse.kron(scipy.sparse.kron(line, line, "coo"), line, "coo")
    unknowns = scipy.sparse.kron(nodes, np.ones((3, 3)), "coo")
    return pattern(unknowns.shape, *np.array(unknowns.coords, np.int64), rng=rng)


def poisson(_: Generator) -> Entries:
    """The 7-point Laplacian on 100 x 100 x 100 points."""
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(100, 100))
    return Entries.of(scipy.sparse.kronsum(scipy.sparse.kronsum(line, line), line))


def regular_code(checks: int, rng: Generator) -> Entries:
    """Gallager's ensemble: a bit is in one check of each of three bands, and a check has six."""
    bits = np.arange(2 * checks)
    rows = [band * checks // 3 + rng.permutation(bits) // 6 for band in range(3)]
    return pattern((checks, 2 * checks), np.concatenate(rows), np.tile(bits, 3))


def scattered(shape: tuple[int, ...], count: int, skew: float, rng: Generator) -> Entries:
    """A skew above 1 gives a few slices of each axis most of the entries."""
    coords = (rng.permutation(n)[(rng.random(count) ** skew * n).astype(int)] for n in shape)
    return pattern(shape, *coords, rng=rng)


def matrix(rng: Generator) -> Entries:
    rows = np.arange(10 * SIDE) // 10
    return pattern((SIDE, SIDE), rows, rng.integers(0, SIDE, len(rows)), rng=rng)


def stored_positions(rng: Generator, of: Entries) -> Any:
    return of.coords[:, rng.integers(0, len(of.data), 1_000_000)]


def grid(rng: Generator, side: int = 16) -> Network:
    """A factor on each edge of a square lattice."""
    steps = [(node, node + side) for node in range(side * (side - 1))]
    steps += [(node, node + 1) for node in range(side * side) if (node + 1) % side]
    return [(edge, rng.uniform(0.4, 1, (2, 2))) for edge in steps]


def clauses(rng: Generator, variables: int = 700, count: int = 1500) -> Network:
    """The truth tables of clauses, each on three of sixteen neighbouring variables."""
    names = rng.permutation(variables)
    return [
        (
            names[rng.integers(variables - 15) + rng.permutation(16)[:3]],
            (np.arange(8) != rng.integers(8)).reshape(2, 2, 2),
        )
        for _ in range(count)
    ]


def cubic(rng: Generator, nodes: int = 130) -> Network:
    """A tensor on each node of a random graph of degree three, and a label on each edge."""
    while True:
        edges = (rng.permutation(3 * nodes) // 2).reshape(nodes, 3)
        if all(len(set(own)) == 3 for own in edges):
            return [(own, rng.uniform(0.1, 0.6, (2, 2, 2))) for own in edges]


def planted(rng: Generator) -> Entries:
    """A hundredth of a tensor of rank 5, with noise of 0.01."""
    x = scattered((400, 300, 200), 241_000, 1, rng)
    a, b, c = (rng.standard_normal((n, 5))[at] for n, at in zip(x.shape, x.coords, strict=True))
    return Entries(x.shape, x.coords, (a * b * c).sum(1) + rng.normal(0, 0.01, len(a)))


def purchases(rng: Generator) -> Iterable[str]:
    """The lines of a table of ten million rows."""
    yield "user,item,place,amount\n"
    for _ in range(100):
        for user, item, place, cents in rng.integers(
            1, (200_000, 20_000, 50, 900), (10**5, 4)
        ).tolist():
            yield f"user{user},item{item},p{place},{cents / 100}\n"


def dense(*shape: int) -> Callable[[Generator], Any]:
    return lambda rng: rng.uniform(0.5, 1.5, shape)


def indices(*shape: int) -> Callable[[Generator], Any]:
    return lambda rng: rng.integers(0, SIDE, shape)


MAKERS: dict[str, Callable[[Generator], Any]] = {
    **{f"graph{scale}.npz": partial(graph, scale) for scale in (13, 15, 17)},
    "lower12.npz": partial(graph, 12, lower=True),
    "into_hub.npz": partial(hub, 0),
    "out_of_hub.npz": partial(hub, 1),
    "beyond_hub.npz": beyond_hub,
    "square.npz": partial(scattered, (2000, 2000), 40_000, 1),
    "left.npy": dense(2000, 2000),
    "right.npy": dense(2000, 2000),
    "grid.json": grid,
    "clauses.json": clauses,
    "cubic.json": cubic,
    "queries.npz": partial(scattered, (256, ENTITIES), 256, 1),
    "triples.npz": partial(scattered, (ENTITIES, RELATIONS, ENTITIES), 5_000_000, 2),
    "relations.npz": partial(scattered, (RELATIONS,), 12, 1),
    "sources.npy": dense(1 << 15, 32),
    "targets.npy": dense(1 << 15, 32),
    "samples.npz": partial(scattered, RING, 300_000, 2),
    **{f"core{axis}.npy": dense(6, length, 6) for axis, length in enumerate(RING)},
    "matrix.npz": matrix,
    "batches.npy": indices(200, 256),
    "rows.npy": indices(1, 10_000),
    "columns.npy": indices(1, 20),
    "frontiers.npy": indices(100, 20),
    "vector.npy": dense(SIDE),
    "picture.npz": partial(scattered, (5000, 5000), 505_000, 1),
    "mesh.npz": mesh,
    "mesh_vector.npy": lambda rng: rng.random(3 * MESH**3),
    "poisson.npz": poisson,
    "source.npy": lambda rng: rng.random(100**3),
    "code.npz": partial(regular_code, 4050),
    "long_code.npz": partial(regular_code, 32_400),
    "purchases.csv": purchases,
    "ratings.npz": partial(scattered, (200_000, 50_000), 2_000_000, 3),
    "noise.npz": partial(scattered, (50_000, 20_000), 500_000, 1),
    "planted.npz": planted,
    "spread.npz": partial(scattered, (15_000, 15_000, 10_000), 1_500_000, 1),
}


def write(path: Path, seed: int) -> None:
    """Makes the operand that `path` names. Each has a random stream of its own."""
    rng = np.random.default_rng([seed, crc32(path.name.encode())])
    if path.name == "points.npy":
        made = stored_positions(rng, Entries.load(path.with_name("matrix.npz")))
    else:
        made = MAKERS[path.name](rng)
    if path.suffix == ".npz":
        np.savez(path, shape=made.shape, coords=made.coords, data=made.data, fill_value=0.0)
    elif path.suffix == ".npy":
        np.save(path, made)
    elif path.suffix == ".csv":
        with path.open("w") as file:
            file.writelines(made)
    else:
        tables = [(list(map(int, on)), it.shape, (1.0 * it).ravel().tolist()) for on, it in made]
        path.write_text(json.dumps(tables))
