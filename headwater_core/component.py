"""What a process model declares, and what it becomes once it is set up for a study."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from headwater_core.arrays import Floats, Grids
from headwater_core.clock import Clock
from headwater_core.common import EVERY_COMPONENT
from headwater_core.config import Config
from headwater_core.inputs.bands import Bands
from headwater_core.inputs.basin import Inputs
from headwater_core.loop import Phase, Plan
from headwater_core.memory import Layout, Memory
from headwater_core.periods import Periods
from headwater_core.seasons import Seasonal
from headwater_core.settings import Settings, read_settings
from headwater_core.variables import BANDS, SCALAR, Option, Parameter, Role, Variable


@dataclass(frozen=True)
class Context:
    """What a component is set up from, once no problem has been found."""

    inputs: Inputs
    clock: Clock
    bands: Bands
    periods: Periods
    settings: Settings
    leads: bool
    """Only a study's first component reads the forcing files. The others wait to be fed."""

    @property
    def config(self) -> Config:
        return self.inputs.config


Veto = Callable[[str, Floats], str | None]
"""Takes a parameter's name and its size on each day of the year; says why this study cannot use it."""


@dataclass
class Preparation:
    """What a component works out from a study."""

    parameters: dict[str, Seasonal]
    options: dict[str, Any]
    constants: dict[str, float | Floats] = field(default_factory=dict)
    series: dict[str, Floats] = field(default_factory=dict)
    """For calendar variables, and the inputs that files give: a row for each step."""
    input_defaults: dict[str, float] = field(default_factory=dict)
    unused: frozenset[str] = frozenset()
    """The keys of inputs that this study has no use for."""
    veto: Veto = lambda _name, _sizes: None


@dataclass(frozen=True)
class Kernels:
    """A component's compiled entry points. The last two call the same step function."""

    start: Phase
    """Fills the stores for the first step."""
    summarise: Phase
    """Derives the outputs that follow from the stores alone."""
    advance: Phase
    """Takes one step, for BMI."""
    run_members: Callable[[Floats, Grids, Plan], None]


@dataclass(frozen=True)
class Component:
    name: str
    """Also its section in the study."""
    title: str
    steps: tuple[str, ...]
    """The first is the default."""
    variables: tuple[Variable, ...]
    parameters: tuple[Parameter, ...]
    options: tuple[Option, ...]
    kernels: Kernels
    check: Callable[[Inputs, Settings, bool], None]
    """Records what the study lacks for this component. Its last argument is whether the component leads."""
    prepare: Callable[[Context], Preparation]
    review: Callable[["Setup", Mapping[str, Floats]], list[str]] | None = None
    """Gives warnings about a finished run, from its final stores."""
    forcing_files: frozenset[str] = frozenset({"weather"})
    """What it reads under `forcing` when it leads."""
    reads_discharge: bool = False
    on_bands: bool = True
    other_grids: Mapping[str, int] = field(default_factory=dict)
    """The size of each grid after the basin and the bands."""
    front_parameters: tuple[str, ...] = ()
    """While members have these in common, a step may do the work that they govern once for all."""
    needs_calibration: tuple[str, ...] = ()
    """Parameters whose defaults say nothing of another basin. A run on those defaults is uncalibrated."""
    optional_inputs: tuple[str, ...] = ()
    """Inputs that hosts are not told of until a study asks for them."""

    def read_step(self, config: Config) -> str | None:
        return config.root.choice("step", self.steps) if "step" in config.root else self.steps[0]

    def read_settings(self, config: Config, step: str | None) -> Settings:
        section = config.root.section(self.name)
        return read_settings(section, self.parameters, self.options, step or "day", config.southern)

    def set_up(self, inputs: Inputs, settings: Settings, leads: bool) -> "Setup":
        """Call this once `check` has found no problem. It may record more."""
        assert inputs.clock and inputs.bands and inputs.periods
        prepared = self.prepare(Context(inputs, inputs.clock, inputs.bands, inputs.periods, settings, leads))
        for name, value in prepared.parameters.items():
            if reason := prepared.veto(name, abs(value.by_day())):
                settings.section.problem(name, reason)
        prepared.constants["area"] = inputs.bands.total_area
        prepared.series["days"] = inputs.clock.days
        return Setup(self, inputs.clock, inputs.bands, prepared)


@dataclass(frozen=True)
class Setup:
    """A component made ready for one study. Runs only read it."""

    component: Component
    clock: Clock
    bands: Bands
    prepared: Preparation

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """Those in use, by key."""
        declared = (*EVERY_COMPONENT, *self.component.variables)
        return {variable.key: variable for variable in declared if variable.key not in self.prepared.unused}

    @cached_property
    def grid_sizes(self) -> dict[str, int]:
        bands = {BANDS: len(self.bands)} if self.component.on_bands else {}
        return {SCALAR: 1, **bands, **self.component.other_grids}

    @cached_property
    def layout(self) -> Layout:
        return Layout((*EVERY_COMPONENT, *self.component.variables), self.component.parameters, self.grid_sizes)

    def having(self, role: Role) -> list[Variable]:
        return [variable for variable in self.variables.values() if variable.role is role]

    def allocate(self, detail: bool, alike: bool = False) -> Memory:
        return self.layout.allocate({**self.prepared.constants, "detail": detail, "alike": alike})
