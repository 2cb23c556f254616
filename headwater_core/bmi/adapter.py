"""The one adapter from a network of components, or from a single one, to BMI 2.0."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from headwater_core.base.diagnostics import closest, show
from headwater_core.base.files import write_whole
from headwater_core.base.typing import Floats, Integers
from headwater_core.base.units import SECONDS_PER_DAY
from headwater_core.bmi.catalogue import Catalogue, Listing
from headwater_core.bmi.clock import HOURS, HostClock, HourlyClock
from headwater_core.bmi.grids import GridBmi
from headwater_core.bmi.raster_values import RasterValues
from headwater_core.component.network import Network
from headwater_core.inputs.study_file import StudyConfig, read_config
from headwater_core.places.raster import Raster
from headwater_core.schema.standard_names import MASK
from headwater_core.schema.variables import BANDS, SCALAR, Role

_TIME_SLACK_DAYS = 1e-9  # a host's sum of steps may fall just short
_MAX_REQUESTS_IN_VAIN = 4


class StudyBmi(GridBmi):
    """A subclass's `initialize` sets up its components, and then calls `_start`."""

    def __init__(self, title: str, catalogue: Catalogue) -> None:
        self._title, self._catalogue, self._structured = title, catalogue, {}
        self._on_raster: RasterValues | None = None

    # Control

    def _read(self, config_file: str | os.PathLike[str] | None) -> StudyConfig:
        if not config_file:
            raise self._error("initialize needs the path of a study file (YAML).")
        return read_config(config_file)

    def _start(self, config: StudyConfig, network: Network, catalogue: Catalogue) -> None:
        from headwater_core.bmi.stepper import Stepper  # `import headwater` should not wait for numba

        dates, raster = network.clock, network.top.bands.raster
        gathers_hours = config.hourly and dates.step == "day"
        stepper = Stepper(network, 1 / HOURS if gathers_hours else None)
        for node in (node for node in network if not node.kernel_inputs.shooting):  # only that runs them again
            node.kernel_inputs.series.clear()  # the stepper holds them in less memory
        self.finalize()
        self._running = clock = (HourlyClock if gathers_hours else HostClock)(stepper)
        self._catalogue, self._structured = catalogue, {BANDS: raster} if raster else {}
        self._on_raster = RasterValues(raster) if raster else None
        if raster:
            catalogue.add_mask()
        if config.host_point:
            self._structured[SCALAR] = Raster((1, 1), (0.0, 0.0), config.host_point, np.zeros(1, int), "degrees", {})
        since = f"days since {dates.start} {clock.first_hour:02}:00:00"
        self._time_units = since if config.time_units == "since" else config.time_units
        self._per_day = SECONDS_PER_DAY if config.time_units == "s" else 1.0
        self._in_vain: list[float] = []
        """The latest requests, as long as they are for one time and no step was taken."""

    def update(self) -> None:
        clock = self._clock
        if clock.index == clock.steps:
            raise self._error(f"the run has ended, on {clock.stepper.clock.end}. There is no step to take.")
        self._change(clock.advance)
        self._in_vain.clear()

    def update_until(self, time: float) -> None:
        """Take the whole steps that end at or before `time`."""
        clock, slack = self._clock, _TIME_SLACK_DAYS * self._per_day
        now, end = self.get_current_time(), self.get_end_time()
        if not time >= now - slack:
            raise self._error(f"update_until({time:g}) is not now or later: the time is {now:g}.")
        if time + slack >= end + clock.hours_after_end * self._per_day / HOURS:
            raise self._error(f"update_until({time:g}) needs a step beyond the end time, {end:g}.")
        while clock.index < clock.steps and self._time_at(clock.index + 1) <= time + slack:
            self.update()
        if time > now + slack and self.get_current_time() == now:
            self._refuse_if_stuck(time, slack)

    def _refuse_if_stuck(self, time: float, slack: float) -> None:
        """NextGen asks for the model's own time plus an hour. A daily model would stay at 0, and give zeros."""
        self._in_vain = [*(each for each in self._in_vain if abs(each - time) <= slack), time]
        if len(self._in_vain) > _MAX_REQUESTS_IN_VAIN:
            raise self._error(
                f"the host keeps asking for update_until({time:g}), which no step reaches: the time stays at"
                f" {self.get_current_time():g}, and a step is {self.get_time_step():g} ({self._time_units}). For a"
                " host that counts hours, as NextGen does, write `host_step: hour` and `time_units: s` in the study."
            )

    def _change(self, action: Callable[..., None], *arguments: Any) -> None:
        """Do something that reads or changes the model's values, which on a raster the host holds copies of."""
        if self._on_raster is None:
            return action(*arguments)
        self._on_raster.take_from_host()
        try:
            return action(*arguments)
        finally:
            self._on_raster.show_to_host()

    def finalize(self) -> None:
        running, self._running, self._on_raster = self._running, None, None
        if running:
            running.stepper.state.close()

    def save_state(self, folder: str | os.PathLike[str]) -> None:
        """Write the state into a folder that a study's ``restart`` can name. This is not part of BMI.

        Parameters
        ----------
        folder : str or path
            Where to write. It is made if it does not exist.

        Examples
        --------
        >>> model = headwater.BmiModel()
        >>> model.initialize("mountain/study.yaml")
        >>> model.update()
        >>> model.save_state("after-one-day")
        >>> headwater.load("mountain/study.yaml").replace({"restart": Path("after-one-day").absolute()})
        <Study 'An alpine basin': mountain by day, 2000-10-02 to 2012-09-30>
        """
        if self._on_raster:
            self._on_raster.take_from_host()
        for name, text in [(state.file_name, state.as_text()) for state in self._clock.states()]:
            write_whole(Path(folder) / name, text)

    # Information

    def get_component_name(self) -> str:
        return self._title

    def get_input_item_count(self) -> int:
        return len(self._catalogue.inputs)

    def get_output_item_count(self) -> int:
        return len(self._catalogue.outputs)

    def get_input_var_names(self) -> tuple[str, ...]:
        return self._catalogue.inputs

    def get_output_var_names(self) -> tuple[str, ...]:
        return self._catalogue.outputs

    def get_state_var_names(self) -> tuple[str, ...]:
        """List the stores: the outputs that carry the model from step to step, and can be set. This is not part of BMI.

        Returns
        -------
        tuple of str
            Their names, as for ``get_value`` and ``set_value``.

        Examples
        --------
        >>> model = headwater.BmiModel()
        >>> model.initialize("mountain/study.yaml")
        >>> "glacier_ice__thickness" in model.get_state_var_names()
        True
        """
        return self._catalogue.states

    # Variables

    def _listing(self, name: str) -> Listing:
        listings = self._catalogue.listings
        if name in listings:
            return listings[name]
        if name in self._catalogue.shared_names:
            choices = " or ".join(self._catalogue.shared_names[name])
            raise self._error(f"several components have a parameter {show(name)}. Write {choices}.")
        if not listings:
            raise self._error("it has no variables until it is initialized. Call initialize(study_file) first.")
        meant = closest(name, list(listings))
        lists = "get_input_var_names(), get_output_var_names() and get_state_var_names() list the variables."
        remedy = f"Did you mean '{meant}'?" if meant else lists
        raise self._error(f"there is no variable or parameter {show(name)}. {remedy}")

    def _raster_values(self, listing: Listing) -> RasterValues | None:
        return self._on_raster if self._catalogue.grids[listing.grid][0] == BANDS else None

    def get_var_grid(self, name: str) -> int:
        return self._listing(name).grid

    def get_var_type(self, name: str) -> str:
        self._listing(name)
        return "float64"

    def get_var_units(self, name: str) -> str:
        return self._listing(name).units

    def get_var_itemsize(self, name: str) -> int:
        return np.dtype(self.get_var_type(name)).itemsize

    def get_var_nbytes(self, name: str) -> int:
        return self._size(name) * self.get_var_itemsize(name)

    def _size(self, name: str) -> int:
        on_raster = self._on_raster and self._raster_values(self._listing(name))
        return on_raster.raster.size if on_raster else self._values(name).size

    def get_var_location(self, name: str) -> str:
        return "face" if self.get_grid_type(self.get_var_grid(name)) == "unstructured" else "node"

    # Time

    def get_start_time(self) -> float:
        return 0.0

    def _time_at(self, index: int) -> float:
        return self._clock.hours_at(index) * self._per_day / HOURS

    def get_current_time(self) -> float:
        return self._time_at(self._clock.index)

    def get_end_time(self) -> float:
        return self._time_at(self._clock.steps)

    def get_time_units(self) -> str:
        return "d" if self._running is None else self._time_units

    def get_time_step(self) -> float:
        """The length of the next step or, at the end of the run, of the last step."""
        return float(next(iter(self._clock.stepper.nodes.values())).arrays["step_length"][0] * self._per_day)

    # Values

    def get_value_ptr(self, name: str) -> Floats:
        values, listing = self._values(name), self._listing(name)
        self._clock.stepper.nodes[listing.node].lent.add(listing.key)
        return np.broadcast_to(values, values.shape) if listing.also else values  # read-only: a write would reach one

    def _values(self, name: str) -> Floats:
        stepper, listing = self._clock.stepper, self._listing(name)
        node, key = stepper.nodes[listing.node], listing.key
        on_raster = self._on_raster and self._raster_values(listing)
        if not on_raster:
            return stepper.masses[key] if key in stepper.masses and "." not in name else node.arrays[key]
        if key == MASK:
            return on_raster.mask
        variable = node.node.variables[key]
        outside = 0.0 if variable.is_rate or variable.units == "km2" else np.nan  # so that sums need no mask
        return on_raster.pointer(node, key, outside, variable.role in (Role.INPUT, Role.STATE))

    def get_value(self, name: str, dest: NDArray[Any]) -> NDArray[Any]:
        return self._fill(dest, self._values(name), f"'{name}'")

    def get_value_at_indices(self, name: str, dest: NDArray[Any], inds: NDArray[Any]) -> NDArray[Any]:
        return self._fill(dest, self._values(name)[self._indices(name, inds)], f"those indices of '{name}'")

    def set_value(self, name: str, src: NDArray[Any]) -> None:
        self._write(name, self._numbers(name, src, self._size(name)), slice(None))

    def set_value_at_indices(self, name: str, inds: NDArray[Any], src: NDArray[Any]) -> None:
        indices = self._indices(name, inds)
        self._write(name, self._numbers(name, src, len(indices)), indices)

    def _write(self, name: str, values: Floats, changed: Integers | slice) -> None:
        """On a raster, values for cells outside the basin are ignored."""
        stepper, listing = self._clock.stepper, self._listing(name)
        if on_raster := self._on_raster and self._raster_values(listing):
            if listing.key == MASK:
                raise self._error(f"'{name}' follows from the study's `basin`, and cannot be set.")
            inside, changed = (
                (on_raster.raster.nodes, changed) if isinstance(changed, slice) else on_raster.cells_at(changed)
            )
            values = values[inside]
        for node_id in (listing.node, *listing.also):
            self._change(stepper.nodes[node_id].write, listing.key, values, changed)
        stepper.add_up_masses()

    def _numbers(self, name: str, src: NDArray[Any], size: int) -> Floats:
        try:
            values = np.ma.filled(np.asanyarray(src, dtype=np.float64), np.nan).reshape(-1)
        except (TypeError, ValueError):
            raise self._error(f"'{name}' takes numbers; got {show(src)}.") from None
        if values.size != size:
            raise self._error(f"'{name}' takes an array of size {size}; got size {values.size}.")
        return values

    def _indices(self, name: str, inds: NDArray[Any]) -> Integers:
        indices, size = np.asarray(inds).reshape(-1), self._size(name)
        if len(indices) and (indices.dtype.kind not in "iu" or indices.min() < 0 or indices.max() >= size):
            raise self._error(f"'{name}' has whole indices from 0 to {size - 1}; got {show(indices.tolist())}.")
        return indices.astype(np.int64)
