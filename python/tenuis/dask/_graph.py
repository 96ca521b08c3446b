"""Writing Dask's task graphs, and running them on whichever scheduler is in use."""

import itertools
import uuid
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import dask.array
from dask.base import get_scheduler
from dask.highlevelgraph import HighLevelGraph

from .._types import Shape

try:
    from dask.task_spec import Alias, DataNode, Task, TaskRef
except ImportError as error:
    raise ImportError(f"Dask {dask.__version__} is too old for tenuis.dask; upgrade it") from error

DaskArray: TypeAlias = Any
#: What stands for the result of a task among the arguments of another.
Ref: TypeAlias = Any
#: A range of positions on each axis.
Box: TypeAlias = tuple[range, ...]
#: Where the blocks start on each axis, and where the last ends.
Edges: TypeAlias = Sequence[Sequence[int]]

#: The most parts that a task combines, or that a block is split into at once.
FAN = 10


def whole(shape: Shape) -> Box:
    return tuple(map(range, shape))


def shape_of(box: Box) -> Shape:
    return tuple(map(len, box))


def overlap(a: Box, b: Box) -> Box:
    return tuple(
        range(max(p.start, q.start), min(p.stop, q.stop)) for p, q in zip(a, b, strict=True)
    )


def edges_of(x: DaskArray) -> list[list[int]]:
    if any(length != length for length in x.shape):
        raise ValueError("the lengths of the blocks are unknown; call compute_chunk_sizes first")
    return [[0, *itertools.accumulate(map(int, lengths))] for lengths in x.chunks]


def boxes(edges: Edges) -> Iterator[tuple[Shape, Box]]:
    """The index and the box of each block of a grid."""
    ranges = [list(itertools.starmap(range, itertools.pairwise(axis))) for axis in edges]
    indices = itertools.product(*(range(len(axis)) for axis in ranges))
    return zip(indices, itertools.product(*ranges), strict=True)


def blocks(x: DaskArray) -> list[tuple[Ref, Box]]:
    return [(TaskRef((x.name, *index)), box) for index, box in boxes(edges_of(x))]


def current_client() -> Any:
    """The client of the cluster that computations go to, or `None`."""
    return getattr(get_scheduler(), "__self__", None)


class Graph:
    """Tasks, which may use the results of each other and of some Dask collections."""

    def __init__(self, *collections: Any) -> None:
        self._collections = collections
        self._tasks: dict[Any, Any] = {}
        self._homes: dict[Any, list[str]] = defaultdict(list)
        self._token = uuid.uuid4().hex

    def _key(self, title: str, home: str | None) -> tuple[str, int]:
        key = f"{title.strip('_')}-{self._token}", len(self._tasks)
        if home is not None:
            self._homes[key] = [home]
        return key

    def add(self, function: Callable[..., Any], *arguments: Any, home: str | None = None) -> Ref:
        """A task. `persist` gives it to the worker `home`, unless that is gone or far behind."""
        key = self._key(function.__name__, home)
        self._tasks[key] = Task(key, function, *arguments)
        return TaskRef(key)

    def data(self, value: Any, home: str | None = None) -> Ref:
        """A value that goes to a worker once, however many tasks there use it."""
        key = self._key("data", home)
        self._tasks[key] = DataNode(key, value)
        return TaskRef(key)

    def tree(
        self, function: Callable[..., Any], parts: Sequence[Ref], home: str | None = None
    ) -> Ref:
        """Combines one or more parts in order, with a function that takes any number of them."""
        while len(parts) > 1:
            batches = [parts[at : at + FAN] for at in range(0, len(parts), FAN)]
            parts = [self.add(function, *it, home=home) if len(it) > 1 else it[0] for it in batches]
        return parts[0]

    def _layered(self, name: str, more: Mapping[Any, Any]) -> Any:
        return HighLevelGraph.from_collections(name, self._tasks | dict(more), self._collections)

    def array(self, title: str, parts: Mapping[Shape, Ref], edges: Edges, meta: Any) -> DaskArray:
        """The array of these blocks. It is the last thing to be made of a graph."""
        name = f"{title}-{uuid.uuid4().hex}"
        uses = Counter(key for task in self._tasks.values() for key in task.dependencies)
        uses.update(ref.key for ref in parts.values())
        named = {}
        for index, ref in parts.items():
            # A task that nothing else needs becomes the block itself, since an alias is a task too.
            key, task = (name, *index), self._tasks.get(ref.key)
            if task is None or uses[ref.key] > 1:
                named[key] = Alias(key, ref.key)
            else:
                named[key] = self._tasks.pop(ref.key).substitute({}, key)
        chunks = tuple(tuple(b - a for a, b in itertools.pairwise(axis)) for axis in edges)
        return dask.array.Array(self._layered(name, named), name, chunks, meta=meta)

    def _run(self, get: Callable[..., Any], refs: Sequence[Ref], **options: Any) -> list[Any]:
        if not refs:
            return []
        keys = [ref.key for ref in refs]
        return list(get(self._layered(self._token, {}).cull(set(keys)), keys, **options))

    def compute(self, refs: Sequence[Ref], scheduler: str | None = None) -> list[Any]:
        return self._run(get_scheduler(scheduler=scheduler, cls=dask.array.Array), refs)

    def persist(self, refs: Sequence[Ref]) -> list[Any]:
        """Results that later graphs take as arguments: futures on a cluster, or else values."""
        if (client := current_client()) is None:
            return self.compute(refs)
        with dask.annotate(workers=self._homes.__getitem__, allow_other_workers=True):
            return self._run(client.get, refs, sync=False)
