"""What the component of any node declares, ours or not, and what it works out from a study."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from headwater_core.base.clock import Clock
from headwater_core.base.copying import DerivesAgain
from headwater_core.base.diagnostics import InputError
from headwater_core.base.seasons import Seasonal
from headwater_core.base.typing import Floats
from headwater_core.component.ice import Ice
from headwater_core.inputs.bands import Bands
from headwater_core.inputs.forcing import GIVEN_FLOWS, Forcing
from headwater_core.schema.parameters import Parameter
from headwater_core.schema.variables import BANDS, SCALAR, Role, Variable

if TYPE_CHECKING:
    from headwater_core.component.restart import State
    from headwater_core.component.runner import Runner, Task

ParameterValidator = Callable[[str, Floats], str | None]
"""Takes a parameter's name and its size on each day of the year; says why this study cannot use it."""


@dataclass(frozen=True, kw_only=True)
class ModelSpec:
    name: str
    """Also its section in the study."""
    title: str
    variables: tuple[Variable, ...]
    parameters: tuple[Parameter, ...]
    needs_calibration: tuple[str, ...] = ()
    """Parameters whose defaults say nothing of another basin. A run on those defaults is uncalibrated."""
    on_river: bool = False
    """It takes and gives flows in m³/s, as a node of a `network`."""
    is_operated: bool = False
    """People decide what leaves it, so they ask of a forecast or a projection what will arrive."""

    @property
    def grid_names(self) -> list[str]:
        return [SCALAR]

    def named(self, owner: str) -> "ModelSpec":
        """Its parameters, under the id of one node."""
        return ModelSpec(name=owner, title=self.title, variables=(), parameters=self.parameters)


@dataclass(frozen=True)
class Shooting:
    """A parameter of the start that is found for each member, so that its run arrives at a known state."""

    parameter: str
    steps: int
    volume_ratio: Callable[[Callable[[str], Floats]], Floats]
    """From the stores after those steps, by key and then (cell, member): 1 on target, more for a larger parameter."""
    target: str


class MapLayer(NamedTuple):
    """A map for each balance year of a run on a raster."""

    name: str
    key: str
    """Of a variable on the cells. For a sum or a mean, its role is `TOTAL`."""
    over_year: Literal["sum", "mean", "end"]
    units: str
    description: str
    needs_ice: bool = False
    """It is empty in a cell that starts the year with no ice."""


class VariableRef(NamedTuple):
    node: str
    """The id of the node that has it. A total has none."""
    variable: Variable
    parts: tuple["Term", ...] = ()
    """For a total over the nodes of a network."""

    def total(self, values: Callable[["VariableRef"], Floats]) -> Floats:
        """From the `values` of its `leaves`."""
        if not self.parts:
            return values(self)
        if self.parts[0].weight is None:
            return np.asarray(sum(each.scale * values(each.ref) for each in self.parts))
        weights = [values(each.weight) for each in self.parts if each.weight]
        whole = sum(weight * values(each.ref) for weight, each in zip(weights, self.parts, strict=True))
        return np.asarray(whole / np.where((area := sum(weights)) > 0, area, 1))

    @property
    def leaves(self) -> list["VariableRef"]:
        """The nodes' own variables that it takes."""
        return [ref for each in self.parts for ref in (each.ref, each.weight) if ref] or [self]


class Term(NamedTuple):
    ref: VariableRef
    scale: float
    weight: VariableRef | None = None
    """For a mean over an area that changes, in place of the scale."""


