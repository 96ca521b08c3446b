"""Living in a process: imports, threads, forks, signals and a lack of memory."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import tenuis as sparse

linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc or sets a limit")


def test_only_numpy_is_imported(python):
    program = """
        import sys, tenuis
        x = tenuis.eye(4)
        (x @ x + x).sum(axis=0)[1], repr(x)
        print(*sorted({"sparse", "numba", "scipy", "dask", "pandas", "xarray"} & set(sys.modules)))
    """
    assert python(program) == ""


@pytest.mark.parametrize("imports", ["tenuis, dask.array", "dask.array, tenuis"])
def test_dask_knows_our_arrays_in_either_order(python, imports):
    program = f"""
        import {imports}
        print(type(tenuis.eye(4) + dask.array.from_array(tenuis.eye(4), 2)).__name__)
    """
    assert python(program) == "Array"


@pytest.mark.parametrize("imports", ["tenuis, scipy.sparse.linalg", "scipy.sparse.linalg, tenuis"])
def test_scipys_routines_take_our_arrays_in_either_order(python, imports):
    program = f"""
        import {imports}, scipy.sparse.csgraph
        a = tenuis.asarray([[2.0, 0], [1, 4]], format="csc")
        inverse = scipy.sparse.linalg.spsolve(a, tenuis.eye(2, format="csc"))
        print(inverse.todense().tolist(), scipy.sparse.csgraph.dijkstra(a)[1].tolist())
    """
    assert python(program) == "[[0.5, 0.0], [-0.125, 0.25]] [1.0, 0.0]"


def test_threads_share_arrays():
    x = sparse.random((300, 300, 300), nnz=200_000, random_state=0, data_rvs=np.ones)
    expected = [np.bincount(axis, minlength=300) * 2 for axis in x.coords]

    def totals(i):
        return sparse.moveaxis(x + x, i % 3, 0).sum(axis=(1, 2)).todense()

    with ThreadPoolExecutor(6) as pool:
        for i, found in enumerate(pool.map(totals, range(24))):
            assert found.tolist() == expected[i % 3].tolist()


@linux
def test_a_forked_child_has_threads_of_its_own(python):
    program = """
        import multiprocessing, numpy, tenuis
        x = tenuis.random((1000,) * 3, nnz=300_000, random_state=0, data_rvs=numpy.ones)
        def total(_):
            return float((x.T + x.T).sum())
        total(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(total, range(2)))
    """
    assert python(program) == "[600000.0, 600000.0]"


@linux
@pytest.mark.parametrize(("asked", "started"), [("1", 0), ("3", 3)])
def test_omp_num_threads_is_honoured(python, asked, started):
    program = """
        import os, tenuis
        before = len(os.listdir("/proc/self/task"))
        tenuis.random((1000,) * 3, nnz=300_000, random_state=0).T
        print(len(os.listdir("/proc/self/task")) - before)
    """
    others = {name: it for name, it in os.environ.items() if name != "RAYON_NUM_THREADS"}
    assert python(program, env=others | {"OMP_NUM_THREADS": asked}) == str(started)


@pytest.mark.parametrize(
    "hours_of_work",
    [
        "tenuis.einsum('ab,ac,ad,ae,bc,bd,be,cd,ce,de->', *[x] * 10)",
        "tenuis.cp(x, 50, iterations=10**9, tolerance=0)",
        "tenuis.solve.neumann(ring(10**5), numpy.ones(10**5), iterations=10**12)",
        "tenuis.solve.neumann(ring(4), numpy.ones(4), iterations=10**12)",
    ],
)
def test_ctrl_c_stops_long_work_and_leaves_the_package_usable(python, hours_of_work):
    # The timer's thread can run only if the call has released the GIL.
    program = f"""
        import _thread, threading, numpy, tenuis
        x = tenuis.random((3000, 3000), 0.2, random_state=0, data_rvs=numpy.ones)
        ring = lambda size: tenuis.eye(size) + tenuis.roll(tenuis.eye(size), 1, 0)
        threading.Timer(0.5, _thread.interrupt_main).start()
        try:
            {hours_of_work}
        except KeyboardInterrupt:
            print(int(x.T.sum()))
    """
    assert python(program) == "1800000"


@pytest.mark.parametrize(
    "call",
    [
        lambda: sparse.eye(3, 10**17).todense(),
        lambda: sparse.broadcast_to(sparse.eye(3), (10**17, 3, 3)),
        lambda: sparse.random((10**9, 10**9), 0.5),
        lambda: sparse.eye(10**17),
        lambda: sparse.eye(10**17, 3, format="csr").indptr,
        lambda: sparse.cumsum(sparse.eye(3, 10**17), axis=1),
    ],
)
def test_too_large_is_a_memory_error(call):
    with pytest.raises(MemoryError):
        call()


@linux
def test_running_out_in_the_middle_is_a_memory_error(python):
    program = """
        import resource, tenuis
        x = tenuis.random((5000,) * 3, nnz=4_000_000, random_state=0)
        kept = [x.T]
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20, resource.RLIM_INFINITY))
        try:
            while True:
                kept.append(x.T)
        except MemoryError:
            kept.clear()
            print(x.T.nnz)
    """
    assert python(program) == "4000000"


@linux
def test_every_set_of_vector_instructions_gives_the_same_bits(python):
    program = """
        import hashlib, pickle, numpy as np, tenuis as s
        rng, digest = np.random.default_rng(0), hashlib.sha256()
        for shape in [(300, 200, 100), (2**40, 2**30, 50)]:
            for dtype in ["f8", "f4", "i8", "c16"]:
                values = lambda n: (rng.normal(size=n) * 100).astype(dtype)
                x, y = (s.random(shape, None, 150_000, rng, values) for _ in "xy")
                w = rng.normal(size=(shape[2], 19)).astype(dtype)
                results = [
                    x + y, x * y, x * w[:, 0], x.T, x.sum(0), x.sum(2), x.sum(), x[:, 5:90:3],
                    s.concat([x, y], 1), s.triu(x), s.einsum("ijk,kr->ir", x, w), x.var(2),
                    s.einsum("ijk,ijl->kl", x, x), s.sort(x.real, 2), x.real.argmax(2),
                ]
                digest.update(pickle.dumps(results))
        x = s.random((300, 200, 100), nnz=150_000, random_state=0)
        m = s.unfold(x, 0)
        factors = [rng.random((n, 16)) for n in x.shape]
        results = [m @ m.T, m @ rng.random((20_000, 5)), s.mttkrp(x, factors, 1)]
        digest.update(pickle.dumps(results))
        print(s._native.instruction_set(), digest.hexdigest())
    """
    if sparse._native.instruction_set() is None:
        pytest.skip("only an optimised build for x86-64 has several sets")
    with open("/proc/cpuinfo") as file:
        flags = file.read().split()
    sets = ["plain"] + ["avx2"] * ("avx2" in flags) + ["avx512"] * ("avx512vl" in flags)
    runs = [python(program, env=os.environ | {"TENUIS_SIMD": it}).split() for it in sets]
    assert [ran for ran, _ in runs] == sets
    assert len({digest for _, digest in runs}) == 1
