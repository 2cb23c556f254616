"""How a component declares its variables."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal

import numpy as np

from headwater_core.base.typing import Floats

SCALAR = "scalar"
BANDS = "bands"
ANY = (-math.inf, math.inf)


class Role(Enum):
    INPUT = "input"  # from a file or a host, for each step
    PRESCRIBED = "prescribed"  # known for every step in advance
    CONSTANT = "constant"  # fixed when the run is set up
    STATE = "state"  # carried from step to step; a host may set it
    OUTPUT = "output"  # computed anew in each step
    TOTAL = "total"  # a sum over time for a map, which kernels add to and Python clears
    ADAPTER = "adapter"  # kept for hosts by the BMI adapter; kernels do not see it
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
    broadcast_to_bands: bool = False
    """Given once for the basin, and copied to each band."""
    for_block: bool = False
    """Where a raster's cells lie in the lanes, one value serves a block of them."""
    lists_bands: bool = False
    """It holds the indices of the bands in some order, and not a value of each band."""
    column: str = ""
    """The name in result tables. There a rate becomes a depth for each row."""
    budget: Literal["", "in", "out", "stored"] = ""
    creates_water: bool = False
    """With the model's other such terms of the budget, it makes water that no store gave, or drops some."""
    always_computed: bool = False
    """Computed even when an ensemble is only scored."""
    of_state: bool = False
    """It follows from the state alone, so an ensemble can give it without the step's diagnostics."""
    share_of: str = ""
    """The key of the store or flux that this is one source's part of. A store's shares sum to 1."""
    depth_key: str = ""
    """For a flow in m³/s, the key of the same water as a term of the budget."""
    mean_over: str = ""
    """The key of the area of which it is a mean, if that is not the basin's."""
    starts_from: str = ""
    """A parameter that a host sets as well when it sets this store before the first step."""
    over_day: Literal["mean", "min", "max"] = "mean"
    """How an input's hours make a day."""
    listed: bool = True
    """Whether hosts find its name in the lists of inputs and outputs."""
    group: str = ""
    """Kernels can also loop over the variables of a group, as the rows of a field of this name."""
    trace_name: str = ""
    """Its name in `headwater trace`, if that is not the key. Like a column, it is public."""
    scope: str = ""
    """What it covers or leaves out. This is kept apart because the description is a key of stored water budgets."""

    def __hash__(self) -> int:
        return hash(self.key)

    @property
    def meaning(self) -> str:
        return f"{self.description}, {self.scope}" if self.scope else self.description

    @property
    def host_grid(self) -> str:
        return SCALAR if self.broadcast_to_bands else self.grid

    @property
    def per_member(self) -> bool:
        return not (self.shared or self.role in (Role.PRESCRIBED, Role.CONSTANT))

    @property
    def is_rate(self) -> bool:
        return self.units == "mm d-1"

    def validate(self, values: Floats) -> str | None:
        """Why the variable cannot take these values, or None if it can."""
        low, high = self.bounds
        if values.size == 1 and low <= (value := values.item()) <= high and math.isfinite(value):
            return None  # the usual case, without NumPy's overhead
        bad = ~((values >= low) & (values <= high) & np.isfinite(values))
        if not bad.any():
            return None
        at = np.unravel_index(bad.argmax(), bad.shape)
        span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        kelvin = " That looks like kelvin." if self.units == "degC" and values[at] > 150 else ""
        return f"{self._quote(values, at)}.{kelvin} Give a finite value {span}, in '{self.units}'."

    def check_upper_limit(self, variables: Mapping[str, "Variable"], values: Mapping[str, Floats]) -> str | None:
        """What to say if the variable is above its `at_most`."""
        own, ceiling = values[self.key], values[self.at_most or self.key]
        if not (own > ceiling).any():
            return None
        at, ceiling = np.unravel_index((own > ceiling).argmax(), own.shape), np.broadcast_to(ceiling, own.shape)
        return f"{self._quote(own, at)}, above '{variables[self.at_most].name}' of {ceiling[at]:g}. Put them in order."

    def _quote(self, values: Floats, at: tuple[Any, ...]) -> str:
        """`values` is by cell, or by (cell, member)."""
        index = f" at index {at[0]}" if len(values) > 1 else ""
        return f"'{self.name}' is {values[at]:g}{index}" + (f" in the member at position {at[1]}" if at[1:] else "")


def validate_states(variables: Mapping[str, Variable], values: Mapping[str, Floats]) -> list[str]:
    """What is impossible in a state, whose values are by key."""
    stores = [variable for variable in variables.values() if variable.role is Role.STATE]
    faults = [
        fault
        for each in stores
        if (fault := each.validate(values[each.key]) or each.check_upper_limit(variables, values))
    ]
    for store in stores:
        shares = [values[each.key] for each in stores if each.share_of == store.key]
        if shares and (abs(np.sum(shares, axis=0) - 1) > 1e-6).any():
            faults.append(f"the shares of the sources in '{store.name}' do not sum to 1. Set them so that they do.")
    return faults


def scratch(key: str, units: str, description: str, grid: str = SCALAR, shared: bool = False) -> Variable:
    return Variable(key, Role.SCRATCH, description, units=units, grid=grid, shared=shared)


def constant(key: str, units: str, description: str, grid: str = SCALAR) -> Variable:
    """A value that is fixed for a run, and that hosts do not see."""
    return Variable(key, Role.CONSTANT, description, units=units, grid=grid)


def prescribed(key: str, units: str, description: str) -> Variable:
    """A value that is known for every step in advance, and that hosts do not see."""
    return Variable(key, Role.PRESCRIBED, description, units=units)


def flux(
    key: str,
    name: str,
    description: str,
    column: str = "",
    budget: Literal["", "in", "out"] = "",
    always_computed: bool = False,
    bounds: tuple[float, float] = (0.0, math.inf),
    creates_water: bool = False,
    scope: str = "",
) -> Variable:
    """An output that is a rate of depth."""
    return Variable(
        key,
        Role.OUTPUT,
        description,
        name,
        "mm d-1",
        bounds=bounds,
        column=column,
        budget=budget,
        creates_water=creates_water,
        always_computed=always_computed,
        scope=scope,
    )


def band_flux(key: str, description: str, budget: Literal["", "in", "out"] = "", name: str = "") -> Variable:
    """A rate over one whole band. Without a name, only `headwater trace` shows it."""
    return Variable(key, Role.OUTPUT, description, name, "mm d-1", BANDS, budget=budget)


def band_value(key: str, units: str, description: str, budget: Literal["", "stored"] = "", name: str = "") -> Variable:
    """Another value of one band. Without a name, only `headwater trace` shows it."""
    return Variable(key, Role.OUTPUT, description, name, units, BANDS, ANY, budget=budget)
