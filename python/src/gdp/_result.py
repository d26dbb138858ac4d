"""What comes back from a solve, as Python's objects."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import DTypeLike, NDArray


class Array(dict[Any, Any]):
    """An indexed value: a dict from each index, or tuple of indices, to its element.

    `axes` holds the index sets. A list with a condition is one axis of tuples.
    """

    def __init__(self, axes: Sequence[Sequence[Hashable]], elements: Sequence[object]) -> None:
        keys = axes[0] if len(axes) == 1 else map(_joined, itertools.product(*axes))
        super().__init__(zip(keys, elements, strict=True))
        self.axes = axes

    def to_numpy(self) -> NDArray[Any]:
        """Return the elements with a dimension for each axis, in the order of the sets."""
        import numpy as np

        flat = np.array(list(self.values()))
        return flat.reshape(*map(len, self.axes), *flat.shape[1:])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        array = self.to_numpy()
        return array if dtype is None else array.astype(dtype)

    def to_series(self) -> pd.Series[Any]:
        """Return the elements by their index, which has a level for each place of a tuple."""
        import pandas as pd

        return pd.Series(list(self.values()), index=pd.Index(list(self)))

    def to_frame(self) -> pd.DataFrame:
        """Return a table whose columns are the last index, or the cases of disjunctions."""
        import pandas as pd

        if all(isinstance(element, dict) for element in self.values()):
            return pd.DataFrame(list(self.values()), index=pd.Index(list(self)))
        series = self.to_series()
        if series.index.nlevels == 1:
            return series.to_frame()
        # unstack sorts the labels, and the sets have an order of their own.
        rows = series.index.droplevel(-1).unique()
        columns = series.index.get_level_values(-1).unique()
        return series.unstack().reindex(index=rows, columns=columns)


def _joined(parts: tuple[Hashable, ...]) -> tuple[Hashable, ...]:
    return tuple(item for part in parts for item in (part if isinstance(part, tuple) else (part,)))


def _decoded(value: object) -> Any:
    match value:
        case {"axes": list(axes), "elements": list(elements)}:
            keys = [[_decoded(key) for key in axis] for axis in axes]
            return Array(keys, [_decoded(element) for element in elements])
        case {"members": list(members)}:
            return [_decoded(member) for member in members]
        case {"fields": dict(fields)}:
            return {name: _decoded(field) for name, field in fields.items()}
        case {"complex": [real, imaginary]}:
            return complex(real, imaginary)
        case list(items):
            return tuple(_decoded(item) for item in items)
    return value


class Result(Mapping[str, Any]):
    """The last solve of a run. As a mapping it holds the model's values by name.

    A scalar is a number, a bool or a string, an indexed name an `Array`, and a disjunction a dict
    from its cases to whether each is chosen. A figure that is unknown or infinite is None.
    """

    def __init__(self, answer: Mapping[str, Any], output: str) -> None:
        solve = answer.get("solve", {})
        #: "optimal", "infeasible", "time_limit" and so on; None if a script made no solve.
        self.status: str | None = solve.get("status")
        self.objective: float | None = solve.get("objective")
        #: The proved limit on the optimum.
        self.bound: float | None = solve.get("bound")
        self.gap: float | None = solve.get("gap")
        self.seconds: float = solve.get("seconds", 0.0)
        self.nodes: int = solve.get("nodes", 0)
        self.model_class: str | None = solve.get("class")
        self.method: str | None = solve.get("method")
        self.max_violation: float | None = solve.get("max_violation")
        #: Why the status is not a proof, where there is more to say.
        self.reason: str | None = answer.get("reason")
        #: Each scalar variable and case under its full name, such as "x[1]"; empty with no point.
        self.variables = {name: float(x) for name, x in solve.get("variables", {}).items()}
        #: The duals by the name of their constraint, if they were asked for.
        self.duals: dict[str, Any] = _decoded({"fields": answer.get("duals", {})})
        #: The same for each constraint in force under its full name, as a list; else None.
        self.rates: dict[str, list[float]] | None = answer.get("rates")
        #: The reduced costs that are not 0, under the names of `variables`.
        self.reduced_costs: dict[str, float] = answer.get("reduced_costs", {})
        #: All that gdp printed.
        self.output = output
        self._values: dict[str, Any] = _decoded({"fields": answer.get("values", {})})

    def __getitem__(self, name: str) -> Any:
        if name in self._values:
            return self._values[name]
        if name in self.variables:
            return self.variables[name]
        if not self.variables:
            raise KeyError(f"{name} has no value: there is no point, with status {self.status}")
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __bool__(self) -> bool:
        """Tell whether there is a point."""
        return self.objective is not None

    def __repr__(self) -> str:
        return f"<gdp.Result {self.status}: objective {self.objective}, bound {self.bound}>"
