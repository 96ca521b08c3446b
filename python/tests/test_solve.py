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


def test_entry_converges_wherever_the_series_does():
    a = np.array([[1, -0.4, 0.9], [-0.9, 1, -0.4], [-0.9, -0.7, 1]])
    expected = np.linalg.solve(a, np.ones(3))
    found = solve.entry(sparse.COO(a), np.ones(3), 0)
    assert abs(found - expected[0]) <= 1e-8 * abs(expected).max()


def poisson(side, dtype=float):
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return scipy.sparse.kronsum(line, line).astype(dtype)


def test_a_tolerance_below_rounding_stagnates():
    with pytest.warns(RuntimeWarning, match="stagnated"):
        solve.cg(poisson(12), np.sin(np.arange(144)), tolerance=0)


def test_the_default_tolerance_is_within_reach_of_float32():
    assert solve.cg(poisson(100, "f4"), np.ones(10_000, "f4")).converged


@pytest.mark.parametrize("scale", [1e-170, 1e170])
@pytest.mark.parametrize("method", [solve.cg, solve.gmres])
def test_the_scale_of_the_matrix_does_not_matter(method, scale):
    a, b = poisson(5), np.sin(np.arange(25))
    found = method(a * scale, b, jacobi=False).solution
    np.testing.assert_allclose(found * scale, np.linalg.solve(a.toarray(), b), atol=1e-6)
