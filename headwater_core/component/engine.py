"""The one engine under the workflows, `Ensemble` and BMI: it takes members through a network, node after node."""

import itertools
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from headwater_core.base.typing import Floats
from headwater_core.component.members import AS_GIVEN, Members
from headwater_core.component.model import VariableRef
from headwater_core.component.network import Network
from headwater_core.component.runner import Detail, Drive, NodeState, Runner, Task, in_turn
from headwater_core.inputs.forcing import Forcing
from headwater_core.kernel.layout import aligned_zeros
from headwater_core.schema.variables import SCALAR

_WINDOW_VALUES = 500_000  # of the series that nodes hand on at a time: few enough to stay in the CPU's cache
_SHORTEST_WINDOW = 16  # steps, or more for many stores, since each window loads and saves them
_THREAD = threading.local()

Drives: TypeAlias = Mapping[str, Drive]
"""By node."""


class Observer(Protocol):
    """Adds up series a window of steps at a time, so that they need not be kept. No sum may depend on the window."""

    refs: Sequence[VariableRef]
    shape: tuple[int, ...]
    """Of one member's sums."""

    def add(self, sums: Floats, times: slice, series: Sequence[Floats]) -> None:
        """`series` has (cell, time, member) for each of `refs`. A last axis of 1 holds for all members."""


class Recorder(Protocol):
    """Looks at one node's state after so many steps. At 0, that is the start."""

    @property
    def node(self) -> str: ...

    @property
    def stops(self) -> Sequence[int]: ...

    def look(self, step: int, state: NodeState, /) -> None: ...


@dataclass
class EngineState:
    """Members between two steps."""

    count: int
    nodes: dict[str, NodeState]
    step: int = 0
    """How many they have taken."""

    def __getitem__(self, ref: VariableRef) -> Floats:
        """By (cell, member). It is a view, unless it is of a total."""
        return ref.total(lambda own: self.nodes[own.node][own.variable.key])

    def take(self, members: Sequence[int]) -> "EngineState":
        """A copy of these members, in a network of our own components."""
        nodes = {
            name: NodeState(e.rows, e.values.take(members, 1), e.parameters.take(members, 1), e.failed.take(members))
            for name, e in self.nodes.items()
        }
        return EngineState(len(members), nodes, self.step)

    @contextmanager
    def undone_on_failure(self) -> Iterator[None]:
        step, before = self.step, [node.values.copy() for node in self.nodes.values()]
        try:
            yield
        except BaseException:
            for node, values in zip(self.nodes.values(), before, strict=True):
                node.values[:] = values
            self.step = step
            self.close()  # an external component cannot take a step back
            raise

    def close(self) -> None:
        """Finalize any external components. The members can then take no further step."""
        for node in self.nodes.values():
            while node.instances:
                node.instances.popitem()[1].close()


class Outcome(NamedTuple):
    series: Floats  # (each cell of each output, time, member); rates are not turned into totals for the step
    sums: list[Floats]  # for each observer, with the members on the last axis


