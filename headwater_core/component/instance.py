"""One of our components as a node of a study."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from headwater_core.base.diagnostics import InputError
from headwater_core.base.typing import Floats
from headwater_core.component.coupling import chosen_series, connect
from headwater_core.component.inputs import Inputs
from headwater_core.component.kernel_runner import KernelRunner
from headwater_core.component.model import KernelInputs, Node
from headwater_core.component.network import Network
from headwater_core.component.restart import State, check_values
from headwater_core.component.runner import Task
from headwater_core.component.spec import ComponentSpec, SetupContext, Variant, load_spec
from headwater_core.config.parameters import ComponentConfig
from headwater_core.config.registration import package_of
from headwater_core.inputs.forcing import Forcing
from headwater_core.kernel.cell_layout import CellLayout
from headwater_core.kernel.layout import LANES, Layout
from headwater_core.schema.variables import BANDS, Role, Variable

MANY_CELLS = 500  # beyond this, a raster repays the compilation of kernels for a layout of its own
MAX_ENSEMBLE_CELLS = 5000  # a block of members takes some 20 kB for each cell, on each thread


@dataclass(frozen=True)
class ComponentNode(Node):
    spec: ComponentSpec
    model: str
    latitude: float | None

    @property
    def package(self) -> str:
        return package_of(self.spec.name)

    @property
    def variant(self) -> Variant:
        chosen = (each for each in self.spec.variants if each.grids[0] == self.kernel_inputs.variant)
        return next(chosen, Variant((), self.spec.kernel))

    @cached_property
    def grid_sizes(self) -> dict[str, int]:
        return super().grid_sizes | {name: self.kernel_inputs.grid_sizes[name] for name in self.variant.grids}

    def runner(self, task: Task) -> KernelRunner:
        return KernelRunner(self, task)

    @cached_property
    def variables(self) -> dict[str, Variable]:
        variables = dict(super().variables)
        for key in self.kernel_inputs.averaged_over_day:
            variables[key] = dataclasses.replace(variables[key], over_day="mean")
        for key in [key for key, each in variables.items() if each.broadcast_to_bands and self.kernel_inputs.per_band]:
            variables[key] = dataclasses.replace(variables[key], broadcast_to_bands=False)
        return variables

    @property
    def block_layout(self) -> Layout:
        """For a block of an ensemble's members."""
        return _layout(self.spec.name, tuple(self.grid_sizes.items()), LANES)

    @property
    def has_many_cells(self) -> bool:
        return self.bands.raster is not None and self.grid_sizes.get(BANDS, 0) > MANY_CELLS

    @property
    def has_cell_lanes(self) -> bool:
        """Whether its kernels vectorise across cells, which takes the same weather for all of them.

        That changes the order of sums over the cells, so it holds alike for BMI, a single run and an ensemble.
        """
        return self.has_many_cells and self.spec.on_raster and not self.kernel_inputs.per_band

    @cached_property
    def single_layout(self) -> Layout:
        """For one member, as BMI has it."""
        if not self.has_cell_lanes:
            return _layout(self.spec.name, tuple(self.grid_sizes.items()), 1)
        # Like cells share a block, so that a step can skip the blocks that are frozen or have no ice.
        order = np.lexsort((self.bands.elevation, self.bands.glacier_area > 0))
        return CellLayout(_in_kernels(self.spec, self.grid_sizes), self.spec.parameters, self.grid_sizes, order)

    def check_can_vary(self) -> None:
        if (cells := self.grid_sizes.get(BANDS, 0)) > MAX_ENSEMBLE_CELLS:
            raise InputError(
                f"The parameters of {self.id} cannot be varied on {cells:,} cells: the limit is"
                f" {MAX_ENSEMBLE_CELLS:,}. Vary them on bands, which `headwater bands` makes from the DEM, and then run"
                " the raster with the values found."
            )

    def series_under(self, forcing: Forcing) -> dict[str, Floats]:
        forcing = dataclasses.replace(forcing.at(self.site), latitude=self.latitude) if self.site else forcing
        own, inputs = forcing.only(self.kernel_inputs.forcing_names), self.kernel_inputs
        series = self.spec.make_series(own.on_bands(len(self.bands)) if inputs.per_band else own, inputs)
        return {key: each for key, each in series.items() if key not in inputs.chosen} | chosen_series(self, forcing)

    def state_after(self, steps: int, values: Mapping[str, Floats]) -> State:
        day = self.clock.edges[steps].astype("M8[D]")
        if day != self.clock.edges[steps]:
            raise InputError(f"{self.spec.title} saves its state at midnight only. Step on to the day's end.")
        named = [variable for variable in self.having(Role.STATE, Role.OUTPUT) if variable.name]
        return State(
            component=self.spec.name,
            model=self.model,
            step=self.clock.step,
            next_day=day,
            bands=self.bands.identity(),
            values={variable.name: values[variable.key].flatten() for variable in named},
            restart_constants=self.kernel_inputs.restart_constants,
            site=self.site,
        )


