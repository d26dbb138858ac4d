"""gdp as a solver of CVXPY problems: `problem.solve(solver=GDP())`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from cvxpy import settings
from cvxpy.constraints import SOC, ExpCone, NonNeg, PowCone3D, PowConeND, SvecPSD, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.utilities.psd_utils import TriangleKind
from numpy.typing import NDArray

from gdp import _process
from gdp._errors import Error
from gdp._literal import number
from gdp._result import Result

__all__ = ["GDP"]

Vector = NDArray[np.float64]

_ROWS = ("==", ">=")
_POLISH_COST = 1e-6  # the relative rise of the objective that a more accurate point may bring
_INFEASIBLE_BELOW = 0.5  # the largest scale of a feasible problem's constants is 1, else 0


class _Cone(NamedTuple):
    """A run of rows that lies in a cone. "==" and ">=" are single rows."""

    name: str
    rows: range


@dataclass(frozen=True)
class _Program:
    """Minimise x'Px/2 + c'x + offset, with Ax + b in the cones and x within its bounds."""

    c: Vector
    a: Any
    b: Vector
    cones: Sequence[_Cone]
    lower: Vector
    upper: Vector
    offset: float = 0.0
    p: Any = None
    integers: frozenset[int] = field(default_factory=frozenset)

    def text(self) -> str:
        """Return the program as a script, with variables x0, x1, ... and constraints c0, ...."""
        return "\n".join([*self._variables(), self._objective(), *self._constraints(), ""])

    def _variables(self) -> Iterator[str]:
        for j, (lower, upper) in enumerate(zip(self.lower, self.upper, strict=True)):
            kind = " integer" if j in self.integers else ""
            yield f"var x{j}{kind} in [{number(lower)}, {number(upper)}]"

    def _objective(self) -> str:
        terms = [f"{number(self.c[j])}*x{j}" for j in np.flatnonzero(self.c)]
        if self.p is not None:
            half = sp.coo_array(sp.triu(self.p + self.p.T))
            for i, j, entry in zip(half.row, half.col, half.data.tolist(), strict=True):
                terms.append(f"{number(entry / (4 if i == j else 2))}*x{i}*x{j}")
        return "minimize " + " + ".join([*terms, number(self.offset)])

    def _constraints(self) -> Iterator[str]:
        a = sp.csr_array(self.a)
        entries = zip(a.data.tolist(), a.indices.tolist(), strict=True)
        terms = [f"{number(entry)}*x{j}" for entry, j in entries]
        # A row with no variable keeps one, so that it stays a constraint with a dual.
        sums = [
            " + ".join(terms[a.indptr[i] : a.indptr[i + 1]]) or "0*x0" for i in range(len(self.b))
        ]
        for k, (name, rows) in enumerate(self.cones):
            if name in _ROWS:
                yield f"constraint c{k}: {sums[rows[0]]} {name} {number(-self.b[rows[0]])}"
                continue
            affine = [f"{sums[i]} + {number(self.b[i])}" for i in rows]
            member = _matrix(affine) if name == "PSD" else f"[{', '.join(affine)}]"
            yield f"constraint c{k}: {member} in {name}"

    def point(self, result: Result) -> Vector:
        """Return the values of the variables."""
        return np.array([result.variables[f"x{j}"] for j in range(len(self.c))], dtype=float)

    def multipliers(self, rates: Mapping[str, Sequence[float]]) -> Vector:
        """Return the dual of each row."""
        y = np.zeros(len(self.b))
        for k, (_, rows) in enumerate(self.cones):
            y[rows.start : rows.stop] = rates.get(f"c{k}", 0.0)
        return y

    def curved(self) -> bool:
        """Tell whether there is more to the program than linear rows and a linear cost."""
        return self.p is not None or any(cone.name not in _ROWS for cone in self.cones)

    def at_integers(self, x: Vector) -> "_Program":
        """Return the continuous program that is left when the integers are as in x."""
        fixed = np.isin(np.arange(len(x)), list(self.integers))
        lower, upper = np.where(fixed, x, self.lower), np.where(fixed, x, self.upper)
        return replace(self, lower=lower, upper=upper, integers=frozenset())

    def scaled(self) -> "_Program":
        """Return: maximise t <= 1, with Ax + tb in the cones and x within t times its bounds.

        If no x is feasible the optimum is 0, and the duals are a certificate of that.
        """
        n = len(self.c)
        unit = sp.eye_array(n, format="csr")
        above, below = np.flatnonzero(self.lower > -math.inf), np.flatnonzero(self.upper < math.inf)
        constants = np.concatenate([self.b, -self.lower[above], self.upper[below]])
        rows = sp.vstack([self.a, unit[above], -unit[below]])
        bounds = [_Cone(">=", range(i, i + 1)) for i in range(len(self.b), len(constants))]
        return _Program(
            c=np.append(np.zeros(n), -1.0),
            a=sp.hstack([rows, sp.csr_array(constants[:, None])]),
            b=np.zeros(len(constants)),
            cones=[*self.cones, *bounds],
            lower=np.full(n + 1, -math.inf),
            upper=np.append(np.full(n, math.inf), 1.0),
        )


def _matrix(triangle: Sequence[str]) -> str:
    """Return the symmetric matrix whose lower triangle is given row by row."""
    order = range(math.isqrt(2 * len(triangle)))
    rows = ([triangle[max(i, j) * (max(i, j) + 1) // 2 + min(i, j)] for j in order] for i in order)
    return "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"


def _cones(dims: Any) -> Iterator[_Cone]:
    """Yield the cones in the order in which CVXPY stacks their rows."""
    sizes = [("==", 1)] * dims.zero + [(">=", 1)] * dims.nonneg
    sizes += [("SOC", size) for size in dims.soc]
    sizes += [("PSD", order * (order + 1) // 2) for order in dims.psd]
    sizes += [("EXP", 3)] * dims.exp
    sizes += [(f"POW({number(alpha)})", 3) for alpha in dims.p3d]
    for alphas in dims.pnd:
        total = math.fsum(alphas)  # CVXPY lets it miss 1 by more than gdp does
        exponents = ", ".join(number(alpha / total) for alpha in alphas)
        sizes.append((f"POW({exponents})", len(alphas) + 1))
    first = 0
    for name, size in sizes:
        yield _Cone(name, range(first, first + size))
        first += size


def _program(data: Mapping[str, Any]) -> _Program:
    n = len(data[settings.C])
    lower, upper = data[settings.LOWER_BOUNDS], data[settings.UPPER_BOUNDS]
    lower = np.full(n, -math.inf) if lower is None else np.array(lower, dtype=float)
    upper = np.full(n, math.inf) if upper is None else np.array(upper, dtype=float)
    booleans = data[settings.BOOL_IDX]
    lower[booleans] = np.maximum(lower[booleans], 0)
    upper[booleans] = np.minimum(upper[booleans], 1)
    return _Program(
        c=data[settings.C],
        a=-data[settings.A],
        b=data[settings.B],
        cones=list(_cones(data[ConicSolver.DIMS])),
        lower=lower,
        upper=upper,
        offset=data[settings.OFFSET],
        p=data.get(settings.P),
        integers=frozenset(booleans + data[settings.INT_IDX]),
    )


class _Answer(NamedTuple):
    result: Result
    x: Vector | None
    y: Vector | None


class GDP(ConicSolver):  # type: ignore[misc]
    """The solver. Further keywords of `solve` are gdp's options, `using`, and `duals`.

    Duals are found for a continuous problem unless `duals=False`, and with `duals=True` also for
    a mixed-integer one, with its integers fixed.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS = [Zero, NonNeg, SOC, SvecPSD, ExpCone, PowCone3D, PowConeND]  # noqa: RUF012
    MI_SUPPORTED_CONSTRAINTS = SUPPORTED_CONSTRAINTS
    EXP_CONE_ORDER = [2, 1, 0]  # noqa: RUF012
    # CVXPY goes by columns, so its upper triangle is the lower one by rows.
    PSD_TRIANGLE_KIND = TriangleKind.UPPER
    PSD_SQRT2_SCALING = False

    def name(self) -> str:
        """Return the name in CVXPY's messages."""
        return "GDP"

    def import_solver(self) -> None:
        """Raise an error unless the program is there."""
        _process.executable()

    def supports_quad_obj(self) -> bool:
        """Return True: a quadratic objective need not become a cone."""
        return True

    def cite(self, data: object) -> str:  # noqa: ARG002
        """Return an entry for BibTeX."""
        return "@misc{gdp, title = {gdp: optimisation with disjunctions and cones}}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the problem's numbers, and what `invert` needs."""
        data, inverse = super().apply(problem)
        data[settings.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[settings.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        data[settings.OFFSET] = float(inverse[settings.OFFSET])  # the gap is relative to the whole
        data["n_eq"], data["n_ineq"] = (
            problem.cone_dims.zero,
            problem.cone_dims.nonneg,
        )  # as for a QP
        return data, inverse

    def solve_via_data(
        self,
        data: Mapping[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: Mapping[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> _Answer:
        """Solve the numbers that `apply` returned."""
        program = _program(data)
        options = {"verbose": bool(verbose), **solver_opts}
        options.pop("use_quad_obj", None)
        duals = bool(options.pop("duals", not program.integers))
        request = _process.Request(using=options.pop("using", ""), duals=duals)
        request["options"] = _process.option_texts(options)
        cache = {} if solver_cache is None else solver_cache
        if warm_start and program.integers:
            request["start"] = cache.get(self.name(), {})

        result = _ask(program, request, verbose)
        cache[self.name()] = result.variables
        y = None if result.rates is None else program.multipliers(result.rates)
        if result.status == "infeasible" and duals and not program.integers:
            y = _certificate(program, request)
        x = program.point(result) if result else None
        if result.status == "optimal" and program.integers and program.curved():
            x = _polished(program, request, result)
        return _Answer(result, x, y)

    def invert(self, solution: _Answer, inverse_data: Any) -> Solution:
        """Return the answer in CVXPY's terms."""
        result, x, y = solution
        stats = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.nodes,
            settings.EXTRA_STATS: result,
        }
        duals = {}
        if y is not None:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(y, utilities.extract_dual_value, constraints)
            for constraint in constraints:
                if isinstance(constraint, ExpCone):  # back from gdp's order of the entries
                    duals[constraint.id] = duals[constraint.id].reshape(-1, 3)[:, ::-1].ravel()
        status = _status(result)
        if x is None:
            return failure_solution(status, stats, duals)
        return Solution(status, result.objective, {inverse_data[self.VAR_ID]: x}, duals, stats)


def _ask(program: _Program, request: _process.Request, verbose: bool) -> Result:
    try:
        return _process.ask({**request, "text": program.text()}, _process.echo if verbose else None)
    except Error as error:
        raise SolverError(str(error)) from error


def _polished(program: _Program, request: _process.Request, result: Result) -> Vector:
    """Return an optimum with its continuous part solved once more.

    A search stands in for a cone with cuts, and a point that is within e of the best cost may then
    be sqrt(e) from the best point. The interior-point method gets nearer.
    """
    x = program.point(result)
    again = _ask(program.at_integers(x), {"options": request["options"]}, verbose=False)
    if again.objective is None or result.objective is None:
        return x
    rise = (again.objective - result.objective) / max(1.0, abs(result.objective))
    return program.point(again) if rise <= _POLISH_COST else x


def _certificate(program: _Program, request: _process.Request) -> Vector | None:
    """Return multipliers that prove a program infeasible, if there are any."""
    scaled = program.scaled()
    result = _ask(scaled, request, verbose=False)
    if result.rates is None or scaled.point(result)[-1] > _INFEASIBLE_BELOW:
        return None
    return scaled.multipliers(result.rates)[: len(program.b)]


def _status(result: Result) -> Any:
    match result.status:
        case "optimal":
            return settings.OPTIMAL
        case "infeasible":
            return settings.INFEASIBLE
        case "unbounded":
            return settings.UNBOUNDED
        case "feasible":
            return settings.OPTIMAL_INACCURATE
        case "time_limit" | "node_limit" | "memory_limit" if result:
            return settings.USER_LIMIT
    reason = f": {result.reason}" if result.reason else ""
    raise SolverError(f"gdp ended with status {result.status} and no solution{reason}")
