"""CVXPY's own tests of a solver, as its package ships them, and what they leave out."""

import inspect

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as helpers

from gdp.cvxpy import GDP

# test_lp_7 is for the multiple precision of SDPA, and imports that solver.
STANDARD = [
    pytest.param(test, id=f"{group}.{name}")
    for group, tests in inspect.getmembers(helpers, inspect.isclass)
    if group.startswith("StandardTest")
    for name, test in inspect.getmembers(tests)
    if name.startswith("test_") and name != "test_lp_7"
]


def test_the_standard_tests_are_found():
    assert len(STANDARD) > 40


@pytest.mark.parametrize("test", STANDARD)
def test_standard(test):
    test(solver=GDP())


def every_cone(seed):
    """Return a problem in which a cone of each kind binds."""
    random = np.random.default_rng(seed)
    x, t, S = cp.Variable(4), cp.Variable(3), cp.Variable((3, 3), symmetric=True)
    A = random.normal(size=(3, 3))
    constraints = [
        cp.SOC(2 + x[0] / 2, x[1:]),
        cp.ExpCone(x[:2], np.ones(2), t[:2]),
        cp.PowCone3D(t[0], t[1], t[2] + 1, 0.3),
        cp.PowConeND(cp.hstack([t[0], t[1], 3 - x[2]]), x[3] + 2, np.array([0.2, 0.3, 0.5])),
        S >> A @ A.T + cp.diag(x[:3]),
        S[0, 1] == x[3],
        t[2] >= 0.5,
    ]
    cost = cp.sum_squares(x - 3 * random.normal(size=4)) + cp.quad_form(t, A @ A.T) + cp.sum(t)
    return cp.Problem(cp.Minimize(cost + cp.trace(S) + 7), constraints)


def flat_duals(problem):
    return np.concatenate(
        [np.ravel(v.value) for c in problem.constraints for v in c.dual_variables]
    )


@pytest.mark.parametrize("seed", range(3))
def test_values_and_duals_agree_with_clarabel(seed):
    ours, theirs = every_cone(seed), every_cone(seed)
    ours.solve(solver=GDP())
    theirs.solve(solver=cp.CLARABEL)
    assert ours.solution.opt_val == pytest.approx(theirs.value, rel=1e-6)
    assert flat_duals(ours) == pytest.approx(flat_duals(theirs), abs=5e-3)


def test_integers_with_a_semidefinite_cone():
    k = cp.Variable(2, integer=True)
    problem = cp.Problem(
        cp.Minimize(2 * k[0] + 3 * k[1]), [cp.bmat([[k[0], 2.5], [2.5, k[1]]]) >> 0]
    )
    best = min(2 * a + 3 * b for a in range(9) for b in range(9) if a * b >= 6.25)
    assert problem.solve(solver=GDP()) == pytest.approx(best)
    assert problem.constraints[0].dual_value is None


def test_duals_with_the_integers_fixed():
    x, on = cp.Variable(), cp.Variable(boolean=True)
    demand = x >= 2
    cp.Problem(cp.Minimize(3 * x + on), [demand, x <= 5 * on]).solve(solver=GDP(), duals=True)
    assert demand.dual_value == pytest.approx(3)


def test_a_parameter_changes_between_solves():
    x, target = cp.Variable(integer=True), cp.Parameter()
    problem, solver = cp.Problem(cp.Minimize(cp.square(x - target))), GDP()
    for target.value in (1.2, -3.7):
        problem.solve(solver=solver, warm_start=True)
        assert x.value == round(target.value)


def test_a_certificate_allows_for_bounds():
    x = cp.Variable(2, bounds=[0, 1])
    rows = [cp.sum(x) >= 3, x[0] <= 7]
    assert cp.Problem(cp.Minimize(x[0]), rows).solve(solver=GDP()) == np.inf
    assert rows[0].dual_value > 0.1


def test_options_reach_the_solver(capsys):
    x = cp.Variable()
    problem = cp.Problem(cp.Maximize(cp.log(x)), [x <= 2])
    problem.solve(solver=GDP(), verbose=True, threads=1, time_limit=60)
    assert "optimal" in capsys.readouterr().out
    assert problem.solver_stats.solver_name == "GDP"
    assert problem.solver_stats.extra_stats.gap < 1e-5
    with pytest.raises(cp.SolverError, match="timelimit"):
        problem.solve(solver=GDP(), timelimit=60)
    with pytest.raises(cp.SolverError, match="time_limit"):
        problem.solve(solver=GDP(), time_limit=1e-9)