@lru_cache(maxsize=64)
def _layout(component: str, sizes: tuple[tuple[str, int], ...], lanes: int) -> Layout:
    """A host may make thousands of instances, which share it."""
    spec = load_spec(component)
    return Layout(_in_kernels(spec, dict(sizes)), spec.parameters, dict(sizes), lanes)


def _in_kernels(spec: ComponentSpec, grids: Mapping[str, int]) -> list[Variable]:
    return [each for each in spec.variables if each.role is not Role.ADAPTER and each.grid in grids]


def set_up(
    spec: ComponentSpec, inputs: Inputs, settings: ComponentConfig, reads_forcing: bool, above: Network | None
) -> Network:
    """Add a node below those `above`. Call this once the component's `check` has found no problem. It may record more.

    `above` is None where a host loads the component alone, and does the coupling itself.
    """
    assert inputs.clock and inputs.bands and inputs.periods
    restart = inputs.states.get(spec.name)
    context = SetupContext(spec, inputs, inputs.clock, inputs.bands, inputs.periods, settings, reads_forcing, restart)
    kernel_inputs = spec.configure(context)
    kernel_inputs.constants["area"] = inputs.bands.total_area
    moved = inputs.config.root.document.written_at
    kernel_inputs.own_parameters = frozenset(e.name for e in spec.parameters if (spec.name, e.name) in moved)
    _check_parameters(spec, settings, kernel_inputs, is_shared=bool(inputs.site) and not spec.on_river)
    if inputs.bands.raster and reads_forcing and spec.on_bands and not spec.on_raster:
        inputs.config.root.section("basin").problem(
            "grid", f"{spec.title} does not run on a raster. Give `bands`, which `headwater bands` makes from the DEM."
        )
    own = inputs.config.model, inputs.config.latitude
    node = ComponentNode(spec.name, spec, inputs.clock, inputs.bands, kernel_inputs, restart, *own)
    if restart:
        reason = "it sets the start, and this study starts from `restart`."
        kernel_inputs.inactive_parameters |= {each.name: reason for each in spec.parameters if each.sets_start}
        check_values(restart, node, inputs.config.root)
    links = connect(node, inputs, above)
    node = node if inputs.config.root.diagnostics.blocked else node.with_forcing(inputs.forcing)
    return (above or Network()).followed_by(node, links)


def _check_parameters(
    spec: ComponentSpec, settings: ComponentConfig, kernel_inputs: KernelInputs, is_shared: bool
) -> None:
    """A value that a network's sub-basins share need not have an effect in each."""
    for parameter in spec.parameters:
        name, value = parameter.name, kernel_inputs.parameters[parameter.name]
        inactive = kernel_inputs.inactive_parameters.get(name)
        # pymt writes out every default, whether it has an effect or not.
        if (
            inactive
            and settings.given(name)
            and (name in kernel_inputs.own_parameters or not is_shared)
            and value.values not in ((parameter.default,), settings.defaults[name].values)
        ):
            settings.section.problem(name, f"{inactive} Remove it.")
        elif (validate := kernel_inputs.validate_parameter) and (reason := validate(name, abs(value.by_day()))):
            settings.section.problem(name, reason)
