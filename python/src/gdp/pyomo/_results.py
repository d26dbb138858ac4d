"""States gdp's result as Pyomo's SolverResults."""

import math
from collections.abc import Iterator
from typing import Any

from pyomo.environ import SymbolMap
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from gdp._result import Result
from gdp.pyomo._declarations import Declarations
from gdp.pyomo._script import Script

Entry = dict[str, float]

_Ending = TerminationCondition
_STATUSES = {
    "optimal": (SolverStatus.ok, _Ending.optimal, SolutionStatus.optimal),
    "feasible": (SolverStatus.ok, _Ending.feasible, SolutionStatus.feasible),
    "infeasible": (SolverStatus.warning, _Ending.infeasible, SolutionStatus.infeasible),
    "unbounded": (SolverStatus.warning, _Ending.unbounded, SolutionStatus.unbounded),
    "time_limit": (SolverStatus.aborted, _Ending.maxTimeLimit, SolutionStatus.stoppedByLimit),
    "node_limit": (SolverStatus.aborted, _Ending.maxEvaluations, SolutionStatus.stoppedByLimit),
    "memory_limit": (
        SolverStatus.aborted,
        _Ending.resourceInterrupt,
        SolutionStatus.stoppedByLimit,
    ),
    "interrupted": (SolverStatus.aborted, _Ending.userInterrupt, SolutionStatus.bestSoFar),
    "numerical_error": (SolverStatus.warning, _Ending.solverFailure, SolutionStatus.unsure),
}


def solver_results(model: Any, script: Script, result: Result) -> Any:
    """Return results that `model.solutions.load_from` takes."""
    status, ending, solution_status = _STATUSES[str(result.status)]
    if status == SolverStatus.aborted and not result:
        status = SolverStatus.warning  # load_from would raise an error, and lose the bound
    results = SolverResults()
    results.solver.name = "gdp"
    results.solver.status = status
    results.solver.termination_condition = ending
    results.solver.message = "; ".join(filter(None, [result.status, result.reason, result.method]))
    results.solver.time = results.solver.wallclock_time = result.seconds
    results.solver.statistics.branch_and_bound.number_of_created_subproblems = result.nodes
    _describe_problem(results.problem, model, script, result)
    if result:
        solution = Solution()
        solution.status = solution_status
        solution.gap = result.gap
        results._smap = _fill(solution, script, result)
        results.solution.insert(solution)
    return results


def _describe_problem(problem: Any, model: Any, script: Script, result: Result) -> None:
    problem.name = model.name
    problem.number_of_variables = len(script.declarations.by_name)
    problem.number_of_constraints = len(script.constraints)
    problem.number_of_objectives = int(script.objective is not None)
    lower, upper = result.bound, result.objective
    if script.objective is not None:
        problem.sense = script.objective.sense
        if not script.objective.is_minimizing():
            lower, upper = upper, lower
    problem.lower_bound = -math.inf if lower is None else lower
    problem.upper_bound = math.inf if upper is None else upper


def _fill(solution: Any, script: Script, result: Result) -> Any:
    """Put the values and duals in a solution, and return the map of its symbols."""
    symbols = SymbolMap()

    def enter(table: dict[str, Entry], component: Any, symbol: str, entry: Entry) -> None:
        if id(component) not in symbols.byObject:
            symbols.addSymbol(component, symbol)
            table[symbol] = entry

    for variable, symbol, entry in _variables(script.declarations, result):
        enter(solution.variable, variable, symbol, entry)
    if script.objective is not None and result.objective is not None:
        enter(solution.objective, script.objective, "(objective)", {"Value": result.objective})
    if result.rates is not None:
        for name, constraint in script.constraints.items():
            dual = _dual(result.rates.get(name, [0.0]))
            enter(solution.constraint, constraint, name, {"Dual": dual})
    return symbols


def _variables(declarations: Declarations, result: Result) -> Iterator[tuple[Any, str, Entry]]:
    """Yield each variable that the solve gives a value, with a symbol and what to load."""
    values = {}
    for name, variable in declarations.by_name.items():
        value = values[id(variable)] = result.variables[name]
        entry: Entry = {"Value": bool(value) if variable.is_logical_type() else value}
        if result.rates is not None:
            entry["Rc"] = float(result.reduced_costs.get(name, 0))
        yield variable, name, entry
    for variable, value in declarations.settled:
        values[id(variable)] = value
        yield variable, f"{variable.name} (excluded)", {"Value": value}
    for boolean in declarations.twins.values():
        binary = boolean.get_associated_binary()
        value = values.get(id(binary), binary.value)
        if value in (0, 1):
            yield boolean, f"{boolean.name} (Boolean)", {"Value": bool(value)}


def _dual(rates: list[float]) -> float:
    if len(rates) == 1:
        return float(rates[0])
    # In `lower <= body <= upper` the first right side is the body, which moves against `lower`.
    below, above = rates
    return float(above - below)
