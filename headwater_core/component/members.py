"""Parameter sets as a table: a row for each member, and a column `section.name` for what varies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from headwater_core.base.seasons import Seasonal, parse_day
from headwater_core.base.typing import Floats, Integers
from headwater_core.component.model import Node


def split_column(column: str) -> tuple[str, int | None]:
    """`srm.c_snow.06-01` is the parameter `srm.c_snow` from 1 June on; `srm.c_snow` holds all year."""
    name, _, last = column.rpartition(".")
    day = parse_day(last)
    return (column, None) if day is None else (name, day)


@dataclass(frozen=True)
class MemberValues:
    """A parameter's values by season and member."""

    starts: tuple[int, ...]
    values: tuple[Floats, ...]


@dataclass(frozen=True)
class Members:
    count: int
    columns: Mapping[str, Floats]

    def take(self, rows: Integers | Sequence[int]) -> "Members":
        rows = np.asarray(rows, np.int64)
        return Members(len(rows), {name: values[rows] for name, values in self.columns.items()})

    def followed_by(self, others: "Members") -> "Members":
        columns = {name: np.concatenate([values, others.columns[name]]) for name, values in self.columns.items()}
        return Members(self.count + others.count, columns)

    @cached_property
    def _by_owner(self) -> dict[str, dict[str, dict[int, Floats]]]:
        found: dict[str, dict[str, dict[int, Floats]]] = {}
        for column, values in self.columns.items():
            name, day = split_column(column)
            for dot in (n for n, letter in enumerate(name) if letter == "."):  # an external parameter may have dots
                found.setdefault(name[:dot], {}).setdefault(name[dot + 1 :], {})[day or 0] = values
        return found

    def varied_in(self, node: Node) -> dict[str, MemberValues]:
        """The map from the columns to one node's parameters. Its own column comes before a shared one."""
        seasons = {
            parameter: by_day
            for owner in (node.spec.name, node.id)
            for parameter, by_day in self._by_owner.get(owner, {}).items()
            if node.takes(owner, parameter) and (not node.site or "." not in parameter)
        }
        return {
            parameter: MemberValues(tuple(sorted(by_day)), tuple(np.asarray(by_day[day]) for day in sorted(by_day)))
            for parameter, by_day in seasons.items()
        }

    def seasonal_in(self, node: Node, member: int) -> dict[str, Seasonal]:
        """One member's own parameters of a node."""
        return {
            name: Seasonal(varied.starts, tuple(float(values[member]) for values in varied.values))
            for name, varied in self.varied_in(node).items()
        }


AS_GIVEN = Members(1, {})
"""The one member that has the study's own parameters."""
