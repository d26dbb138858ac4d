"""gdp as a solver of Pyomo and Pyomo.GDP models, which need no transformation.

Importing this module registers the solver, for `SolverFactory("gdp")`.
"""

import os
import re
import shlex
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pyomo.common.collections import Bunch
from pyomo.common.errors import ApplicationError
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.environ import SolverFactory

from gdp import _process
from gdp._errors import Error, Interrupted
from gdp._process import Option, Request
from gdp._result import Result
from gdp.pyomo._results import solver_results
from gdp.pyomo._script import Script

__all__ = ["Solver", "to_text", "write"]


def to_text(model: Any) -> str:
    """Return a model as a .gdp script, with its disjunctions and logic kept."""
    return Script(model).text


def write(model: Any, path: str | os.PathLike[str]) -> None:
    """Write a model as a .gdp script. A model that is refused leaves the file as it was."""
    Path(path).write_text(to_text(model), encoding="utf-8")


class Solver:
    """Solves a model in the manner of Pyomo's other solvers.

    `options` holds gdp's options, and `using` for the method.
    """

    name = "gdp"

    def __init__(self, options: Mapping[str, Option] | None = None) -> None:
        self.options = Bunch(**(options or {}))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Do nothing: no process outlives a solve."""

    def available(self, exception_flag: bool = True) -> bool:
        """Tell whether the program can be run."""
        try:
            _process.version()
        except Error as error:
            if exception_flag:
                raise ApplicationError(str(error)) from error
            return False
        return True

    def license_is_valid(self) -> bool:
        """Return True: gdp needs no licence key."""
        return True

    def warm_start_capable(self) -> bool:
        """Return True: `solve` takes `warmstart`."""
        return True

    def version(self) -> tuple[int, ...]:
        """Return the program's version, such as (0, 1, 0)."""
        return tuple(map(int, re.findall(r"\d+", _process.version())[:3]))

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        warmstart: bool = False,
        load_solutions: bool = True,
        options: Mapping[str, Option] | None = None,
        options_string: str = "",
        logfile: str | os.PathLike[str] | None = None,
        keepfiles: bool = False,
        symbolic_solver_labels: bool = True,  # noqa: ARG002
    ) -> Any:
        """Solve a model, and return Pyomo's SolverResults.

        Args:
            model: a concrete model or a block.
            tee: print the solver's log as it comes.
            timelimit: the seconds after which the best point so far is returned.
            warmstart: take the values of all variables and indicators as a first solution.
            load_solutions: put values, indicators and the suffixes `dual` and `rc` in the model.
            options: options for this solve, beside those of the solver.
            options_string: the same, as in "gap=1e-3 using=hull".
            logfile: a file for the solver's log.
            keepfiles: also write the model to a temporary file, and print its name.
            symbolic_solver_labels: has no effect, since the labels always are.

        Raises:
            Interrupted: Ctrl-C stopped the solve. The best point so far has been loaded.
        """
        script = Script(model)
        if keepfiles:
            _keep(script.text)
        settings: dict[str, Option | None] = {"verbose": tee or logfile is not None, **self.options}
        settings.update(word.partition("=")[::2] for word in shlex.split(options_string))
        settings.update(options or {})
        if timelimit is not None:
            settings["time_limit"] = timelimit
        request = _request(model, script, settings, warmstart)

        def finish(result: Result) -> Any:
            if logfile is not None:
                Path(logfile).write_text(result.output, encoding="utf-8")
            results = solver_results(model, script, result)
            if load_solutions:
                _load(model, results)
            return results

        try:
            return finish(_process.ask(request, _process.echo if tee else None))
        except Interrupted as interruption:
            if interruption.result:
                finish(interruption.result)
            raise


def _request(model: Any, script: Script, settings: dict[str, Option | None], warm: bool) -> Request:
    using = str(settings.pop("using", None) or "")
    suffixes = dict(active_import_suffix_generator(model))
    request = Request(text=script.text, using=using, options=_process.option_texts(settings))
    request["duals"] = "dual" in suffixes or "rc" in suffixes
    if warm:
        variables = script.declarations.by_name.items()
        request["start"] = {name: float(v.value) for name, v in variables if v.value is not None}
    return request


def _load(model: Any, results: Any) -> None:
    """Load results as Pyomo's solvers do. A plain block has no `solutions` of its own."""
    solutions = model.solutions if hasattr(model, "solutions") else ModelSolutions(model)
    solutions.load_from(results)
    results.solution.clear()


def _keep(text: str) -> None:
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".gdp", delete=False) as file:
        file.write(text)
    print(f"Solver problem file: {file.name}")


SolverFactory.register("gdp", doc="gdp, which takes disjunctions and logic as they are")(Solver)
