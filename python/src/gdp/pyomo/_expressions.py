"""Translates Pyomo's numeric and logical expressions."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from pyomo.common.numeric_types import native_types
from pyomo.core import expr as pe
from pyomo.core.expr import logical_expr, numeric_expr, relational_expr
from pyomo.environ import value

from gdp.pyomo import _terms as terms
from gdp.pyomo._declarations import Declarations
from gdp.pyomo._terms import Binding, Term, Text

Rule = Callable[[Any, Sequence[Term]], Term]

# A part that lies this deep gets a name, since gdp limits the nesting of brackets.
_DEEPEST = 100


class Translator(pe.StreamBasedExpressionVisitor):  # type: ignore[misc]
    """Pyomo's walker of expressions, with fixed variables and params put in as numbers."""

    def __init__(self, declarations: Declarations) -> None:
        super().__init__()
        self._declarations = declarations
        self._named: dict[int, Term] = {}
        self._rules: dict[type, Rule] = {}
        self._depth = 0

    def term(self, expression: Any) -> Term:
        """Return an expression's text, or its value if it is constant."""
        term: Term = self.walk_expression(expression)
        return term

    def initializeWalker(self, root: Any) -> tuple[bool, Term | None]:  # noqa: N802
        return self.beforeChild(None, root, 0)

    def beforeChild(self, _parent: Any, node: Any, _at: int) -> tuple[bool, Term | None]:  # noqa: N802
        """Return whether to walk into a node, and if not, its term."""
        if node.__class__ in native_types:
            return False, float(node)
        if not node.is_potentially_variable():
            return False, terms.folded(value, node)
        if not node.is_expression_type():
            return False, self._declarations.variable(node)
        if node.__class__ is numeric_expr.LinearExpression:  # most of a model is, so be quick
            return False, terms.add([self._summand(summand) for summand in node.args])
        if id(node) in self._named:
            return False, self._named[id(node)]
        self._depth += 1
        return True, None

    def _summand(self, node: Any) -> Term:
        """Return a term of a LinearExpression: a constant, a variable, or their product."""
        if node.__class__ is numeric_expr.MonomialTermExpression:
            factor, variable = node.args
            coefficient = terms.folded(value, factor)
            if coefficient == 0:
                return 0.0
            return terms.multiply(coefficient, self._declarations.variable(variable))
        if node.__class__ in native_types or not node.is_potentially_variable():
            return terms.folded(value, node)
        return self._declarations.variable(node)

    def exitNode(self, node: Any, operands: Sequence[Term]) -> Term:  # noqa: N802
        """Return the term of a node, given those of its operands."""
        self._depth -= 1
        if node.is_named_expression_type():
            term = self._named[id(node)] = self._declarations.let(operands[0], node)
            return term
        if node.__class__ not in self._rules:
            self._rules[node.__class__] = _rule(node)
        term = self._rules[node.__class__](node, operands)
        if self._depth % _DEEPEST == _DEEPEST - 1:
            return self._declarations.let(term)
        return term


def _rule(node: Any) -> Rule:
    for kind in type(node).__mro__:
        if kind in _RULES:
            return _RULES[kind]
    raise ValueError(f"gdp has nothing for the {type(node).__name__} {node.getname()}")


def _function(node: Any, operands: Sequence[Term]) -> Term:
    name = node.getname()
    constants = [term for term in operands if not isinstance(term, Text)]
    if len(constants) == len(operands):
        undefined = any(map(math.isnan, constants))
        return math.nan if undefined else terms.folded(node._apply_operation, constants)
    x = operands[0]
    if name in ("asinh", "acosh"):
        radicand = terms.add([terms.power(x, 2.0), 1.0 if name == "asinh" else -1.0])
        return terms.call("log", terms.add([x, terms.call("sqrt", radicand)]))
    if name == "atanh":
        logs = [terms.call("log", terms.add([side, 1.0])) for side in (x, terms.negate(x))]
        return terms.multiply(0.5, terms.add([logs[0], terms.negate(logs[1])]))
    return terms.call(name, *operands)


