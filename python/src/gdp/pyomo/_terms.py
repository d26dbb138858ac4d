"""Builds the text of expressions, with no more brackets than needed.

A term is a `Text`, or a float if it is constant. True is 1, and an undefined constant is NaN, which
is an error only if it is written.
"""

import math
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import NamedTuple

from gdp._literal import number


class Binding(IntEnum):
    """How tightly the outermost operator of a text binds."""

    LOGIC = 0
    COMPARISON = 1
    SUM = 2
    PRODUCT = 3
    POWER = 4
    ATOM = 5


class Text(NamedTuple):
    """An expression that holds a variable."""

    text: str
    binding: Binding = Binding.ATOM


Term = Text | float


def written(term: Term, least: Binding = Binding.LOGIC) -> str:
    """Return a term's text, in brackets unless it binds at least so tightly."""
    if isinstance(term, Text):
        return term.text if term.binding >= least else f"({term.text})"
    return number(term) if term >= 0 or least <= Binding.PRODUCT else f"({number(term)})"


def folded(function: Callable[..., float], *arguments: object) -> float:
    """Return a function of constants, or NaN outside its domain."""
    try:
        return float(function(*arguments))
    except (ArithmeticError, ValueError):
        return math.nan


def add(terms: Sequence[Term]) -> Term:
    """Return a sum, with its constants gathered at the end."""
    texts = []
    constant = 0.0
    for term in terms:
        if isinstance(term, Text):
            texts.append(term)
        else:
            constant += term
    if not texts:
        return constant
    if constant != 0:
        texts.append(Text(number(constant)))
    if len(texts) == 1:
        return texts[0]
    text = " + ".join([written(term, Binding.SUM) for term in texts])
    return Text(text.replace(" + -", " - "), Binding.SUM)


def negate(term: Term) -> Term:
    """Return minus a term."""
    if not isinstance(term, Text):
        return -term
    text = written(term, Binding.PRODUCT)
    return Text(text[1:] if text[0] == "-" else "-" + text, Binding.PRODUCT)


def multiply(left: Term, right: Term) -> Term:
    """Return a product. A factor of 0 removes the other, as in Pyomo's own writers."""
    if not isinstance(right, Text):
        if not isinstance(left, Text):
            return left * right
        left, right = right, left
    if left == 0:
        return 0.0
    if left == 1:
        return right
    if left == -1:
        return negate(right)
    text = f"{written(left, Binding.PRODUCT)} * {written(right, Binding.POWER)}"
    return Text(text, Binding.PRODUCT)


def divide(left: Term, right: Term) -> Term:
    """Return a quotient."""
    if right == 0:
        return math.nan
    if not isinstance(left, Text) and not isinstance(right, Text):
        return left / right
    if left == 0 or right == 1:
        return left
    text = f"{written(left, Binding.PRODUCT)} / {written(right, Binding.POWER)}"
    return Text(text, Binding.PRODUCT)


def power(base: Term, exponent: Term) -> Term:
    """Return a power."""
    if not isinstance(base, Text) and not isinstance(exponent, Text):
        return folded(math.pow, base, exponent)
    if exponent == 0:
        return 1.0
    if exponent == 1:
        return base
    return Text(f"{written(base, Binding.ATOM)}^{written(exponent, Binding.ATOM)}", Binding.POWER)


def call(function: str, *arguments: Term) -> Text:
    """Return a call of one of gdp's functions."""
    return Text(f"{function}({', '.join(map(written, arguments))})")


def compare(left: Term, *rest: tuple[str, Term]) -> Text:
    """Return a chain of comparisons: a term, and then each relation with its right side."""
    tail = "".join(f" {relation} {written(term, Binding.SUM)}" for relation, term in rest)
    return Text(written(left, Binding.SUM) + tail, Binding.COMPARISON)


def truth(term: Term) -> str:
    """Return a term as the operand of a connective."""
    if isinstance(term, Text):
        return written(term, Binding.SUM)
    return "true" if term else "false"


def connect(connective: str, operands: Sequence[Term]) -> Text:
    """Return propositions joined by `and`, `or`, `xor`, `=>` or `<=>`."""
    return Text(f" {connective} ".join(map(truth, operands)), Binding.LOGIC)
