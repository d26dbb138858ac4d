"""Writes a Pyomo model as a .gdp script that keeps its disjunctions and its logic."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from pyomo.environ import Block, Constraint, LogicalConstraint, Objective, SOSConstraint
from pyomo.gdp import Disjunct, Disjunction

from gdp._literal import number, string
from gdp.pyomo import _terms as terms
from gdp.pyomo._declarations import Declarations
from gdp.pyomo._expressions import Translator
from gdp.pyomo._names import Names
from gdp.pyomo._outline import Outline
from gdp.pyomo._terms import Term, Text

# What gdp allows a point, and so also a constraint whose variables are all fixed.
_TOLERANCE = 1e-6


class _Case(NamedTuple):
    """A Disjunct with its name from the top of the script, such as `route.road`."""

    disjunct: Any
    path: str


class Script:
    """The text of a model, and the way back from its names to Pyomo's components."""

    def __init__(self, model: Any) -> None:
        if not model.is_constructed():
            raise ValueError("the model is abstract: give gdp the result of create_instance()")
        self._names = Names()
        self.declarations = Declarations(self._names)
        #: Pyomo's constraints by their full names. One that always holds has a name too.
        self.constraints: dict[str, Any] = {}
        self._outline = Outline(model)
        self.objective = _only(self._outline.of(model, Objective))
        self._translator = Translator(self.declarations)
        self._guarded: set[int] = set()
        self._open_cases: list[_Case] = []
        self._settle_excluded()

        body: list[str] = []
        for statement in self._statements(model, ""):
            body += self._at_top(statement)
        if self.objective is not None:
            body += self._at_top([self._goal()])
        title = f"# The Pyomo model {string(model.name)}"
        self.text = "\n".join([title, *self.declarations.head, "", *body, ""])

    def _at_top(self, statement: list[str]) -> list[str]:
        """Return a finished top-level statement, with what must come before and after it."""
        lines = self.declarations.pending + statement
        self.declarations.pending = []
        for disjunct, path in self._open_cases:
            indicator = disjunct.binary_indicator_var
            if indicator.fixed:
                continue
            # A case has a name only once its disjunction has ended. An earlier use declared a
            # variable, which is now tied to it.
            if self.declarations.met(indicator):
                early = terms.truth(self.declarations.variable(indicator))
                lines.append(f"constraint {self._names.fresh('indicator')}: {early} <=> {path}")
            self.declarations.bind(indicator, path)
        self._open_cases = []
        return lines

    def _settle_excluded(self) -> None:
        """Make false the indicator of each Disjunct that cannot be chosen, or is in such a one."""
        for disjunct in filter(_excluded, self._outline.cases):
            nested = disjunct.component_data_objects(Disjunct, descend_into=(Block, Disjunct))
            for indicator in (d.binary_indicator_var for d in (disjunct, *nested)):
                if not indicator.fixed:
                    self.declarations.settle(indicator, 0.0)

    def _statements(self, block: Any, path: str) -> Iterator[list[str]]:
        """Yield the lines of each statement of the model or of a Disjunct."""
        for disjunction in self._outline.of(block, Disjunction):
            yield from self._disjunction(disjunction, block, path)
        for disjunct in self._outline.of(block, Disjunct):
            if id(disjunct) not in self._outline.uses:
                yield from self._when(disjunct, path)
        kinds = (
            (Constraint, self._algebra),
            (LogicalConstraint, self._expression),
            (SOSConstraint, self._sos),
        )
        for kind, translate in kinds:
            for constraint in self._outline.of(block, kind):
                name = self._names.of(constraint, block)
                proposition = _blaming(constraint, translate)
                if kind is Constraint:
                    self.constraints[path + name] = constraint
                if proposition != 1:
                    text = proposition.text if isinstance(proposition, Text) else "false"
                    yield [f"constraint {name}: {text}"]

    def _inside(self, disjunct: Any, path: str) -> list[str]:
        if not disjunct.active:
            if disjunct.transformation_block is None:
                raise ValueError(f"{disjunct.name} is deactivated, but its indicator is not False")
            return []  # a transformation has stated it elsewhere
        return ["  " + line for lines in self._statements(disjunct, path) for line in lines]

    def _disjunction(self, disjunction: Any, block: Any, path: str) -> Iterator[list[str]]:
        name = self._names.of(disjunction, block)
        disjuncts = [d for d in disjunction.disjuncts if not _excluded(d)]
        if not disjuncts:
            yield [f"constraint {name}: false"]
            return
        if any(
            self._outline.uses[id(d)] > 1 for d in disjuncts
        ):  # a case belongs to one disjunction
            for disjunct in disjuncts:
                yield from self._when(disjunct, path)
            chosen = [self.declarations.variable(d.binary_indicator_var) for d in disjuncts]
            count = terms.call("exactly" if disjunction.xor else "atleast", 1.0, *chosen)
            yield [f"constraint {name}: {count.text}"]
            return

        lines = [f"disjunction {name}{'' if disjunction.xor else ' inclusive'} {{"]
        required = []
        for disjunct in disjuncts:
            case = self._names.of(disjunct, disjunct.parent_block())
            self._open_cases.append(_Case(disjunct, f"{path}{name}.{case}"))
            inside = self._inside(disjunct, f"{path}{name}.{case}.")
            lines += [f"  case {case} {{", *("  " + line for line in inside), "  }"]
            if _required(disjunct):
                required.append(f"constraint {self._names.fresh(case + '_fixed')}: {name}.{case}")
        yield [*lines, "}", *required]

    def _when(self, disjunct: Any, path: str) -> Iterator[list[str]]:
        """Yield a Disjunct that is no case of just one disjunction, the first time it is met."""
        if id(disjunct) in self._guarded or _excluded(disjunct):
            return
        self._guarded.add(id(disjunct))
        condition = terms.truth(self.declarations.variable(disjunct.binary_indicator_var))
        yield [f"when {condition} {{", *self._inside(disjunct, path), "}"]

    def _algebra(self, constraint: Any) -> Term:
        """Return a constraint in a form whose dual has the sign that Pyomo expects."""
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        if lower == math.inf or upper == -math.inf:
            return 0.0
        if lower is None and upper is None:
            return 1.0
        term = self._translator.term(body)
        if not isinstance(term, Text):
            holds = _at_most(lower, term) and _at_most(term, upper)
            return term if math.isnan(term) else float(holds)
        if lower == upper:
            return terms.compare(term, ("==", upper))
        if lower is None:
            return terms.compare(term, ("<=", upper))
        if upper is None:
            return terms.compare(term, (">=", lower))
        return terms.compare(lower, ("<=", term), ("<=", upper))

    def _expression(self, component: Any) -> Term:
        return self._translator.term(component.expr)

    def _sos(self, constraint: Any) -> Term:
        if constraint.level not in (1, 2):
            raise ValueError(f"gdp has no special ordered sets of level {constraint.level}")
        weighted = sorted(constraint.get_items(), key=lambda item: item[1])
        members = [self.declarations.variable(variable) for variable, _ in weighted]
        return terms.call(f"sos{constraint.level}", *members) if members else 1.0

    def _goal(self) -> str:
        verb = "minimize" if self.objective.is_minimizing() else "maximize"
        text = terms.written(_blaming(self.objective, self._expression))
        return f"{verb} {self._names.of(self.objective)}: {text}"


