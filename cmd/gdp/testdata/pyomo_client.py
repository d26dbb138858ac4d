"""Solves models through gdp with Pyomo, and checks what comes back. gdp must be on the PATH."""
import math
import os
import tempfile

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.asl_sol_reader import parse_asl_sol_file
from pyomo.mpec import Complementarity, complements
from pyomo.opt import TerminationCondition as Verdict


def solve(model: pyo.ConcreteModel, want: Verdict, **options: object) -> None:
    results = pyo.SolverFactory('asl:gdp').solve(model, options=options, load_solutions=False)
    assert results.solver.termination_condition == want, results.solver
    if want == Verdict.optimal:
        model.solutions.load_from(results)
    print(f'{model.name}: {want}, code {results.solver.id}')


def near(got: object, want: float) -> None:
    assert math.isclose(pyo.value(got), want, abs_tol=1e-3), (pyo.value(got), want)


def shop(name: str, least: float) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel(name)
    m.chairs, m.tables = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.profit = pyo.Objective(expr=30 * m.chairs + 50 * m.tables, sense=pyo.maximize)
    m.labour = pyo.Constraint(expr=(1, m.chairs + 2 * m.tables, 40))
    m.wood = pyo.Constraint(expr=3 * m.chairs + 4 * m.tables <= 100)
    m.orders = pyo.Constraint(expr=m.chairs + m.tables >= least)
    m.dual, m.bestbound = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


m = shop('linear', 1)
solve(m, Verdict.optimal, time_limit=60, using='hull + basic')
for got, want in [(m.chairs, 20), (m.tables, 10), (m.dual[m.labour], 15), (m.dual[m.wood], 5), (m.dual[m.orders], 0),
                  (m.bestbound[m.profit], 1100)]:
    near(got, want)

m = shop('reduced costs', 1)
m.tables.setub(5)
m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
solve(m, Verdict.optimal)
near(m.rc[m.tables], 10)
near(m.rc[m.chairs], 0)

solve(shop('infeasible', 90), Verdict.infeasible)
solve(shop('out of time', 1), Verdict.maxIterations, time_limit=1e-9)

# The whole point nearest to (2.6, 1.2) under a logarithm. Pyomo lists these variables in another order.
m = pyo.ConcreteModel('mixed-integer conic')
m.t, m.k, m.y = pyo.Var(), pyo.Var(domain=pyo.Integers, bounds=(0, 9)), pyo.Var()
m.distance = pyo.Objective(expr=m.t)
m.ball = pyo.Constraint(expr=pyo.sqrt((m.k - 2.6) ** 2 + (m.y - 1.2) ** 2) <= m.t)
m.curve = pyo.Constraint(expr=m.y <= pyo.log(m.k))
solve(m, Verdict.optimal)
for got, want in [(m.k, 3), (m.y, math.log(3)), (m.t, math.hypot(0.4, 1.2 - math.log(3)))]:
    near(got, want)

# Its other local optimum is at (4, 1).
m = pyo.ConcreteModel('nonconvex')
m.x, m.y = pyo.Var(bounds=(0, 4), initialize=4), pyo.Var(bounds=(0, 8), initialize=1)
m.total = pyo.Objective(expr=m.x + m.y, sense=pyo.maximize)
m.area = pyo.Constraint(expr=m.x * m.y <= 4)
m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
solve(m, Verdict.optimal)
near(m.x, 0.5)
near(m.y, 8)
near(m.dual[m.area], 1 / 8)

m = pyo.ConcreteModel('complementarity and steps')
m.x, m.y = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 9))
m.either = Complementarity(expr=complements(m.x >= 0, m.y >= 0))
m.cost = pyo.Objective(expr=(m.x - 1) ** 2 + (m.y - 2.2) ** 2 + pyo.ceil(m.y) / 2 + pyo.Expr_if(m.y <= 1.9, 0, 0.01))
pyo.TransformationFactory('mpec.nl').apply_to(m)
solve(m, Verdict.optimal)
near(m.x, 0)
near(m.y, 2)

# Pyomo's newer interfaces have a reader of their own.
with tempfile.TemporaryDirectory() as folder:
    stub = os.path.join(folder, 'shop')
    shop('linear', 1).write(stub + '.nl')
    assert os.spawnlp(os.P_WAIT, 'gdp', 'gdp', stub, '-AMPL') == 0
    with open(stub + '.sol') as file:
        answer = parse_asl_sol_file(file)
    assert answer.solve_code == 0 and len(answer.duals) == 3
    near(sum(answer.primals), 30)
