"""Gives Pyomo's components names that are words of the .gdp language."""

import re
import unicodedata
from typing import Any

# The reserved words, and the functions and constants that a written model may use: a user's
# name would win over those.
_TAKEN = """
    set param let func var bool cone minimize maximize constraint disjunction case when if then
    else for in and or xor not true false inf union inter diff
    abs sqrt exp log log10 sin cos tan sinh cosh tanh asin acos atan floor ceil max min
    exactly atmost atleast alldifferent sos1 sos2
"""
_PIECES = re.compile(r"[^\W_]+")


class Names:
    """Hands out words, each once."""

    def __init__(self) -> None:
        self._counts = dict.fromkeys(_TAKEN.split(), 1)

    def fresh(self, wish: str) -> str:
        """Return the word nearest to a wish, with a number after it if that is taken."""
        stem = name = _word(wish)
        while name in self._counts:
            self._counts[stem] += 1
            name = f"{stem}_{self._counts[stem]}"
        self._counts[name] = 1
        return name

    def of(self, component: Any, within: Any = None) -> str:
        """Return a word for a component: its path from the block `within`, or from the model."""
        parts = []
        while component is not within and (block := component.parent_block()) is not None:
            family = component.parent_component()
            index = "" if family is component else f"_{component.index()}"
            parts.append(family.local_name + index)
            component = block
        return self.fresh("_".join(reversed(parts)))


def _word(text: str) -> str:
    if not text.isascii():  # gdp takes a letter with a separate accent for the composed letter
        letters = unicodedata.normalize("NFKC", text)
        text = "".join(c if c.isascii() or c.isalpha() else " " for c in letters)
    word = "_".join(_PIECES.findall(text))
    return word if word[:1].isalpha() else "_" + word
