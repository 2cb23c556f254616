"""Running one of our components, a block of members at a time."""

import threading
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from headwater_core.base.typing import Flags, Floats, Integers
from headwater_core.component.initial_state import shoot
from headwater_core.component.runner import Detail, Drive, NodeState, Runner, Task
from headwater_core.kernel.jit import bound
from headwater_core.kernel.loop import Wiring
from headwater_core.schema.variables import SCALAR

if TYPE_CHECKING:
    from headwater_core.component.instance import ComponentNode


class KernelRunner(Runner):
    node: "ComponentNode"

    def __init__(self, node: "ComponentNode", task: Task) -> None:
        super().__init__(node, task)
        if not (is_single := all(len(values) == 1 for each in task.varied.values() for values in each.values)):
            node.check_can_vary()
        one_at_a_time = task.is_hosted or node.has_cell_lanes or (is_single and node.has_many_cells)
        self._layout = layout = node.single_layout if one_at_a_time else node.block_layout
        self.lanes, self._kernel, self._threads = layout.members, node.variant.kernel, threading.local()
        wanted = [node.variables[key] for key in task.recorded]
        self._constants = node.kernel_inputs.constants | {
            "with_diagnostics": self.with_diagnostics,
            "with_summary": self.with_diagnostics or any(each.of_state for each in wanted),
        }
        links = [(key, row, scale) for key, sources in task.fed.items() for row, scale in sources]
        places = np.broadcast_arrays(layout.slots(*self.parameter_rows), self.rows_by_season)
        self._wiring = Wiring(
            parameters=np.ascontiguousarray(np.stack(places, axis=-1)),
            shared=self._places((each.key, self.columns[each.key]) for each in self.given if not each.per_member),
            unfed=self._places((each.key, self.columns[each.key]) for each in self.given if each.per_member),
            links=np.array([(layout.spans[key].first, row) for key, row, _ in links], np.int64).reshape(-1, 2),
            scales=np.array([scale for _, _, scale in links], np.float64),
            recorded=self._places(task.recorded.items()),
            kept=layout.slots(*self.rows),
            read_count=self.read_count,
            diagnoses_cells=any(each.grid != SCALAR and not each.always_computed for each in wanted),
        )

    def _places(self, entries: Iterable[tuple[str, slice]]) -> Integers:
        """The slot of each cell beside its row or column, in the order of the memory. One column may serve all."""
        pairs = [np.broadcast_arrays(self._layout.slots(key), np.arange(own.start, own.stop)) for key, own in entries]
        places = np.concatenate([np.empty((0, 2), np.int64), *map(np.column_stack, pairs)])
        return places[np.argsort(places[:, 0], kind="stable")]

    def advance(self, state: NodeState, first: int, drive: Drive, begin: int, series: Floats) -> bool:
        return self._kernel(*self._arguments(state), first, *drive, begin, series, False)

    def bind(self, state: NodeState, drive: Drive, series: Floats) -> Callable[[], bool]:
        return bound(self._kernel, *self._arguments(state), 0, *drive, 0, series, False)

    def _arguments(self, state: NodeState) -> tuple[Any, ...]:
        if not hasattr(self._threads, "memory"):  # this is working space alone, so each thread can have its own
            self._threads.memory = self._layout.allocate(self._constants)
        return *self._threads.memory, self._wiring, state.parameters, state.values

    def _run_all(self, state: NodeState, drive: Drive, steps: int, starts: bool = False) -> None:
        count = state.values.shape[1]
        for first in range(0, count, self.lanes):
            series = np.empty((0, steps, min(self.lanes, count - first)))
            self._kernel(*self._arguments(state), first, *drive, 0, series, starts)

    @cached_property
    def _first_step(self) -> Drive:
        return self.drive(self.node.kernel_inputs.series, self.node.clock, slice(0, 1))

    def start(self, members: slice) -> NodeState:
        state = super().start(members)
        self._start_stores(state, self._first_step)
        if restart := self.node.restart:
            for key in self.rows.keys() & self.node.variables.keys() - self.task.fed.keys():
                state[key][:] = np.reshape(restart.values.get(self.node.variables[key].name, 0.0), (-1, 1))
            self.settle(state, self._first_step)
        return state

    def settle(self, state: NodeState, drive: Drive, held: Flags | None = None) -> None:
        if held is not None:
            stores = state.values[: self.store_count]
            before = stores.copy()
            self._start_stores(state, drive)
            stores[held] = before[held]
        self._run_all(state, drive, 0)

    def _start_stores(self, state: NodeState, drive: Drive) -> None:
        shooting, rows = self.node.kernel_inputs.shooting, self.parameter_rows
        if shooting and shooting.parameter not in self.task.varied:
            bounds = next(each.bounds for each in self.node.spec.parameters if each.name == shooting.parameter)

            def volume_ratio(members: Integers, values: Floats) -> Floats:
                trial = np.array(state.parameters[:, members], order="C")
                trial[rows[shooting.parameter]] = values
                return self._volume_ratio(trial)

            state.parameters[rows[shooting.parameter]] = shoot(volume_ratio, state.values.shape[1], bounds)
        self._run_all(state, drive, 0, starts=True)

    @cached_property
    def _bare(self) -> "KernelRunner":
        return KernelRunner(self.node, self.task._replace(fed={}, recorded={}, detail=Detail.AS_NEEDED))

    def _volume_ratio(self, parameters: Floats) -> Floats:
        bare, shooting, count = self._bare, self.node.kernel_inputs.shooting, parameters.shape[1]
        assert shooting
        state = NodeState(bare.rows, np.zeros((bare.store_count, count)), parameters, np.zeros(count, bool))
        bare._run_all(state, bare.own_drive, 0, starts=True)
        bare._run_all(state, bare.own_drive, shooting.steps)
        return shooting.volume_ratio(state.__getitem__)
