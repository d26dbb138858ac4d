"""Sorts the active components of a Pyomo model by the Disjunct that they stand in."""

from collections import Counter, defaultdict
from typing import Any

from pyomo.core.base.component import ActiveComponent
from pyomo.environ import Block, Constraint, LogicalConstraint, Objective, SOSConstraint, Suffix
from pyomo.gdp import Disjunct, Disjunction

_STATED = {Block, Constraint, Disjunct, Disjunction, LogicalConstraint, Objective, SOSConstraint}


class Outline:
    """What the model and each of its Disjuncts hold, plain blocks opened up."""

    def __init__(self, model: Any) -> None:
        #: The number of disjunctions that each Disjunct, by its id, stands in.
        self.uses: Counter[int] = Counter()
        #: The Disjuncts that stand in any.
        self.cases: list[Any] = []
        self._contents: dict[int, defaultdict[type, list[Any]]] = {}
        self._seen: set[int] = set()  # a Reference shows a component a second time
        self._add(model)

    def of(self, owner: Any, kind: type) -> list[Any]:
        """Return the active components of one kind in the model or in an active Disjunct."""
        return self._contents[id(owner)][kind]

    def _add(self, owner: Any) -> None:
        if id(owner) in self._contents:
            return
        contents = self._contents[id(owner)] = defaultdict(list)
        self._gather(owner, contents)
        disjuncts = [d for disjunction in contents[Disjunction] for d in disjunction.disjuncts]
        self.uses.update(map(id, disjuncts))
        self.cases += disjuncts
        for disjunct in disjuncts + contents[Disjunct]:
            if disjunct.active:
                self._add(disjunct)
                for objective in self.of(disjunct, Objective):
                    raise ValueError(f"the objective {objective.name} stands in a Disjunct")

    def _gather(self, block: Any, contents: defaultdict[type, list[Any]]) -> None:
        inner = []
        for family in block.component_map().values():
            kind = family.ctype
            if not isinstance(family, ActiveComponent) or not family.active or kind is Suffix:
                continue
            members = [m for m in family.values() if m.active and id(m) not in self._seen]
            if members and kind not in _STATED:
                name = members[0].name
                raise ValueError(f"{name} is a {kind.__name__}, which must be transformed first")
            self._seen.update(map(id, members))
            contents[kind] += members
            if kind is Block:
                inner += members
        for member in inner:
            self._gather(member, contents)
