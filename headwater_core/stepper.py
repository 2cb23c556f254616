"""One simulation, advanced a step at a time. This is the state behind a BMI instance."""

from typing import NamedTuple

import numpy as np

from headwater_core.arrays import Floats, Integers
from headwater_core.component import Setup
from headwater_core.findings import InputError
from headwater_core.jit import kernel
from headwater_core.seasons import days_of_year
from headwater_core.variables import SCALAR, Role, Variable


class _Links(NamedTuple):
    """Pairs of positions: in the values that a host sees, and in the kernels' memory."""

    values: Integers
    slots: Integers


class Stepper:
    """Hosts hold views of `_values`. Kernels work on a copy, so a step that fails changes nothing."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.index = 0
        """The coming step."""
        self._title = setup.component.title
        self._memory = setup.allocate(detail=True)
        self._parameters = {parameter.name: parameter for parameter in setup.component.parameters}
        self._variables = {key: var for key, var in setup.variables.items() if var.role is not Role.SCRATCH}
        self._make_arrays()
        self._make_checks()
        self._make_schedule()
        self._load_coming_step()
        self._starting_stores = self._fresh_stores()
        self._values[self._stores.values] = self._starting_stores
        self._summarise()

    def grid_of(self, key: str) -> str:
        variable = self._variables.get(key)
        return SCALAR if variable is None or variable.spread else variable.grid

    def _make_arrays(self) -> None:
        keys = [*self._parameters, *self._variables]
        sizes = [self.setup.grid_sizes[self.grid_of(key)] for key in keys]
        ends = np.cumsum(sizes)
        self._values = np.zeros(ends[-1])
        spans = {key: (end - size, end) for key, size, end in zip(keys, sizes, ends, strict=True)}
        self._positions = {key: np.arange(*span, dtype=np.int64) for key, span in spans.items()}
        self.arrays: dict[str, Floats] = {key: self._values[slice(*span)] for key, span in spans.items()}
        self._parameter_values = self._values[: len(self._parameters)]
        self._given = self._links(*self._parameters, *self._keys(Role.INPUT, Role.CALENDAR, Role.STORE))
        self._results = self._links(*self._keys(Role.STORE, Role.OUTPUT))
        self._stores = self._links(*self._keys(Role.STORE))
        self._outputs = self._links(*self._keys(Role.OUTPUT))
        for key in self._keys(Role.CONSTANT):
            self.arrays[key][:] = self._memory.flat[self.setup.layout.slots(key)]
        for key in self._keys(Role.INPUT):
            self.arrays[key][:] = self.setup.prepared.input_defaults.get(key, np.nan)

    def _keys(self, *roles: Role) -> list[str]:
        return [key for key, variable in self._variables.items() if variable.role in roles]

    def _links(self, *keys: str) -> _Links:
        layout = self.setup.layout
        values = [np.broadcast_to(self._positions[key], len(layout.slots(key))) for key in keys]
        return _Links(np.concatenate([np.empty(0, np.int64), *values]), layout.slots(*keys))

    def _make_checks(self) -> None:
        """Rows of (position, position of a ceiling) and of (low, high), for what a host may write."""
        positions, bounds = [], []
        for key in self._keys(Role.INPUT, Role.STORE):
            variable = self._variables[key]
            own = self._positions[key]
            positions.append(np.column_stack([own, self._positions[variable.at_most or key]]))
            bounds += [variable.bounds] * len(own)
        self._checked = np.concatenate(positions)
        self._bounds = np.array(bounds, dtype=np.float64)

    def _make_schedule(self) -> None:
        """What is known in advance: a row of series for each step, and of parameters for each day of the year."""
        series = self.setup.prepared.series
        self._series = np.column_stack(list(series.values())).astype(np.float64, order="C")
        self._series_positions = np.concatenate([self._positions[key] for key in series])
        parameters = self.setup.prepared.parameters
        self._seasons = np.column_stack([parameters[name].by_day() for name in self._parameters])
        self._day_of_year = days_of_year(self.setup.clock.dates).tolist()

    def _load_coming_step(self) -> None:
        if self.index < len(self._day_of_year):
            self._values[self._series_positions] = self._series[self.index]
            self._parameter_values[:] = self._seasons[self._day_of_year[self.index]]
        self._known_parameters = self._parameter_values.tobytes()

    def _fresh_stores(self) -> Floats:
        self._memory.flat[self._given.slots] = self._values[self._given.values]
        self.setup.component.kernels.start(self._memory.grids, 1)
        return self._memory.flat[self._stores.slots]

    def _summarise(self) -> None:
        flat = self._memory.flat
        flat[self._given.slots] = self._values[self._given.values]
        flat[self._outputs.slots] = self._values[self._outputs.values]
        self.setup.component.kernels.summarise(self._memory.grids, 1)
        self._values[self._outputs.values] = flat[self._outputs.slots]

    def advance(self) -> None:
        if self._parameter_values.tobytes() != self._known_parameters:
            self._adopt_written_parameters()
        flat, values = self._memory.flat, self._values
        fault = _check_and_copy_in(values, self._checked, self._bounds, *self._given, flat)
        if fault >= 0:
            raise InputError(self._describe_faults())
        self.setup.component.kernels.advance(self._memory.grids, 1)
        if not _copy_out_if_finite(flat, *self._results, values):
            raise ArithmeticError(
                f"{self._title}: the step of {self.setup.clock.dates[self.index]} gave a value that is not"
                " finite, so it was not taken. Check the size of the inputs and stores."
            )
        self.index += 1
        self._load_coming_step()

    def _describe_faults(self) -> list[str]:
        faults = []
        for key in self._keys(Role.INPUT, Role.STORE):
            variable, values = self._variables[key], self.arrays[key]
            fault = self._bounds_fault(variable, values)
            if variable.role is Role.INPUT and np.isnan(values).any():
                fault = "was never set, or is NaN. Give it with set_value before update."
            elif not fault and variable.at_most and (above := values > self.arrays[variable.at_most]).any():
                ceiling, at = self._variables[variable.at_most], int(above.argmax())
                fault = (
                    f"is {values[at]:g}{_index(values, at)}, above '{ceiling.name}' of"
                    f" {self.arrays[ceiling.key][at]:g}. Set values that are in order."
                )
            if fault:
                date = self.setup.clock.dates[self.index]
                faults.append(f"{self._title} cannot take the step of {date}: '{variable.name}' {fault}")
        return faults

    @staticmethod
    def _bounds_fault(variable: Variable, values: Floats) -> str | None:
        low, high = variable.bounds
        bad = ~((values >= low) & (values <= high) & np.isfinite(values))
        if not bad.any():
            return None
        at = int(bad.argmax())
        span = f"of at least {low:g}" if high == np.inf else f"from {low:g} to {high:g}"
        kelvin = " That looks like kelvin." if variable.units == "degC" and values[at] > 150 else ""
        return f"is {values[at]:g}{_index(values, at)}.{kelvin} Give a finite value {span}, in '{variable.units}'."

    def write(self, key: str, values: Floats, changed: Integers | slice = slice(None)) -> None:
        """Check and set the `changed` entries of a parameter, an input or a store."""
        if key in self._parameters:
            proposed = self.arrays[key].copy()
            proposed[changed] = values
            self._check_parameter(key, float(proposed[0]))
            self.arrays[key][:] = proposed
            self._adopt_parameters([key])
            return
        variable = self._variables[key]
        if variable.role not in (Role.INPUT, Role.STORE):
            raise InputError(
                f"{self._title}: '{variable.name}' is computed by the model, and cannot be set."
                " Set an input, a store or a parameter."
            )
        if fault := self._bounds_fault(variable, values):
            raise InputError(f"{self._title}: the new value of '{variable.name}' {fault}")
        self.arrays[key][changed] = values
        if variable.role is Role.STORE:
            self._summarise()

    def _check_parameter(self, name: str, value: float) -> None:
        fault = self._parameters[name].fault(value)
        fault = fault or self.setup.prepared.veto(name, np.full(len(self._seasons), abs(value)))
        if fault:
            raise InputError(f"{self._title}: the parameter '{name}' cannot be set: {fault}")

    def _adopt_written_parameters(self) -> None:
        """A host wrote to a parameter through its pointer."""
        known = np.frombuffer(self._known_parameters)
        same = (known == self._parameter_values) | (np.isnan(known) & np.isnan(self._parameter_values))
        names = [name for name, unchanged in zip(self._parameters, same, strict=True) if not unchanged]
        for name in names:
            self._check_parameter(name, float(self.arrays[name][0]))
        self._adopt_parameters(names)

    def _adopt_parameters(self, names: list[str]) -> None:
        """The present value of each holds from now on, in every season."""
        known = np.frombuffer(self._known_parameters).copy()
        for name in names:
            column = self._positions[name][0]
            self._seasons[:, column] = known[column] = self._values[column]
        self._known_parameters = known.tobytes()
        if self.index == 0:
            # Starting stores follow their parameters, except those that the host has set itself.
            fresh, stores = self._fresh_stores(), self._values[self._stores.values]
            self._values[self._stores.values] = np.where(stores == self._starting_stores, fresh, stores)
            self._starting_stores = fresh
        self._summarise()


def _index(values: Floats, at: int) -> str:
    return f" at index {at}" if len(values) > 1 else ""


@kernel
def _check_and_copy_in(
    values: Floats, checked: Integers, bounds: Floats, positions: Integers, slots: Integers, flat: Floats
) -> int:
    """The first check that fails, or -1."""
    for row in range(len(checked)):
        value = values[checked[row, 0]]
        within = bounds[row, 0] <= value <= bounds[row, 1] and value <= values[checked[row, 1]]
        if not (within and np.isfinite(value)):
            return row
    for entry in range(len(slots)):
        flat[slots[entry]] = values[positions[entry]]
    return -1


@kernel
def _copy_out_if_finite(flat: Floats, positions: Integers, slots: Integers, values: Floats) -> bool:
    for slot in slots:
        if not np.isfinite(flat[slot]):
            return False
    for entry in range(len(slots)):
        values[positions[entry]] = flat[slots[entry]]
    return True