class Engine:
    """It holds only what members share, so threads can advance different states at once."""

    def __init__(
        self,
        network: Network,
        members: Members = AS_GIVEN,
        outputs: Sequence[VariableRef] = (),
        observers: Sequence[Observer] = (),
        detail: Detail = Detail.AS_NEEDED,
        *,
        is_stepped: bool = False,
        is_hosted: bool = False,
    ) -> None:
        """`Task` explains the last two. External components can only pause if they are stepped."""
        self._outputs, self._observers, self._steps = outputs, observers, len(network.clock)
        self._network, self._alone = network, partial(Engine, members=members, detail=detail)
        wanted = [leaf for ref in (*outputs, *(ref for e in observers for ref in e.refs)) for leaf in ref.leaves]
        if not detail and all(ref.variable.always_computed or ref.variable.of_state for ref in wanted):
            network = network.without_tracers()
        sizes = {ref: network.size_of(ref) for ref in (*wanted, *(link.output for link in network.links))}
        self._output_size = sum(map(network.size_of, outputs))
        on_cells = any(ref.variable.grid != SCALAR for ref in sizes)
        self._known: dict[VariableRef, Floats] = {}
        # Members that are stepped may be given stores or weather of their own. A raster's series would not fit.
        if detail is Detail.AS_NEEDED and not is_stepped and not (on_cells and network.top.bands.raster):
            network = self._without_shared_nodes(network, members, sizes)
        self._rows = _places(network, {ref: sizes[ref] for ref in wanted if ref not in self._known})
        self._row_count = max((rows.stop for rows in self._rows.values()), default=0)
        recorded: dict[str, dict[str, slice]] = {node.id: {} for node in network}
        for ref, rows in self._rows.items():
            recorded[ref.node][ref.variable.key] = rows
        self.runners: dict[str, Runner] = {}
        for node in network:
            into = network.links_into(node.id).items()
            fed = {key: [(self._rows[link.output].start, link.scale) for link in links] for key, links in into}
            task = Task(members.varied_in(node), fed, recorded[node.id], detail, is_stepped, is_hosted)
            self.runners[node.id] = node.runner(task)
        self._state_size = sum(own.stop - own.start for each in self.runners.values() for own in each.rows.values())
        self.can_pause = is_stepped or not network.has_external

    def _without_shared_nodes(self, network: Network, members: Members, sizes: Mapping[VariableRef, int]) -> Network:
        """The nodes above the first that varies are alike in all members. They run once, and become forcing."""
        ids = [node.id for node in network]
        shared = ids[: next((n for n, node in enumerate(network) if members.varied_in(node)), len(ids) - 1)]
        inputs = [links for node_id in ids for links in network.links_into(node_id).values()]
        place = {node_id: n for n, node_id in enumerate(ids)}
        givers = [[place[link.output.node] for link in links] for links in inputs]
        while mixed := [min(own) for own in givers if min(own) < len(shared) <= max(own)]:
            del shared[min(mixed) :]  # an input is either known or fed
        if not shared:
            return network
        known = {ref: size for ref, size in sizes.items() if place[ref.node] < len(shared)}
        series = Engine(network.only(*shared), AS_GIVEN, list(known)).run(slice(0, 1)).series
        self._known = {ref: series[rows] for ref, rows in in_turn(known).items()}
        rest = network.only(*ids[len(shared) :])
        for links in (each for each in inputs if each[0].output in known and place[each[0].input.node] >= len(shared)):
            node_id, variable, _ = links[0].input
            total = sum(link.scale * self._known[link.output][0, :, 0] for link in links)
            rest = rest.with_nodes(rest[node_id].with_series({variable.key: np.asarray(total)}))
        return rest

    @property
    def values_per_member(self) -> int:
        """How many values a whole run holds for each member of a batch, at most."""
        return (self._output_size + (0 if self.can_pause else self._row_count)) * self._steps + self._state_size

    def start(self, members: slice) -> EngineState:
        state = EngineState(members.stop - members.start, {name: e.start(members) for name, e in self.runners.items()})
        if any(np.isnan(series).any() for series in self._known.values()):
            next(iter(state.nodes.values())).failed[:] = True
        return state

    def set_stores(self, state: EngineState, stores: Mapping[VariableRef, Floats]) -> None:
        """By (cell, member). Before the first step, a store that stands for a parameter sets that too."""
        for name, runner in self.runners.items():
            own, is_start = state.nodes[name], not (state.step or runner.node.restart)
            for each in runner.stores:
                own[each.key][:] = stores[runner.node.ref(each.key)]
            for each in (each for each in runner.stores if each.starts_from and is_start):
                changed = own.values != runner.start(slice(0, state.count)).values
                members = changed[own.rows[each.key]][0]
                own.parameters[runner.parameter_rows[each.starts_from], members] = own[each.key][0, members]
                runner.settle(own, runner.own_drive, (changed | ~members)[: runner.store_count])

    def run(self, members: slice, steps: int | None = None, recorders: Sequence[Recorder] = ()) -> Outcome:
        """From the start, for at least so many steps; by default, to the end."""
        return self.run_on(self.start(members), members, steps, recorders)

    def run_on(self, state: EngineState, members: slice, steps: int | None, recorders: Sequence[Recorder]) -> Outcome:
        """The same, from the `start` of these members."""
        stops = sorted({stop for each in recorders for stop in each.stops})
        steps = max([steps if steps and self.can_pause else self._steps, *stops])
        looked_at = {each.node for each in recorders if each.stops}
        if stops and not (self.can_pause and looked_at <= self.runners.keys()):
            alone = self._alone(self._network.only(*looked_at), is_stepped=True)  # so that none of them is shared
            alone.run(members, max(stops[-1], 1), recorders)
            stops = []
        outcomes: list[Outcome] = []
        for stop in sorted({*stops, steps}):
            if stop:
                outcomes.append(self.advance(state, stop - state.step, sums=outcomes[-1].sums if outcomes else ()))
            for each in (each for each in recorders if stops and stop in each.stops):
                each.look(stop, state.nodes[each.node])
        series = np.concatenate([each.series for each in outcomes], axis=1) if outcomes[1:] else outcomes[0].series
        return Outcome(series, outcomes[-1].sums)

    def advance(
        self,
        state: EngineState,
        steps: int,
        weather: Sequence[Drives] = (),
        begin: int = 0,
        sums: Sequence[Floats] = (),
    ) -> Outcome:
        """Go on under the nodes' own forcing, or under `weather` from its row `begin`: one for all, or one for each.

        The observers add to any `sums` of earlier steps.
        """
        if any(state.nodes[name].rows != runner.rows for name, runner in self.runners.items()):
            raise ValueError("This state keeps other variables than the engine does.")
        if not weather:
            weather, begin = [{name: runner.own_drive for name, runner in self.runners.items()}], state.step
        lanes = 1 if len(weather) > 1 else min(state.count, *(runner.lanes for runner in self.runners.values()))
        window = _WINDOW_VALUES // max(self._row_count * lanes, 1) if self.can_pause else steps
        window = min(steps, max(window, _SHORTEST_WINDOW, min(self._state_size // 4, 8 * window)))
        outputs, space = np.empty((self._output_size, steps, state.count)), _workspace(self._row_count * window * lanes)
        sums = list(sums) or [np.zeros((*each.shape, state.count)) for each in self._observers]
        for first in range(0, state.count, lanes):
            block, n = slice(first, first + lanes), min(lanes, state.count - first)
            block_sums = [each[..., block].copy() for each in sums]
            for done in range(0, steps, window):
                length = min(window, steps - done)
                series = space[: self._row_count * length * n].reshape(self._row_count, length, n)
                for name, runner in self.runners.items():
                    runner.advance(state.nodes[name], first, weather[first % len(weather)][name], begin + done, series)
                times, row = slice(state.step + done, state.step + done + length), 0
                for values in self._pick(self._outputs, series, times):
                    outputs[row : row + len(values), done : done + length, block] = values
                    row += len(values)
                for observer, own in zip(self._observers, block_sums, strict=True):
                    observer.add(own, times, self._pick(observer.refs, series, times))
            for total, own in zip(sums, block_sums, strict=True):
                total[..., block] = own
        state.step += steps
        for failed in (node.failed for node in state.nodes.values() if not self.can_pause or self._known):
            for values in (outputs, *sums):  # a min or a max further down may have dropped the NaN
                values[..., failed] = np.nan
        return Outcome(outputs, sums)

    def drives_under(self, forcing: Forcing) -> Drives:
        """Other weather, as `advance` takes it."""
        return {name: e.drive(e.node.series_under(forcing), forcing.clock) for name, e in self.runners.items()}

    def bind_step(self, state: EngineState, drives: Drives) -> list[Callable[[], bool]]:
        """For a host: the calls that take one member through one step, each of which says whether it stayed finite."""
        series = np.empty((self._row_count, 1, 1))
        return [runner.bind(state.nodes[name], drives[name], series) for name, runner in self.runners.items()]

    def _pick(self, refs: Sequence[VariableRef], series: Floats, times: slice) -> list[Floats]:
        def values(ref: VariableRef) -> Floats:
            return self._known[ref][:, times] if ref in self._known else series[self._rows[ref]]

        return [ref.total(values) for ref in refs]


def _places(network: Network, wanted: Mapping[VariableRef, int]) -> dict[VariableRef, slice]:
    """The rows of the series. One that is only handed on serves again after its last taker, so that a long river's
    windows are as long as a single basin's.
    """
    rows, spare = in_turn(wanted), list[slice]()
    fresh = itertools.count(sum(wanted.values()))
    takers: dict[str, dict[VariableRef, int]] = {node.id: {} for node in network}
    for link in (link for link in network.links if link.output not in wanted):
        takers[link.output.node][link.output] = takers[link.output.node].get(link.output, 0) + 1
    for node in network:
        for ref in takers[node.id]:
            rows[ref] = spare.pop() if spare else slice(row := next(fresh), row + 1)
        for ref in (link.output for links in network.links_into(node.id).values() for link in links):
            if ref not in wanted:
                takers[ref.node][ref] -= 1
                spare += [] if takers[ref.node][ref] else [rows[ref]]
    return rows


def _workspace(size: int) -> Floats:
    """A thread uses the same memory again, since fresh pages are slow to come by."""
    if size > _WINDOW_VALUES:
        return np.empty(size)
    if not hasattr(_THREAD, "space"):
        _THREAD.space = aligned_zeros(_WINDOW_VALUES)
    return _THREAD.space


def with_solved_start(network: Network, members: Members) -> Members:
    """Add a column for each parameter that is found by shooting, so that it stays fixed under other weather."""
    columns = dict(members.columns)
    for node in network:
        if shooting := node.kernel_inputs.shooting:
            runner = node.runner(Task(members.varied_in(node), {}, {}, Detail.AS_NEEDED))
            solved = runner.start(slice(0, members.count)).parameters[runner.parameter_rows[shooting.parameter]]
            columns[f"{node.id}.{shooting.parameter}"] = solved[0]
    return Members(members.count, columns)