def _choice(_node: Any, operands: Sequence[Term]) -> Term:
    condition, then, otherwise = operands
    if not isinstance(condition, Text):
        return then if condition else otherwise
    sides = [terms.written(side, Binding.SUM) for side in (then, otherwise)]
    return Text(f"(if {condition.text} then {sides[0]} else {sides[1]})")


_RELATIONS = {"<=": operator.le, "<": operator.lt, "==": operator.eq, "!=": operator.ne}


def _chain(relations: Sequence[str], operands: Sequence[Term]) -> Term:
    if any(isinstance(term, Text) for term in operands):
        return terms.compare(operands[0], *zip(relations, operands[1:], strict=True))
    links = zip(relations, operands, operands[1:], strict=False)
    return float(all(_RELATIONS[relation](left, right) for relation, left, right in links))


def _below(strict: bool) -> str:
    return "<" if strict else "<="


def _not(_node: Any, operands: Sequence[Term]) -> Term:
    if isinstance(operands[0], Text):
        return Text("not " + terms.truth(operands[0]), Binding.LOGIC)
    return float(not operands[0])


def _connective(word: str) -> Rule:
    def rule(node: Any, operands: Sequence[Term]) -> Term:
        if any(isinstance(term, Text) for term in operands):
            return terms.connect(word, operands)
        return float(node._apply_operation([bool(term) for term in operands]))

    return rule


def _counting(function: str, relation: str) -> Rule:
    def rule(node: Any, operands: Sequence[Term]) -> Term:
        limit, *counted = operands
        if isinstance(limit, Text):
            return terms.compare(_count(node, counted), (relation, limit))
        if any(isinstance(term, Text) for term in counted):
            return terms.call(function, limit, *(Text(terms.truth(term)) for term in counted))
        return float(node._apply_operation(operands))

    return rule


def _count(_node: Any, operands: Sequence[Term]) -> Term:
    """Return how many propositions hold. A Boolean counts as it is."""

    def share(term: Term) -> Term:
        if isinstance(term, Text) and not term.text.replace(".", "_").isidentifier():
            return _choice(None, [term, 1.0, 0.0])
        return term

    return terms.add([share(term) for term in operands])


_RULES: dict[type, Rule] = {
    numeric_expr.SumExpression: lambda _, operands: terms.add(operands),
    numeric_expr.NegationExpression: lambda _, operands: terms.negate(*operands),
    numeric_expr.ProductExpression: lambda _, operands: terms.multiply(*operands),
    numeric_expr.DivisionExpression: lambda _, operands: terms.divide(*operands),
    numeric_expr.PowExpression: lambda _, operands: terms.power(*operands),
    numeric_expr.UnaryFunctionExpression: _function,
    numeric_expr.MaxExpression: _function,
    numeric_expr.MinExpression: _function,
    numeric_expr.Expr_ifExpression: _choice,
    relational_expr.EqualityExpression: lambda _, operands: _chain(["=="], operands),
    relational_expr.NotEqualExpression: lambda _, operands: _chain(["!="], operands),
    relational_expr.InequalityExpression: lambda node, sides: _chain([_below(node.strict)], sides),
    relational_expr.RangedExpression: lambda node, sides: _chain(
        [*map(_below, node.strict)], sides
    ),
    logical_expr.NotExpression: _not,
    logical_expr.AndExpression: _connective("and"),
    logical_expr.OrExpression: _connective("or"),
    logical_expr.XorExpression: _connective("xor"),
    logical_expr.ImplicationExpression: _connective("=>"),
    logical_expr.EquivalenceExpression: _connective("<=>"),
    logical_expr.ExactlyExpression: _counting("exactly", "=="),
    logical_expr.AtMostExpression: _counting("atmost", "<="),
    logical_expr.AtLeastExpression: _counting("atleast", ">="),
    logical_expr.CountIfExpression: _count,
    logical_expr.AllDifferentExpression: lambda _, operands: terms.call("alldifferent", *operands),
}
