"""The declarations in a component's table: variables, parameters and options."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import Literal

from headwater_core.seasons import Seasonal

SCALAR = "scalar"
BANDS = "bands"
ANY = (-math.inf, math.inf)


class Role(Enum):
    INPUT = "input"  # from a file or a host, for each step
    CALENDAR = "calendar"  # known for every step in advance
    CONSTANT = "constant"  # fixed when the run is set up
    STORE = "store"  # carried from step to step; a host may set it
    OUTPUT = "output"  # computed anew in each step
    SCRATCH = "scratch"  # working space for the kernels


@dataclass(frozen=True)
class Variable:
    key: str
    """The field that kernels use."""
    role: Role
    description: str
    name: str = ""
    """The BMI name. Hosts do not see a variable without one."""
    units: str = "1"
    grid: str = SCALAR
    bounds: tuple[float, float] = (0.0, math.inf)
    at_most: str = ""
    """The key of a variable that this one may not exceed."""
    shared: bool = False
    """One value serves all members of an ensemble."""
    spread: bool = False
    """Given once for the basin, and copied to each band."""
    column: str = ""
    """The name in result tables. There a rate becomes a depth for each row."""
    budget: Literal["", "in", "out", "stored"] = ""
    essential: bool = False
    """Computed even when an ensemble is only scored."""

    @property
    def per_member(self) -> bool:
        return not (self.shared or self.role in (Role.CALENDAR, Role.CONSTANT))

    @property
    def is_rate(self) -> bool:
        return self.units == "mm d-1"


@dataclass(frozen=True)
class Parameter:
    name: str
    units: str
    default: float | Seasonal | None
    """For the northern hemisphere and a monthly step. None leaves the parameter unset: NaN in kernels."""
    bounds: tuple[float, float]
    description: str
    seasonal: bool = False
    whole: bool = False
    """Takes whole numbers only."""
    range: tuple[float, float] | None = None
    """What is sampled when a study gives no `ranges`."""
    drains_per_step: bool = False
    """A share of a store that leaves in each step: its default and range follow the step's length."""

    def for_step(self, monthly_value: float, step: str) -> float:
        if self.drains_per_step and step == "day":
            return float(1 - (1 - monthly_value) ** (1 / 30.44))
        return monthly_value

    def fault(self, value: float) -> str | None:
        """Why the parameter cannot take this value, or None if it can."""
        low, high = self.bounds
        units = "" if self.units == "1" else f" {self.units}"
        if not low <= value <= high:
            return f"{value:g} is out of bounds. Give a value from {low:g} to {high:g}{units}."
        if self.whole and value != round(value):
            return f"{value:g} is not a whole number. Give one from {low:g} to {high:g}."
        return None


@dataclass(frozen=True)
class Option:
    """A setting that is the same for all members, and fixed for a run."""

    name: str
    kind: Literal["choice", "month", "monthly_depths"]
    description: str
    choices: tuple[str, ...] = ()
    default: str | None = None


def scratch(key: str, description: str, grid: str = SCALAR, shared: bool = False) -> Variable:
    return Variable(key, Role.SCRATCH, description, grid=grid, shared=shared)


def flux(
    key: str,
    name: str,
    description: str,
    column: str = "",
    budget: Literal["", "in", "out"] = "",
    essential: bool = False,
    bounds: tuple[float, float] = (0.0, math.inf),
) -> Variable:
    """An output that is a rate of depth."""
    return Variable(
        key, Role.OUTPUT, description, name, "mm d-1", bounds=bounds, column=column, budget=budget, essential=essential
    )
