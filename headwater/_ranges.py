"""The `ranges` section: which parameters vary, and between which values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from headwater_core.arrays import Floats
from headwater_core.findings import show
from headwater_core.seasons import YEAR_DAYS
from headwater_core.section import Section, is_number
from headwater_core.stage import Declaration, Stage
from headwater_core.variables import Parameter


@dataclass(frozen=True)
class Range:
    section: str
    parameter: Parameter
    low: float
    high: float

    @property
    def name(self) -> str:
        return f"{self.section}.{self.parameter.name}"

    def scale(self, unit: Floats) -> Floats:
        """Values in the range for numbers in [0, 1). Whole values are equally likely."""
        if self.parameter.whole:
            return np.minimum(np.floor(self.low + unit * (self.high - self.low + 1)), self.high)
        return np.minimum(self.low + unit * (self.high - self.low), self.high)

    def as_written(self) -> list[float]:
        return [self.low, self.high]


def parameters_by_name(chain: Sequence[Declaration]) -> dict[str, tuple[str, Parameter]]:
    return {f"{part.name}.{each.name}": (part.name, each) for part in chain for each in part.parameters}


def read_ranges(root: Section, chain: Sequence[Declaration], step: str) -> list[Range]:
    """A study's own ranges replace all of the defaults. The order is the tables', whatever the file's."""
    known = parameters_by_name(chain)
    section = root.section("ranges").allow(known)
    if not section.data:
        return [
            Range(owner, parameter, *(parameter.for_step(end, step) for end in parameter.range))
            for owner, parameter in known.values()
            if parameter.range
        ]
    ranges = (_read_range(section, name, *known[name]) for name in known if name in section.data)
    return [each for each in ranges if each is not None]


def _read_range(section: Section, name: str, owner: str, parameter: Parameter) -> Range | None:
    ends = section.get(name)
    if not (isinstance(ends, list) and len(ends) == 2 and all(map(is_number, ends))):
        section.problem(name, f"{show(ends)} is not a range. Write [lowest, highest].")
        return None
    faults = [fault for end in ends if (fault := parameter.fault(end))]
    if ends[0] > ends[1]:
        faults.append(f"{show(ends)} is in the wrong order. Write [lowest, highest].")
    for fault in faults:
        section.problem(name, fault)
    return None if faults else Range(owner, parameter, float(ends[0]), float(ends[1]))


def check_usable(root: Section, ranges: Sequence[Range], stages: Sequence[Stage]) -> None:
    for stage in stages:
        for each in (each for each in ranges if each.section == stage.component.name):
            sizes = np.full(YEAR_DAYS, max(abs(each.low), abs(each.high)))
            if reason := stage.veto(each.parameter.name, sizes):
                root.section("ranges").problem(each.name, reason)
