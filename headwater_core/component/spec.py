"""What one of our process models declares of itself: for BMI, for ensembles and for the workflows."""

import importlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from headwater_core.base.clock import Clock
from headwater_core.base.diagnostics import Diagnostics, Finding
from headwater_core.base.seasons import Seasonal
from headwater_core.base.typing import Floats
from headwater_core.component.inputs import Inputs
from headwater_core.component.model import KernelInputs, ModelSpec, Node
from headwater_core.component.restart import State
from headwater_core.config.parameters import ComponentConfig, read_component_config
from headwater_core.config.periods import Periods
from headwater_core.config.registration import package_of
from headwater_core.inputs.bands import Bands
from headwater_core.inputs.forcing import Forcing
from headwater_core.inputs.study_file import StudyConfig
from headwater_core.inputs.weather import Weather
from headwater_core.kernel.loop import Kernel
from headwater_core.schema.parameters import Option
from headwater_core.schema.variables import BANDS, SCALAR


@dataclass(frozen=True)
class SetupContext:
    """What a component is configured from, once no problem has been found."""

    spec: "ComponentSpec"
    inputs: Inputs
    clock: Clock
    bands: Bands
    periods: Periods
    settings: ComponentConfig
    reads_forcing: bool
    """Only a study's first component reads the forcing files. The others wait to be fed."""
    restart: State | None

    @property
    def config(self) -> StudyConfig:
        return self.inputs.config

    @property
    def diagnostics(self) -> Diagnostics:
        return self.config.root.diagnostics

    @property
    def weather(self) -> Weather | None:
        """The weather record, if there is one and this component reads it."""
        return self.inputs.weather if self.reads_forcing else None

    @property
    def restart_constants(self) -> dict[str, Any]:
        return self.restart.restart_constants if self.restart else {}


@dataclass(frozen=True)
class FinishedRun:
    """One member's run of a component, for the component to review."""

    node: Node
    parameters: Mapping[str, Seasonal]
    """The member's own."""
    final_state: Mapping[str, Floats]
    """By key."""
    series: Mapping[str, Floats]
    """By column, after the warm-up. Rates have become totals for each step."""


class Variant(NamedTuple):
    """A kernel for the studies that need more grids. Other studies then neither compile it nor hold its values."""

    grids: tuple[str, ...]
    """Hosts see the first, which also names it."""
    kernel: Kernel


@dataclass(frozen=True, kw_only=True)
class ComponentSpec(ModelSpec):
    steps: tuple[str, ...]
    """The first is the default."""
    options: tuple[Option, ...]
    kernel: Kernel
    check: Callable[[Inputs, ComponentConfig, bool], None]
    """Records what the study lacks for this component. Its last argument is whether it reads the forcing."""
    configure: Callable[[SetupContext], KernelInputs]
    """Works out all that holds whatever the weather and the dates are."""
    make_series: Callable[[Forcing, KernelInputs], dict[str, Floats]]
    """Gives the values of each step, from the forcing that `configure` has asked for."""
    review: Callable[[FinishedRun], Iterable[Finding]] = lambda _: ()
    """Gives warnings about a finished run."""
    forcing_files: frozenset[str] = frozenset({"weather"})
    """What it reads under `forcing` when it comes first."""
    reads_discharge: bool = False
    on_bands: bool = True
    by_sub_basin: bool = False
    """Whether it heeds the column `sub_basin` of the bands."""
    on_raster: bool = False
    """Whether it can take the cells of `basin.grid` as its bands, when it reads the weather.

    Its processes must then also run with cells in the lanes. There they give every output of the whole basin, and the
    totals for its maps, whether `with_diagnostics` is on or not.
    """
    other_grids: tuple[str, ...] = ()
    """Those after the basin and the bands. `configure` gives their sizes."""
    variants: tuple[Variant, ...] = ()
    observable: Mapping[str, str] = field(default_factory=dict)
    """For a structure on a river: by each key that its node may have under `observed`, the variable to compare."""
    optional: tuple[str, ...] = ()
    """Variables that hosts are not told of until a study asks for them."""

    def __reduce__(self) -> tuple[Any, ...]:
        """By name, so that another process uses its own compiled kernels."""
        return load_spec, (self.name,)

    @property
    def grid_names(self) -> list[str]:
        return [SCALAR, *([BANDS] if self.on_bands else []), *self.other_grids]

    def read_step(self, config: StudyConfig) -> str | None:
        if "step" in config.root:
            return config.root.choice("step", self.steps)
        return config.model_defaults["step"] if config.model_defaults.get("step") in self.steps else self.steps[0]

    def read_config(self, config: StudyConfig, step: str | None) -> ComponentConfig:
        section, defaults = config.root.section(self.name), config.model_defaults.get(self.name, {})
        parameters, options = (
            [replace(each, default=defaults.get(each.name, each.default)) for each in self.parameters],
            [replace(each, default=defaults.get(each.name, each.default)) for each in self.options],
        )
        return read_component_config(section, parameters, options, step or "day", config.southern)


def load_spec(component: str) -> ComponentSpec:
    """Import a registered component."""
    return importlib.import_module(f"{package_of(component)}._bmi").SPEC
