"""The one adapter from a component's table and kernels to BMI 2.0."""

import os
from collections.abc import Collection
from typing import Any, ClassVar

import numpy as np
from bmipy import Bmi
from numpy.typing import NDArray

from headwater_core.arrays import Floats, Integers
from headwater_core.common import EVERY_COMPONENT, STEP_LENGTH
from headwater_core.component import Component, Setup
from headwater_core.config import read_config
from headwater_core.findings import InputError, emit_warnings, show, suggest
from headwater_core.grids import Ladder
from headwater_core.inputs.basin import read_inputs
from headwater_core.stepper import Stepper
from headwater_core.variables import BANDS, SCALAR, Role

_SECONDS_PER_DAY = 86400.0
_TIME_SLACK_DAYS = 1e-9  # a host's sum of steps may fall just short


class ComponentBmi(Bmi):
    """Subclasses name their `_component`. Every message stands alone: gRPC drops an exception's type."""

    _component: ClassVar[Component]

    def __init__(self) -> None:
        self._running: Stepper | None = None
        self._list_variables(self._component.optional_inputs)

    def _list_variables(self, unused: Collection[str]) -> None:
        declared = (*EVERY_COMPONENT, *self._component.variables)
        named = [variable for variable in declared if variable.name and variable.key not in unused]
        parameters = self._component.parameters
        self._inputs = tuple(variable.name for variable in named if variable.role is Role.INPUT)
        self._outputs = tuple(variable.name for variable in named if variable.role is not Role.INPUT)
        self._keys = {var.name: var.key for var in named} | {each.name: each.name for each in parameters}
        self._units = {var.name: var.units for var in named} | {each.name: each.units for each in parameters}
        self._grids = {var.name: var.grid for var in named if not var.spread}
        self._grid_names = [SCALAR, *([BANDS] if self._component.on_bands else []), *self._component.other_grids]

    @property
    def _stepper(self) -> Stepper:
        if self._running is None:
            raise RuntimeError(f"{self._component.title} is not initialized. Call initialize(study_file) first.")
        return self._running

    def _error(self, text: str) -> InputError:
        return InputError(f"{self._component.title}: {text}")

    # Control

    def initialize(self, config_file: str | os.PathLike[str] | None = None) -> None:
        """Read a study file. If it has problems, they are all raised at once and nothing changes."""
        if not config_file:
            raise self._error("initialize needs the path of a study file (YAML).")
        config = read_config(config_file)
        component, findings = self._component, config.root.findings
        leads = config.model in (component.name, None)
        step = component.read_step(config)
        files = component.forcing_files if leads else frozenset()
        inputs = read_inputs(config, step, files | ({"discharge"} if component.reads_discharge else set()))
        settings = component.read_settings(config, step)
        component.check(inputs, settings, leads)
        findings.raise_problems()
        setup = component.set_up(inputs, settings, leads)
        findings.raise_problems()
        emit_warnings(findings.warnings)
        self._start(setup, config.time_units)

    def _start(self, setup: Setup, time_units: str) -> None:
        self._running = Stepper(setup)
        self._list_variables(setup.prepared.unused)
        clock = setup.clock
        self._per_day = _SECONDS_PER_DAY if time_units == "s" else 1.0
        self._time_units = f"days since {clock.start} 00:00:00" if time_units == "since" else time_units
        self._times = np.concatenate([[0.0], np.cumsum(clock.days)]) * self._per_day
        self._step_count = len(clock)
        sizes = setup.grid_sizes
        self._ladders = {
            grid: Ladder(setup.bands.elevation if name == BANDS else np.arange(1, sizes[name] + 1, dtype=np.float64))
            for grid, name in enumerate(self._grid_names)
            if name != SCALAR
        }

    def update(self) -> None:
        stepper = self._stepper
        if stepper.index == self._step_count:
            raise self._error(f"the run has ended, on {stepper.setup.clock.end}. There is no step to take.")
        stepper.advance()

    def update_until(self, time: float) -> None:
        """Take the whole steps that end at or before `time`."""
        stepper, slack = self._stepper, _TIME_SLACK_DAYS * self._per_day
        now, end = self.get_current_time(), self.get_end_time()
        if not time >= now - slack:
            raise self._error(f"update_until({time:g}) is not now or later: the time is {now:g}.")
        if time + slack >= end + stepper.setup.clock.days_after_end * self._per_day:
            raise self._error(f"update_until({time:g}) needs a step beyond the end time, {end:g}.")
        for _ in range(stepper.index, int(np.searchsorted(self._times, time + slack, side="right")) - 1):
            stepper.advance()

    def finalize(self) -> None:
        self._running = None

    # Information

    def get_component_name(self) -> str:
        return self._component.title

    def get_input_item_count(self) -> int:
        return len(self._inputs)

    def get_output_item_count(self) -> int:
        return len(self._outputs)

    def get_input_var_names(self) -> tuple[str, ...]:
        return self._inputs

    def get_output_var_names(self) -> tuple[str, ...]:
        return self._outputs

    # Variables

    def _key(self, name: str) -> str:
        if name not in self._keys:
            raise self._error(f"there is no variable or parameter {show(name)}. {suggest(name, self._keys)}")
        return self._keys[name]

    def get_var_grid(self, name: str) -> int:
        self._key(name)
        return self._grid_names.index(self._grids.get(name, SCALAR))

    def get_var_type(self, name: str) -> str:
        self._key(name)
        return "float64"

    def get_var_units(self, name: str) -> str:
        self._key(name)
        return self._units[name]

    def get_var_itemsize(self, name: str) -> int:
        return np.dtype(self.get_var_type(name)).itemsize

    def get_var_nbytes(self, name: str) -> int:
        return self.get_value_ptr(name).nbytes

    def get_var_location(self, name: str) -> str:
        return "face" if self.get_var_grid(name) else "node"

    # Time

    def get_start_time(self) -> float:
        return 0.0

    def get_current_time(self) -> float:
        index = self._stepper.index
        return float(self._times[index])

    def get_end_time(self) -> float:
        _ = self._stepper
        return float(self._times[-1])

    def get_time_units(self) -> str:
        return "d" if self._running is None else self._time_units

    def get_time_step(self) -> float:
        """The length of the coming step; at the end, of the last."""
        return float(self.get_value_ptr(STEP_LENGTH)[0] * self._per_day)

    # Values

    def get_value_ptr(self, name: str) -> Floats:
        return self._stepper.arrays[self._key(name)]

    def get_value(self, name: str, dest: NDArray[Any]) -> NDArray[Any]:
        return self._fill(dest, self.get_value_ptr(name), f"'{name}'")

    def get_value_at_indices(self, name: str, dest: NDArray[Any], inds: NDArray[Any]) -> NDArray[Any]:
        return self._fill(dest, self.get_value_ptr(name)[self._indices(name, inds)], f"those indices of '{name}'")

    def set_value(self, name: str, src: NDArray[Any]) -> None:
        self._stepper.write(self._key(name), self._numbers(name, src, self.get_value_ptr(name).size))

    def set_value_at_indices(self, name: str, inds: NDArray[Any], src: NDArray[Any]) -> None:
        indices = self._indices(name, inds)
        self._stepper.write(self._key(name), self._numbers(name, src, len(indices)), indices)

    def _fill(self, dest: NDArray[Any], values: NDArray[Any], what: str) -> NDArray[Any]:
        if not isinstance(dest, np.ndarray) or dest.size != values.size:
            raise self._error(f"{what} needs a NumPy array of size {values.size}; got size {np.size(dest)}.")
        if not np.can_cast(values.dtype, dest.dtype, "same_kind"):
            raise self._error(f"{what} would be cut short in an array of {dest.dtype}. Give one of float64.")
        dest[...] = values.reshape(dest.shape)
        return dest

    def _numbers(self, name: str, src: NDArray[Any], size: int) -> Floats:
        try:
            values = np.ma.filled(np.asanyarray(src, dtype=np.float64), np.nan).reshape(-1)
        except (TypeError, ValueError):
            raise self._error(f"'{name}' takes numbers; got {show(src)}.") from None
        if values.size != size:
            raise self._error(f"'{name}' takes an array of size {size}; got size {values.size}.")
        return values

    def _indices(self, name: str, inds: NDArray[Any]) -> Integers:
        indices, size = np.asarray(inds).reshape(-1), self.get_value_ptr(name).size
        if len(indices) and (indices.dtype.kind not in "iu" or indices.min() < 0 or indices.max() >= size):
            raise self._error(f"'{name}' has whole indices from 0 to {size - 1}; got {show(indices.tolist())}.")
        return indices.astype(np.int64)

    # Grids

    def get_grid_type(self, grid: int) -> str:
        if grid not in range(len(self._grid_names)):
            raise self._error(f"there is no grid {show(grid)}. Grids are 0 to {len(self._grid_names) - 1}.")
        return "unstructured" if grid else "scalar"

    def _ladder(self, grid: int) -> Ladder:
        if self.get_grid_type(grid) == "scalar":
            raise NotImplementedError(f"{self._component.title}: grid 0 is a scalar, and has no mesh.")
        _ = self._stepper
        return self._ladders[grid]

    def _not_on(self, grid: int, what: str) -> NotImplementedError:
        kind = self.get_grid_type(grid)
        return NotImplementedError(f"{self._component.title}: grid {grid} is {kind}, and has no {what}.")

    def get_grid_rank(self, grid: int) -> int:
        return 0 if self.get_grid_type(grid) == "scalar" else 2

    def get_grid_size(self, grid: int) -> int:
        """The number of nodes, as BMI defines it. Values on bands are on faces."""
        return self.get_grid_node_count(grid)

    def get_grid_node_count(self, grid: int) -> int:
        return len(self._ladder(grid).x) if self.get_grid_rank(grid) else 1

    def get_grid_edge_count(self, grid: int) -> int:
        return len(self._ladder(grid).edge_nodes) if self.get_grid_rank(grid) else 0

    def get_grid_face_count(self, grid: int) -> int:
        return len(self._ladder(grid).face_nodes) if self.get_grid_rank(grid) else 0

    def get_grid_x(self, grid: int, x: NDArray[Any]) -> NDArray[Any]:
        return self._fill(x, self._ladder(grid).x, "get_grid_x")

    def get_grid_y(self, grid: int, y: NDArray[Any]) -> NDArray[Any]:
        return self._fill(y, self._ladder(grid).y, "get_grid_y")

    def get_grid_z(self, grid: int, z: NDArray[Any]) -> NDArray[Any]:
        raise self._not_on(grid, "z")

    def get_grid_edge_nodes(self, grid: int, edge_nodes: NDArray[Any]) -> NDArray[Any]:
        return self._fill(edge_nodes, self._ladder(grid).edge_nodes, "get_grid_edge_nodes")

    def get_grid_face_edges(self, grid: int, face_edges: NDArray[Any]) -> NDArray[Any]:
        return self._fill(face_edges, self._ladder(grid).face_edges, "get_grid_face_edges")

    def get_grid_face_nodes(self, grid: int, face_nodes: NDArray[Any]) -> NDArray[Any]:
        return self._fill(face_nodes, self._ladder(grid).face_nodes, "get_grid_face_nodes")

    def get_grid_nodes_per_face(self, grid: int, nodes_per_face: NDArray[Any]) -> NDArray[Any]:
        return self._fill(nodes_per_face, np.full(len(self._ladder(grid).face_nodes), 4), "get_grid_nodes_per_face")

    def get_grid_shape(self, grid: int, shape: NDArray[Any]) -> NDArray[Any]:
        return self._empty_for_scalar(grid, shape, "shape")

    def get_grid_spacing(self, grid: int, spacing: NDArray[Any]) -> NDArray[Any]:
        return self._empty_for_scalar(grid, spacing, "spacing")

    def get_grid_origin(self, grid: int, origin: NDArray[Any]) -> NDArray[Any]:
        return self._empty_for_scalar(grid, origin, "origin")

    def _empty_for_scalar(self, grid: int, dest: NDArray[Any], what: str) -> NDArray[Any]:
        """These have an entry for each dimension of a structured grid, and a scalar has none."""
        if self.get_grid_rank(grid):
            raise self._not_on(grid, what)
        return dest
