"""The space of parameters that a workflow searches."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from numbers import Integral

import numpy as np

from headwater._study.data import StudyData
from headwater._study.priors import Priors
from headwater._study.ranges import Held, Range
from headwater_core.base.diagnostics import InputError, show
from headwater_core.base.seasons import Seasonal, day_label
from headwater_core.base.typing import Floats
from headwater_core.component.members import Members


class Space:
    """A dimension for each range or, if its parameter is split, for each of its sub-periods."""

    def __init__(
        self,
        ranges: Sequence[Range],
        starts: Sequence[int] = (),
        split: Collection[str] = (),
        held: Sequence[Held] = (),
    ) -> None:
        """What is `held` is no dimension, but every set carries it, so that it goes wherever the set is used."""
        self._held = held
        self.columns: dict[str, Range] = {}
        for each in ranges:
            endings = [f".{day_label(day)}" for day in starts] if len(starts) > 1 and each.name in split else [""]
            self.columns |= {each.name + ending: each for ending in endings}

    def __len__(self) -> int:
        return len(self.columns)

    def members(self, unit: Floats) -> Members:
        """From points (member, dimension) of the unit cube."""
        by_column = dict(zip(self.columns, unit.T, strict=True))
        values = {column: each.scale(by_column[column]) for column, each in self.columns.items() if not each.above}
        for column, each in self.columns.items():
            if each.above:
                values[column] = each.scale(by_column[column], self._floor(column, values))
        held = {each.name: np.full(len(unit), each.value) for each in self._held}
        return Members(len(unit), {column: values[column] for column in self.columns} | held)

    def _floor(self, column: str, values: Mapping[str, Floats]) -> Floats | float:
        each = self.columns[column]
        if not each.above:
            return -np.inf
        floors = [values[name] for name, other in self.columns.items() if other.name == each.above]
        return values.get(each.above + column.removeprefix(each.name), np.max(floors, axis=0))

    def at_quantiles(self, probabilities: Floats, priors: Priors) -> Floats:
        """The points of the unit cube at which each parameter has these probabilities of its prior below it."""
        unit = probabilities.copy()
        for is_ordered in (False, True):  # those that set a floor come first
            values = self.members(unit).columns if is_ordered else {}
            for n, (column, each) in enumerate(self.columns.items()):
                if (prior := priors.by_name.get(each.name)) and bool(each.above) == is_ordered:
                    floor = self._floor(column, values)
                    low = np.clip(floor, each.low, each.high)
                    unit[:, n] = each.place(prior.quantile(probabilities[:, n], low, each.high), floor)
        return unit

    def log_share_in_order(self, unit: Floats, priors: Priors) -> Floats:
        """The logarithm of the priors' probability that each parameter is above the one that it must be above."""
        values, total = self.members(unit).columns, np.zeros(len(unit))
        for column, each in self.columns.items():
            if each.above and (prior := priors.by_name.get(each.name)):
                total += prior.log_share(np.clip(self._floor(column, values), each.low, each.high), each.high)
        return total

    def meanings(self) -> dict[str, tuple[str, str]]:
        parameters = {column: each.parameter for column, each in self.columns.items()}
        parameters |= {each.name: each.parameter for each in self._held}
        return {column: (each.units, each.description) for column, each in parameters.items()}


def for_sampling(data: StudyData, command: str) -> StudyData:
    """The study as a sampling workflow runs it, and as its summary records it: with the values that are held."""
    if not data.ranges:
        raise InputError(f"{data.where('ranges')}: missing. Give the parameters that {command} is to vary.")
    nodes = []
    for node in data.network:
        if any(node.takes(each.section, each.parameter.name) for each in data.ranges):
            node.check_can_vary()
        held = (each for each in data.held if node.takes(each.section, each.parameter.name))
        nodes.append(node.with_parameters({each.parameter.name: Seasonal.constant(each.value) for each in held}))
    return dataclasses.replace(data, network=data.network.with_nodes(*nodes))


def chosen_seed(data: StudyData, seed: int | None) -> int:
    if seed is not None and not (isinstance(seed, Integral) and 0 <= seed < 2**63):
        raise InputError(f"seed is {show(seed)}. Give a whole number from 0 to 2^63 − 1.")
    return data.config.seed if seed is None else int(seed)