@dataclass
class KernelInputs:
    """What a model works out from a study: for its kernels, and for the workflows that run it."""

    parameters: dict[str, Seasonal]
    options: dict[str, Any]
    constants: dict[str, float | Floats] = field(default_factory=dict)
    forcing_names: tuple[str, ...] = ()
    """What it takes from the study's `Forcing`. A host or another component gives its other inputs."""
    series: dict[str, Floats] = field(default_factory=dict)
    """For prescribed variables, and the inputs that the forcing gives: a row for each step."""
    grid_sizes: dict[str, int] = field(default_factory=dict)
    variant: str = ""
    """The grid that names the variant of the component's kernel, if the study needs one."""
    input_defaults: dict[str, float] = field(default_factory=dict)
    chosen: dict[str, str | float | Floats] = field(default_factory=dict)
    """For each other input under the study's `inputs`: a name in its `Forcing`, a constant, or a file's series."""
    averaged_over_day: tuple[str, ...] = ()
    """Inputs for which the mean of a host's hours makes the day, whatever they declare."""
    always_zero: frozenset[str] = frozenset()
    """Outputs that mean nothing in this study. One of the same name from a component above stands in."""
    unused: frozenset[str] = frozenset()
    """The keys of variables that this study has no use for."""
    per_band: bool = False
    """A host gives the weather for each band."""
    inactive_parameters: dict[str, str] = field(default_factory=dict)
    """Parameters that have no effect in this study, and why."""
    unsampled: dict[str, float | None] = field(default_factory=dict)
    """Parameters that the default ranges leave out in this study, each with any value at which sampling holds it."""
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Default ranges that follow from this study's observations."""
    own_parameters: frozenset[str] = frozenset()
    """In a network, those that the node has for itself. The others are shared."""
    validate_parameter: ParameterValidator | None = None
    shooting: Shooting | None = None
    restart_constants: dict[str, Any] = field(default_factory=dict)
    """What was derived from the files and must stay fixed. A restart gets it back."""
    ice: Ice | None = None
    maps: tuple[MapLayer, ...] = ()
    projection_warnings: list[str] = field(default_factory=list)
    """What limits a projection with this set-up."""

    @property
    def weather_names(self) -> set[str]:
        """All that it takes from the study's weather, by the names of a `Forcing`."""
        chosen = (each for each in self.chosen.values() if isinstance(each, str))
        return {*self.forcing_names, *chosen} - {"snow_cover", *GIVEN_FLOWS}

    def why_not(self, name: str, sizes: Floats) -> str | None:
        """Why a parameter cannot be varied or set to values of these sizes, or None if it can."""
        validate = self.validate_parameter
        return self.inactive_parameters.get(name) or (validate(name, sizes) if validate else None)


@dataclass(frozen=True)
class Node(DerivesAgain, ABC):
    """A component with its bands and its forcing, made ready for one study. Runs only read it."""

    is_external: ClassVar[bool] = False
    """Its stores are hidden from us, so it has no budget, and can be neither saved nor copied."""

    id: str
    """The component's name. In a study's `network`, it is `NODE.component`."""
    spec: ModelSpec
    clock: Clock
    bands: Bands
    kernel_inputs: KernelInputs
    restart: "State | None"

    @property
    def site(self) -> str:
        """The name under a study's `network` that it is a part of, if there is one."""
        return self.id.rpartition(".")[0]

    def at_site(self, name: str) -> str:
        """As users see a name of this node."""
        return f"{self.site}.{name}" if self.site else name

    def takes(self, owner: str, parameter: str) -> bool:
        """Whether the column `owner.parameter` of a set is for this node, as its own or as a shared one."""
        own = self.kernel_inputs
        is_shared = parameter not in own.own_parameters and parameter not in own.inactive_parameters
        return owner == self.id or (owner == self.spec.name and is_shared)

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """Those in use, by key, apart from the kernels' working space."""
        unused, internal = self.kernel_inputs.unused, (Role.SCRATCH, Role.TOTAL)
        return {each.key: each for each in self.spec.variables if each.key not in unused and each.role not in internal}

    @cached_property
    def grid_sizes(self) -> dict[str, int]:
        sizes = {SCALAR: 1, BANDS: len(self.bands), **self.kernel_inputs.grid_sizes}
        return {name: sizes[name] for name in self.spec.grid_names}

    def size_of(self, variable: Variable) -> int:
        return self.grid_sizes[variable.host_grid]

    def having(self, *roles: Role) -> list[Variable]:
        return [variable for role in roles for variable in self.variables.values() if variable.role is role]

    def ref(self, key: str) -> VariableRef:
        return VariableRef(self.id, self.variables[key])

    def with_parameters(self, values: Mapping[str, Seasonal]) -> Self:
        return self._with(parameters={**self.kernel_inputs.parameters, **values})

    def with_series(self, series: Mapping[str, Floats]) -> Self:
        return self._with(series={**self.kernel_inputs.series, **series})

    def with_forcing(self, forcing: Forcing) -> Self:
        """The same node under other weather, or on other dates."""
        if self.restart and forcing.clock.start != self.clock.start:
            raise ValueError(f"The restart of {self.id} is for {self.clock.start}, and not {forcing.clock.start}.")
        return dataclasses.replace(self._with(series=self.series_under(forcing)), clock=forcing.clock)

    def _with(self, **changes: Any) -> Self:
        return dataclasses.replace(self, kernel_inputs=dataclasses.replace(self.kernel_inputs, **changes))

    def check_can_vary(self) -> None:
        """Raise InputError if members with different parameters would not fit in memory."""

    def state_after(self, steps: int, values: Mapping[str, Floats]) -> "State":
        """From the stores and outputs, by key, after so many steps."""
        raise InputError(f"The state of {self.spec.title} cannot be saved: it is an external component.")

    @property
    @abstractmethod
    def package(self) -> str:
        """The one that holds its code."""

    @abstractmethod
    def series_under(self, forcing: Forcing) -> dict[str, Floats]:
        """Its `kernel_inputs.series` under this forcing."""

    @abstractmethod
    def runner(self, task: "Task") -> "Runner": ...
