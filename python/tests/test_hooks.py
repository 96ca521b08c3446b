"""Importing tenuis never breaks another package, of whatever version."""

import os

import pytest

#: Each hooked function, on the package's own arrays.
THEIR_OWN = """
import cloudpickle, numpy as np, dask.array as da, distributed.shuffle._core, xarray
import scipy.sparse, scipy.sparse.linalg as linalg
x, a = da.from_array(np.arange(6.0), 2), scipy.sparse.csc_array([[2.0, 0], [0, 4]])
assert da.compute(x.var(), x.argmax(), da.nanmean(x)) == (35 / 12, 5, 2.5)
assert b"tenuis" not in cloudpickle.dumps((x.var(), x.argmax(), da.reductions.reduction))
assert linalg.inv(a).toarray().tolist() == [[0.5, 0], [0, 0.25]]
assert np.allclose(linalg.expm(a).diagonal(), linalg.expm_multiply(a, np.ones(2)))
assert xarray.DataArray([7], {"i": [0]}).reindex(i=[0, 1], fill_value=1).data.tolist() == [7, 1]
assert distributed.shuffle._core._mean_shard_size([np.ones(2)]) == 16
"""

#: It prints whether Dask's hooks and SciPy's are in place.
OURS = """
print(da.chunk_types.is_valid_chunk_type(tenuis.COO))
print(scipy.sparse._sputils.is_pydata_spmatrix(tenuis.eye(2)))
"""

AGAIN = """
import importlib, sys, tenuis
importlib.reload(tenuis)
for name in [it for it in sys.modules if it.partition(".")[0] == "tenuis"]:
    del sys.modules[name]
import tenuis
"""

RELOADED = """
import importlib
for module in (tenuis._hooks, tenuis, da.reductions, da, scipy.sparse._sputils, tenuis):
    importlib.reload(module)
vast = da.from_array(tenuis.eye(4, 10**6), (3, -1), name=False)
assert vast.argmax(0).compute().data.tolist() == [1, 2, 3]
"""

#: One finder has no `find_spec`, and the other asks every finder again, as tracing tools do.
FINDERS = """
import importlib.util, sys
class Legacy:
    def find_module(self, *_):
        return None
class Tracer:
    busy = set()
    def find_spec(self, name, path=None, target=None):
        if name not in self.busy and name not in sys.modules:
            self.busy.add(name)
            return importlib.util.find_spec(name)
sys.meta_path[:0] = [Tracer(), Legacy()]
import tenuis
"""

ORDERS = {
    "before": "import tenuis" + THEIR_OWN,
    "after": THEIR_OWN + "import tenuis" + THEIR_OWN,
    "twice": AGAIN + THEIR_OWN + AGAIN + THEIR_OWN,
    "reloaded": "import tenuis" + THEIR_OWN + RELOADED,
    "among other finders": FINDERS + THEIR_OWN,
}


@pytest.mark.parametrize("order", ORDERS)
def test_other_packages_work_and_are_hooked_however_tenuis_is_imported(order, python):
    assert python(ORDERS[order] + OURS).split() == ["True", "True"]


def test_a_hook_that_fails_costs_only_itself(python):
    program = """
        import logging, sys, warnings, dask.array as da, scipy.sparse.linalg
        del da.dispatch.tensordot_lookup, scipy.sparse.linalg._matfuncs._expm
        sys.modules["xarray.core.indexing"] = sys.modules["scipy.sparse.blocked"] = None
        logging.basicConfig(stream=sys.stdout, format="%(name)s: %(message)s", level="INFO")
        warnings.simplefilter("error")
        import tenuis
        print(da.dispatch.concatenate_lookup.dispatch(tenuis.COO).__module__)
        print(scipy.sparse.linalg.inv(tenuis.eye(2) * 2).data)
    """
    lines = python(program).splitlines()
    assert "tenuis: cannot hook into dask.array" in lines
    assert lines[-2:] == ["tenuis._hooks.dask", "[0.5 0.5]"]


def test_the_hooks_can_be_turned_off(python):
    program = """
        import sys, dask.array as da, scipy.sparse._sputils
        modules = [da.reductions, scipy.sparse._sputils]
        before = [list(sys.meta_path), *(dict(vars(it)) for it in modules)]
        import tenuis
        print(before == [sys.meta_path, *map(vars, modules)])
        print(da.chunk_types.is_valid_chunk_type(tenuis.COO))
    """
    assert python(program, env=os.environ | {"TENUIS_HOOKS": "0"}).split() == ["True", "False"]


def test_a_bundler_finds_every_hook_by_its_import_statement(python):
    program = """
        import modulefinder, pathlib, tenuis
        root = pathlib.Path(tenuis.__file__).parent
        others = ["dask", "numpy", "pandas", "pyarrow", "scipy", "xarray"]
        finder = modulefinder.ModuleFinder([str(root.parent)], excludes=others)
        finder.import_hook("tenuis")
        names = {f"tenuis._hooks.{it.stem}" for it in (root / "_hooks").glob("[a-z]*.py")}
        print(len(names) > 2, names - finder.modules.keys())
    """
    assert python(program) == "True set()"
