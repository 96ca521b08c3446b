"""The solvers, against SciPy's direct one."""

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg

import tenuis as sparse
from tenuis import solve

RNG = np.random.default_rng(0)
OFF = scipy.sparse.random_array((300, 300), density=0.02, rng=RNG)
A = (OFF + OFF.T + scipy.sparse.diags_array(1 + (OFF + OFF.T).sum(1))).tocsc()
B = RNG.normal(size=300)
X = scipy.sparse.linalg.spsolve(A, B)


@pytest.mark.parametrize("solver", [solve.cg, solve.gmres, solve.neumann])
@pytest.mark.parametrize(("dtype", "error"), [(np.float64, 1e-7), (np.float32, 1e-4)])
def test_solutions_are_scipys(solver, dtype, error):
    for a in (A, sparse.COO(A), sparse.CSC(A)):
        found = solver(a.astype(dtype), B.astype(dtype))
        assert found.converged and found.solution.dtype == dtype
        np.testing.assert_allclose(found.solution, X, atol=error)
    assert solver(A, B, initial=X).iterations == 0
    assert solver(A, B, callback=lambda i, _: i == 2).outcome == "stopped"


def test_one_entry_and_the_diagnostics_are_numpys():
    assert abs(solve.entry(A, B, -3) - X[-3]) <= 1e-8 * abs(X).max()
    radius = abs(np.linalg.eigvals(np.eye(300) - A.toarray() / A.diagonal()[:, None])).max()
    assert solve.spectral_radius(A) == pytest.approx(radius, rel=0.01)
    assert solve.is_diagonally_dominant(A) and not solve.is_diagonally_dominant(OFF)


def test_a_failure_warns_and_bad_input_raises():
    with pytest.warns(RuntimeWarning, match="diverged"):
        assert not solve.neumann(sparse.asarray([[1, 2], [2, 1]]), [1, 0]).converged
    with pytest.raises(ValueError, match="diagonal"):
        solve.cg(OFF, B)
    with pytest.raises(TypeError):
        solve.cg(A, B * 1j)