def _only(objectives: list[Any]) -> Any:
    if len(objectives) > 1:
        names = ", ".join(objective.name for objective in objectives)
        raise ValueError(f"gdp takes one active objective, but the model has {names}")
    return objectives[0] if objectives else None


def _excluded(disjunct: Any) -> bool:
    indicator = disjunct.binary_indicator_var
    if indicator.fixed:
        return indicator.value is not None and round(indicator.value) == 0
    return indicator.ub is not None and indicator.ub < 1


def _required(disjunct: Any) -> bool:
    indicator = disjunct.binary_indicator_var
    if indicator.fixed and indicator.value is None:
        raise ValueError(f"{indicator.name} is fixed, but has no value")
    return bool(indicator.fixed) or (indicator.lb is not None and indicator.lb > 0)


def _at_most(left: float | None, right: float | None) -> bool:
    if left is None or right is None:
        return True
    return left - right <= _TOLERANCE * max(1.0, min(abs(left), abs(right)))


def _blaming(component: Any, translate: Callable[[Any], Term]) -> Term:
    """Translate a component, and name it in any error."""
    try:
        term = translate(component)
        if not isinstance(term, Text):
            number(term)  # refuses an undefined value
    except ValueError as error:
        raise ValueError(f"{component.name}: {error}") from error
    return term
