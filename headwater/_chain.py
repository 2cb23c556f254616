"""A model's components, run one after the other for a batch of members."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from headwater._members import Members
from headwater_core.arrays import Floats
from headwater_core.component import Setup
from headwater_core.members import MemberRunner, Scoring
from headwater_core.variables import SCALAR, Role, Variable


class Place(NamedTuple):
    stage: int
    variable: Variable


class Outcome(NamedTuple):
    series: Floats  # (output, time, member)
    sums: Floats  # (group, sum, member)
    states: list[Floats]  # for each stage, (store, member)


def result_columns(setups: Sequence[Setup]) -> dict[str, Place]:
    """Where each column of a result comes from: the last component that has it."""
    return {
        variable.column: Place(stage, variable)
        for stage, setup in enumerate(setups)
        for variable in setup.variables.values()
        if variable.column
    }


def couplings(setups: Sequence[Setup], stage: int) -> dict[str, Place]:
    """For the key of each input that an earlier component gives, the nearest one that does."""
    offered = {
        variable.name: Place(earlier, variable)
        for earlier in range(stage)
        for variable in setups[earlier].having(Role.OUTPUT) + setups[earlier].having(Role.STORE)
        if variable.grid == SCALAR
    }
    return {each.key: offered[each.name] for each in setups[stage].having(Role.INPUT) if each.name in offered}


class Chain:
    def __init__(
        self,
        setups: Sequence[Setup],
        members: Members,
        outputs: Sequence[Place],
        scoring: Scoring | None = None,
        detail: bool = False,
    ) -> None:
        """`scoring` applies to the last component. Rates stay rates."""
        self._outputs = outputs
        self._feeds = [couplings(setups, stage) for stage in range(len(setups))]
        needed = dict.fromkeys([*outputs, *(place for feed in self._feeds for place in feed.values())])
        self._recorded = [[place for place in needed if place.stage == stage] for stage in range(len(setups))]
        varied = [members.varied_in(setup.component.name) for setup in setups]
        self.runners = [
            MemberRunner(
                setup,
                varied[stage],
                [place.variable.key for place in self._recorded[stage]],
                list(self._feeds[stage]),
                scoring if setup is setups[-1] else None,
                detail,
            )
            for stage, setup in enumerate(setups)
        ]
        # Components above the first that varies are the same for all members, so they run once.
        self._first_varied = next((stage for stage, each in enumerate(varied) if each), len(setups) - 1)
        self._shared_series: dict[Place, Floats] = {}
        self._shared_states = [
            self._run_stage(stage, self._shared_series, slice(0, 1), slice(0, len(setups[0].clock)), None)[1]
            for stage in range(self._first_varied)
        ]

    @property
    def series_count(self) -> int:
        """How many series a batch holds at once, at most."""
        varying = range(self._first_varied, len(self.runners))
        return len(self._outputs) + sum(len(self._recorded[stage]) + len(self._feeds[stage]) for stage in varying)

    def run(self, members: slice, times: slice, states: Sequence[Floats] | None = None) -> Outcome:
        """Go on from the `states` of an earlier outcome, or start afresh. Threads may call this at once."""
        series = {place: values[times] for place, values in self._shared_series.items()}
        reached = list(self._shared_states)
        for stage in range(self._first_varied, len(self.runners)):
            sums, state = self._run_stage(stage, series, members, times, states[stage] if states else None)
            reached.append(state)
        wanted = np.empty((len(self._outputs), times.stop - times.start, members.stop - members.start))
        for row, place in enumerate(self._outputs):
            wanted[row] = series[place]
        return Outcome(wanted, sums, reached)

    def _run_stage(
        self, stage: int, series: dict[Place, Floats], members: slice, times: slice, state: Floats | None
    ) -> tuple[Floats, Floats]:
        fed = [series[place] for place in self._feeds[stage].values()]
        batch = self.runners[stage].run(members, times, np.stack(np.broadcast_arrays(*fed)) if fed else None, state)
        series.update(zip(self._recorded[stage], batch.series, strict=True))
        return batch.sums, batch.state
