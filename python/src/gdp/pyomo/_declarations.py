"""Declares the variables and named expressions of a Pyomo model as they are met."""

import math
from typing import Any

from pyomo.environ import BooleanVar, Var

from gdp._literal import number
from gdp.pyomo._names import Names
from gdp.pyomo._terms import Binding, Term, Text


class Declarations:
    """The names that a script has for Pyomo's variables.

    A BooleanVar and the binary variable that is associated with it are one variable here.
    """

    def __init__(self, names: Names) -> None:
        #: The statements that declare variables, which go at the head of the script.
        self.head: list[str] = []
        #: The `let` statements that the statement being written needs before it.
        self.pending: list[str] = []
        #: Pyomo's variables under their names in gdp's results.
        self.by_name: dict[str, Any] = {}
        #: The variables whose value is known without a solve, each with that value.
        self.settled: list[tuple[Any, float]] = []
        #: The BooleanVars that stand for a binary variable, by their id.
        self.twins: dict[int, Any] = {}
        self._names = names
        self._terms: dict[int, Term] = {}

    def variable(self, variable: Any) -> Term:
        """Return the name of a variable, or its value if it is fixed."""
        term = self._terms.get(id(variable))
        if term is None:
            term = self._terms[id(variable)] = self._declare(variable)
        return term

    def met(self, variable: Any) -> bool:
        """Tell whether a variable has a term yet."""
        return id(variable) in self._terms

    def bind(self, variable: Any, case: str) -> None:
        """Let a case of a disjunction stand for a binary variable from here on."""
        self._terms[id(variable)] = Text(case)
        self.by_name[case] = variable

    def settle(self, variable: Any, value: float) -> None:
        """Let a constant stand for a variable that is not fixed."""
        self._terms[id(variable)] = value
        self.settled.append((variable, value))

    def let(self, term: Term, component: Any = None) -> Term:
        """Return a name for a term, unless it is as short as one."""
        if not isinstance(term, Text) or (term.binding == Binding.ATOM and "(" not in term.text):
            return term
        name = self._names.fresh("part") if component is None else self._names.of(component)
        self.pending.append(f"let {name} = {term.text}")
        return Text(name)

    def _declare(self, variable: Any) -> Term:
        if variable.ctype not in (Var, BooleanVar):
            kind = variable.ctype.__name__
            raise ValueError(f"{variable.name} is a {kind}, which must be transformed first")
        if variable.fixed:
            if variable.value is None:
                raise ValueError(f"{variable.name} is fixed, but has no value")
            return float(variable.value)
        if variable.ctype is BooleanVar and variable.get_associated_binary() is not None:
            self.twins[id(variable)] = variable
            return self.variable(variable.get_associated_binary())

        name = self._names.of(variable)
        self.by_name[name] = variable
        guess = variable.value
        start = f" start {number(guess)}" if guess is not None and math.isfinite(guess) else ""
        if variable.ctype is BooleanVar:
            self.head.append(f"bool {name}{start}")
        else:
            self._declare_number(variable, name, start)
        return Text(name)

    def _declare_number(self, variable: Any, name: str, start: str) -> None:
        lower, upper = variable.bounds
        if lower is None:
            bounds = "" if upper is None else f" <= {number(upper)}"
        elif upper is None:
            bounds = f" >= {number(lower)}"
        else:
            bounds = f" in [{number(lower)}, {number(upper)}]"

        if variable.is_continuous():
            self.head.append(f"var {name}{bounds}{start}")
        elif variable.is_integer():
            kind = " binary" if (lower, upper) == (0, 1) else f" integer{bounds}"
            self.head.append(f"var {name}{kind}{start}")
        elif variable.domain.isfinite():
            members = ", ".join(map(number, variable.domain))
            self.head.append(f"var {name}{bounds}{start}")
            self.head.append(
                f"constraint {self._names.fresh(name + '_in')}: {name} in {{{members}}}"
            )
        else:
            raise ValueError(f"the domain of {variable.name} is neither an interval nor finite")
