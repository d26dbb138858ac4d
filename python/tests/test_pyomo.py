"""The solver for Pyomo."""

import itertools
import math
import random
import re

import pyomo.environ as pyo
import pytest
from pyomo.core.expr import all_different, count_if
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity, complements
from pyomo.opt import TerminationCondition as Ending

import gdp
import gdp.pyomo

pytestmark = pytest.mark.filterwarnings("ignore:.*can never hold")


def solve(model, **arguments):
    return pyo.SolverFactory("gdp").solve(model, **arguments)


def optimum(model, **arguments):
    pyo.assert_optimal_termination(solve(model, **arguments))
    return pyo.value(model.cost)


def routes():
    """Return a model with a nested disjunction. By road, fast is best: 4 + 1."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 20))
    m.rail, m.road = Disjunct(), Disjunct()
    m.rail.time = pyo.Constraint(expr=m.x >= 7)
    m.road.slow, m.road.fast = Disjunct(), Disjunct()
    m.road.slow.time = pyo.Constraint(expr=m.x >= 9)
    m.road.fast.time = pyo.Constraint(expr=m.x >= 4)
    m.road.lane = Disjunction(expr=[m.road.slow, m.road.fast])
    m.route = Disjunction(expr=[m.rail, m.road])
    m.cost = pyo.Objective(expr=m.x + m.road.fast.binary_indicator_var)
    return m


def test_values_indicators_and_duals_are_loaded():
    m = routes()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.unused = pyo.Var(initialize=3)
    results = solve(m)
    assert (results.problem.lower_bound, results.problem.upper_bound) == pytest.approx((5, 5))
    chosen = [d.indicator_var.value for d in (m.rail, m.road, m.road.slow, m.road.fast)]
    assert chosen == [False, True, False, True]
    assert (m.dual[m.road.fast.time], m.dual[m.rail.time]) == pytest.approx((1, 0))
    assert (m.x.stale, m.unused.stale, m.unused.value) == (False, True, 3)


@pytest.mark.parametrize(
    ("change", "cost"),
    [
        (lambda m: m.road.deactivate(), 7),
        (lambda m: m.road.fast.indicator_var.fix(False), 7),
        (lambda m: m.rail.indicator_var.fix(True), 7),
        (lambda m: m.rail.binary_indicator_var.setlb(1), 7),
        (lambda m: (m.road.indicator_var.fix(True), m.road.fast.deactivate()), 9),
        (lambda m: m.road.slow.time.deactivate(), 0),
        (lambda m: m.x.fix(8), 8),
        (lambda m: m.x.fix(4 - 1e-8), 5),
        (lambda m: pyo.TransformationFactory("gdp.bigm").apply_to(m), 5),
        (lambda m: pyo.TransformationFactory("gdp.hull").apply_to(m), 5),
        (lambda m: pyo.TransformationFactory("gdp.bigm").apply_to(m, targets=m.road.lane), 5),
    ],
)
def test_fixing_deactivating_and_transforming(change, cost):
    m = routes()
    m.road.fast.indicator_var.value = True
    change(m)
    assert optimum(m) == pytest.approx(cost, abs=1e-6)


def test_a_case_may_use_any_indicator():
    m = routes()
    m.road.toll = pyo.Constraint(expr=m.x >= 8 * m.road.fast.binary_indicator_var)
    m.rail.own = pyo.Constraint(expr=m.x >= 9.5 * m.rail.binary_indicator_var)
    m.road.slow.logic = pyo.LogicalConstraint(expr=m.rail.indicator_var)
    assert optimum(m) == pytest.approx(9)
    assert m.road.fast.indicator_var.value is True


def test_inclusive_shared_and_lone_disjuncts():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), bounds=(0, 9))
    m.d = Disjunct(range(4))
    for i in range(4):
        m.d[i].c = pyo.Constraint(expr=m.x[i] >= i + 1)
    m.first = Disjunction(expr=[m.d[0], m.d[1]], xor=False)
    m.cost = pyo.Objective(expr=sum(m.x[i] - 3.5 * m.d[i].binary_indicator_var for i in range(4)))
    assert optimum(m) == pytest.approx(-2.5 - 1.5 - 0.5)
    m.second = Disjunction(expr=[m.d[1], m.d[2]])
    assert optimum(m) == pytest.approx(-2.5 - 1.5)


def random_proposition(draw, atoms, depth):
    if depth == 0:
        return draw.choice(atoms)
    a, b, c = (random_proposition(draw, atoms, draw.randrange(depth)) for _ in range(3))
    k = draw.randrange(3)
    return draw.choice(
        [~a, pyo.land(a, b, c), pyo.lor(a, b), a.xor(b), a.implies(b), a.equivalent_to(b)]
        + [count(k, a, b, c) for count in (pyo.exactly, pyo.atmost, pyo.atleast)]
    )


@pytest.mark.parametrize("seed", range(25))
def test_logic_agrees_with_brute_force(seed):
    draw = random.Random(seed)
    m = pyo.ConcreteModel()
    m.y = pyo.BooleanVar(range(5))
    m.z = pyo.Var(range(5), domain=pyo.Binary)
    for i in range(5):
        m.y[i].associate_binary_var(m.z[i])
    m.y[4].fix(draw.random() < 0.5)
    m.rule = pyo.LogicalConstraint(expr=random_proposition(draw, list(m.y.values()), 3))
    weights = [draw.uniform(-1, 1) for _ in range(4)]
    m.cost = pyo.Objective(expr=sum(w * m.z[i] for i, w in enumerate(weights)))
    best = math.inf
    for truths in itertools.product([False, True], repeat=4):
        m.y.set_values(dict(enumerate(truths)))
        if pyo.value(m.rule.expr):
            best = min(best, sum(itertools.compress(weights, truths)))
    assert solve(m).problem.upper_bound == pytest.approx(best, abs=1e-5)
    assert best == math.inf or pyo.value(m.rule.expr)


def random_expression(draw, leaves, depth):
    if depth == 0:
        return draw.choice(leaves)
    a, b = (random_expression(draw, leaves, draw.randrange(depth)) for _ in range(2))
    c = draw.choice([-2, -1, 0, 1, 0.5])
    positive = abs(b) + 0.5
    forms = [a + b, a - b, -a, a * b, c * a, c - a, a / positive, a / -2, a**2, -(a**3)]
    return draw.choice(
        [*forms, positive**c, 1.5 ** (-a), pyo.log(positive), pyo.asinh(a), (-a) ** 2]
    )


def test_expressions_keep_their_values():
    draw = random.Random(1)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), initialize={0: -1.25, 1: 0.75, 2: -0.5})
    m.x[2].fix()
    m.p = pyo.Param(initialize=-1.5, mutable=True)
    m.e = pyo.Expression(expr=m.x[0] - m.p * m.x[1])
    leaves = [*m.x.values(), m.p, m.e]
    m.rows = pyo.ConstraintList()
    m.slack = pyo.Var(initialize=0)
    for _ in range(400):
        expression = random_expression(draw, leaves, 4)
        m.rows.add(expression + m.slack == pyo.value(expression))
    # With the variables as params, each row's two sides are numbers that gdp works out.
    text = re.sub(r"constraint (\w+): (.*) == ", r"let \1 = \2 - ", gdp.pyomo.to_text(m))
    text = re.sub(r"var (\w+) start", r"param \1 =", text)
    errors = gdp.run(text)
    assert [errors[f"rows_{i}"] for i in m.rows] == pytest.approx([0] * 400, abs=1e-9)


def test_a_deep_expression():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(1, 2))
    state = m.x
    for _ in range(1500):
        state = 0.5 * (state + m.x)
    m.cost = pyo.Objective(expr=state)
    assert solve(m).problem.upper_bound == pytest.approx(1)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize(
    "row",
    [
        lambda m, shift: m.x + m.y <= 4 + shift,
        lambda m, shift: m.x + m.y >= 4 + shift,
        lambda m, shift: 4 + shift == m.x + m.y,
        lambda m, shift: m.x <= m.y + shift,
        lambda m, shift: (3 + shift, m.x + 2 * m.y, 5 + shift),
        lambda m, shift: (30 + shift, m.x + 2 * m.y, 50 + shift),
    ],
)
def test_duals_are_rates(row, sense):
    def build(shift):
        m = pyo.ConcreteModel()
        m.x, m.y = pyo.Var(), pyo.Var()
        m.row = pyo.Constraint(expr=row(m, shift))
        m.cost = pyo.Objective(expr=int(sense) * ((m.x - 5) ** 2 + (m.y - 3) ** 2), sense=sense)
        m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        return m

    m = build(0)
    solve(m)
    slope = (optimum(build(0.1)) - optimum(build(-0.1))) / 0.2
    assert m.dual[m.row] == pytest.approx(slope, abs=1e-3)


def test_any_name_stays_a_name(tmp_path):
    names = [
        "for",
        "log",
        "pi",
        "start",
        "solve",
        "a b",
        "a_b",
        'q"]\nassert false',
        "x'",
        "7",
        "#",
    ]
    names += ["}", "é", "e\u0301", "x²", "π", "ℝ", "变量", "case", "true", "part", "SOC", "value"]
    m = pyo.ConcreteModel(name='two\nlines"')
    m.x = pyo.Var(names, bounds=(0, 99))
    for i, name in enumerate(names):
        v = pyo.Var(bounds=(1, 99), initialize=1)
        m.add_component(name, v)
        block = pyo.Block(concrete=True)
        m.add_component(name + " ", block)
        block.add_component(name, Disjunct())
        block.component(name).add_component(
            name, pyo.Constraint(expr=pyo.log(v) >= math.log(i + 1))
        )
        block.other = Disjunct()
        block.other.c = pyo.Constraint(expr=v >= 90)
        block.either = Disjunction(expr=[block.component(name), block.other])
        block.tie = pyo.Constraint(expr=m.x[name] == v)
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    cost = optimum(m)
    assert [m.x[name].value for name in names] == pytest.approx(range(1, len(names) + 1), rel=1e-3)
    gdp.pyomo.write(m, tmp_path / "names.gdp")
    assert gdp.solve(tmp_path / "names.gdp").objective == pytest.approx(cost, rel=1e-4)


def test_the_script_is_readable():
    assert gdp.pyomo.to_text(routes()).splitlines()[1:] == [
        "var x in [0, 20]",
        "",
        "disjunction route {",
        "  case rail {",
        "    constraint time: x >= 7",
        "  }",
        "  case road {",
        "    disjunction lane {",
        "      case slow {",
        "        constraint time_2: x >= 9",
        "      }",
        "      case fast {",
        "        constraint time_3: x >= 4",
        "      }",
        "    }",
        "  }",
        "}",
        "minimize cost: x + route.road.lane.fast",
    ]


def test_domains():
    m = pyo.ConcreteModel()
    m.k = pyo.Var(domain=pyo.NegativeIntegers)
    m.even = pyo.Var(domain=pyo.RangeSet(0, 10, 2), bounds=(2.5, None))
    m.cost = pyo.Objective(expr=(m.k + 2.4) ** 2 + m.even)
    assert optimum(m) == pytest.approx(4.16)


def test_reduced_costs():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 3], domain=pyo.NonNegativeReals)
    m.need = pyo.Constraint(expr=m.x[1] + m.x[3] >= 2)
    m.cost = pyo.Objective(expr=m.x[1] + 3 * m.x[3])
    m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve(m)
    assert (m.rc[m.x[1]], m.rc[m.x[3]]) == pytest.approx((0, 2), abs=1e-6)


def test_ordered_sets_and_discrete_functions():
    m = pyo.ConcreteModel()
    m.x = pyo.Var("abc", bounds=(0, 4))
    m.k = pyo.Var(range(3), bounds=(1, 3), domain=pyo.Integers)
    m.y = pyo.BooleanVar()
    m.neighbours = pyo.SOSConstraint(var=m.x, sos=2, weights={"a": 1, "b": 3, "c": 2})
    m.distinct = pyo.LogicalConstraint(expr=all_different(m.k))
    m.counted = pyo.Constraint(expr=count_if(m.y, ~m.y, m.k[0] == 3) == 2)
    gain = 3 * m.x["a"] + 2 * m.x["b"] + m.x["c"] + pyo.Expr_if(m.k[1] >= 2, 10, 0)
    m.cost = pyo.Objective(expr=gain, sense=pyo.maximize)
    assert optimum(m) == pytest.approx(12 + 4 + 10)
    assert [k.value for k in m.k.values()] == [3, 2, 1]


def test_statuses():
    m = routes()
    m.cap = pyo.Constraint(expr=m.x <= 3)
    assert solve(m).solver.termination_condition == Ending.infeasible
    assert m.x.value is None
    m.cap.deactivate()
    m.x.setub(None)
    m.cost.sense = pyo.maximize
    assert solve(m).solver.termination_condition == Ending.unbounded
    assert solve(m, timelimit=1e-9).solver.termination_condition == Ending.maxTimeLimit


def test_a_warm_start(capsys):
    m = routes()
    m.x.value = 7
    for disjunct in (m.rail, m.road, m.road.slow, m.road.fast):
        disjunct.indicator_var.value = disjunct is m.rail
    assert solve(m, timelimit=1e-9).problem.upper_bound == math.inf
    assert solve(m, timelimit=1e-9, warmstart=True).problem.upper_bound == 7
    assert optimum(m, warmstart=True, tee=True) == pytest.approx(5)
    points = [line for line in capsys.readouterr().out.splitlines() if line.startswith("*")]
    assert " best 7 " in points[0]


def test_as_the_subsolver_of_gdpopt():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 9))
    m.side = Disjunction(expr=[[m.x**2 <= 4], [(m.x - 7) ** 2 <= 1]])
    m.cost = pyo.Objective(expr=(m.x - 4.5) ** 2)
    pyo.SolverFactory("gdpopt.loa").solve(m, mip_solver="gdp", nlp_solver="gdp")
    assert m.x.value == pytest.approx(6, abs=1e-4)


def test_loading_can_wait():
    m = routes()
    results = solve(m, load_solutions=False)
    assert m.x.value is None
    m.solutions.load_from(results)
    assert (m.x.value, m.road.indicator_var.value) == (pytest.approx(4), True)


def test_options_and_the_log(tmp_path, capsys):
    with pyo.SolverFactory("gdp", options={"using": "bigm"}) as solver:
        assert solver.available()
        assert len(solver.version()) == 3
        assert "bigm" in solver.solve(routes()).solver.message
        assert capsys.readouterr().out == ""
        solver.solve(routes(), tee=True, logfile=tmp_path / "log", options_string="using=hull")
    assert "hull" in (tmp_path / "log").read_text() == capsys.readouterr().out


def test_a_block_alone():
    m = routes()
    m.part = pyo.Block()
    m.part.cost = pyo.Objective(expr=(m.x - 2) ** 2)
    solve(m.part)
    assert m.x.value == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (lambda m: pyo.Objective(expr=m.x), "one active objective"),
        (
            lambda m: Complementarity(expr=complements(m.x >= 0, m.x >= 1)),
            "extra is a Complementarity",
        ),
        (
            lambda m: pyo.Constraint(expr=pyo.ExternalFunction(math.erf)(m.x) <= 1),
            "extra: .*External",
        ),
        (lambda m: pyo.Constraint(expr=m.x + math.nan <= 1), "extra: .*undefined"),
    ],
)
def test_what_cannot_be_stated_is_refused(extra, message):
    m = routes()
    m.extra = extra(m)
    with pytest.raises(ValueError, match=message):
        solve(m)
