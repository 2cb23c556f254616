"""One node's values as a host sees them. They lie in one array, so that a pointer holds for the whole run."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from headwater_core.base.copying import DerivesAgain
from headwater_core.base.typing import Floats, Integers
from headwater_core.bmi.schedule import Schedule
from headwater_core.component.runner import Drive, NodeState, Runner, in_turn
from headwater_core.kernel.jit import bound, kernel
from headwater_core.schema.variables import SCALAR, Role

READY, CHANGED, OUT_OF_BOUNDS = range(3)


class Views(NamedTuple):
    arrays: dict[str, Floats]
    """By key, for each parameter and variable."""
    parameters: Floats
    kept: Floats
    """As the engine's state has them: the stores, the outputs, and the inputs that links give."""
    drive: Drive
    """For the coming step."""
    inspect: Callable[[], int]
    """Says whether the host has `CHANGED` a parameter or a store, or else left an input `OUT_OF_BOUNDS`."""
    commit: Callable[[], None]
    """Shows a step's results, and adds them to the budget."""


class HostBuffers(DerivesAgain):
    """The engine works on its own state, so a step that fails changes nothing here."""

    def __init__(self, runner: Runner, state: NodeState, host_days: float | None) -> None:
        """`host_days` is the length of the host's step, if that is not the model's own."""
        node, self._state = runner.node, state
        sizes = dict.fromkeys(runner.parameter_rows, 1)
        sizes |= {key: node.size_of(node.variables[key]) for key in (*runner.rows, *runner.columns)}
        self._places = places = in_turn(sizes | {key: node.size_of(each) for key, each in node.variables.items()})
        self._values = np.zeros(max(each.stop for each in places.values()))
        self._constants = [each.key for each in node.having(Role.CONSTANT)]
        self._rows_by_season, self._store_count = runner.rows_by_season, runner.store_count

        series, clock = node.kernel_inputs.series, node.clock
        drive = runner.drive(series, clock)
        self._season, self._given_count = drive.seasons[:1].copy(), drive.given.shape[1]
        known = {key: drive.given[:, own] for key, own in runner.columns.items() if key in (*series, "days")}
        known["step_length"] = np.full(len(clock), host_days or clock.days)[:, None]
        self.scheduled = frozenset(known)
        """The keys of the values that are loaded for each step, unless the host then writes others."""
        self._scheduled_places = np.concatenate([np.arange(places[key].start, places[key].stop) for key in known])
        self._series, self._seasons = Schedule(np.hstack(list(known.values()))), Schedule(drive.seasons[:, None])

        inputs = [each for each in runner.given if each.role is Role.INPUT]
        checked = [(places[e.key].start, places[e.key].stop, places[e.at_most or e.key].start) for e in inputs]
        self._checked = np.array(checked, np.int64).reshape(-1, 3)
        self._bounds = np.array([each.bounds for each in inputs], np.float64).reshape(-1, 2)
        terms = [each for each in node.variables.values() if each.budget in ("in", "out") and each.grid == SCALAR]
        sums = [[places[key].start for key in (each.key, "days", f"mass_{each.budget}")] for each in terms]
        self._terms = np.array(sums, np.int64).reshape(-1, 3)
        self.known_parameters = np.zeros(len(runner.parameter_rows))
        self.views.drive.given[:] = drive.given[0]
        for each in node.having(Role.CONSTANT):
            self._values[places[each.key]] = node.kernel_inputs.constants.get(each.key, 0.0)
        self.load_step(0)
        self.show_state()

    @cached_property
    def views(self) -> Views:
        first = len(self.known_parameters)
        parameters, kept, rest = np.split(self._values, [first, first + len(self._state.values)])
        arrays = {key: self._values[place] for key, place in self._places.items()}
        for key in self._constants:  # a write would show, and have no effect
            arrays[key].flags.writeable = False
        drive, own = Drive(self._season, rest[None, : self._given_count]), self._state.values
        inspect = bound(
            _inspect, self._values, self.known_parameters, own, self._store_count, self._checked, self._bounds
        )
        return Views(arrays, parameters, kept, drive, inspect, bound(_commit, self._values, first, own, self._terms))

    def load_step(self, index: int) -> None:
        """Show a step's forcing and seasonal parameters."""
        self._series.reach(index)
        self._values[self._scheduled_places] = self._series.row
        if self._seasons.reach(index):
            self._season[:] = self._seasons.row
            self.show_parameters()

    def show_parameters(self) -> None:
        rows = self._rows_by_season[self._season[0]]
        self.views.parameters[:] = self.known_parameters[:] = self._state.parameters[rows, 0]

    def show_state(self) -> None:
        self.views.kept[:] = self._state.values[:, 0]


@kernel
def _inspect(values: Floats, parameters: Floats, kept: Floats, stores: int, checked: Integers, bounds: Floats) -> int:
    """`checked` has rows of (first position, end, first position of a ceiling), and `bounds` of (low, high)."""
    changed, shown = False, values[len(parameters) :]
    for row in range(len(parameters)):
        changed |= values[row] != parameters[row] and not (np.isnan(values[row]) and np.isnan(parameters[row]))
    for row in range(stores):
        changed |= shown[row] != kept[row, 0]
    if changed:
        return CHANGED
    for row in range(len(checked)):
        for position in range(checked[row, 0], checked[row, 1]):
            value, ceiling = values[position], values[position - checked[row, 0] + checked[row, 2]]
            if not (bounds[row, 0] <= value <= bounds[row, 1] and value <= ceiling and np.isfinite(value)):
                return OUT_OF_BOUNDS
    return READY


@kernel
def _commit(values: Floats, first: int, kept: Floats, terms: Integers) -> None:
    """`terms` has rows of the positions of (a rate, the step's length, the total that their product adds to)."""
    shown = values[first:]
    for row in range(len(kept)):
        shown[row] = kept[row, 0]
    for row in range(len(terms)):
        values[terms[row, 2]] += values[terms[row, 0]] * values[terms[row, 1]]
