"""The sets' run up to an issue date, and the saved state from which a later forecast goes on."""

import hashlib
import io
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from headwater._engine.columns import output_named
from headwater._ensemble.evidence.snow import SnowScorer
from headwater._study.data import StudyData
from headwater._workflows.forecast.archive import Archive
from headwater_core.base.clock import DAY, Clock
from headwater_core.base.source_digest import source_digest
from headwater_core.base.typing import Floats
from headwater_core.component.engine import Drives, Engine, EngineState, with_solved_start
from headwater_core.component.members import Members
from headwater_core.component.runner import in_turn
from headwater_core.inputs.forcing import Forcing
from headwater_core.schema import standard_names

STATE_FILE = "state/forecast.npz"
_STATE_FORMAT = 1


def with_state(folder: Path) -> Path | None:
    """The folder, if an earlier forecast has left its state there."""
    return folder if (folder / STATE_FILE).is_file() else None


class UpTo(NamedTuple):
    state: EngineState
    flows: Floats
    """By (step, set)."""
    snow: Floats
    """The mean of the sets, by (step, row), with the rows of `History.rows`."""


class History:
    """It keeps a state for each year, so memory does not grow with the issue dates. Threads only read it."""

    def __init__(
        self, data: StudyData, archive: Archive, members: Members, issue: np.datetime64, saved: bytes | None
    ) -> None:
        self.clock, self._archive = Clock(data.clock.start, issue - DAY, data.clock.step), archive
        long = replace(data.with_forcing(archive.on(self.clock, before=issue)), snow=data.snow)
        self._network, self._count = long.network, members.count
        self.scorers = {kind: scorer for kind in data.snow if (scorer := SnowScorer(long, kind)).refs}
        refs = {kind: scorer.refs[0] for kind, scorer in self.scorers.items()}
        if swe := output_named(long.network, standard_names.BASIN_SWE):
            refs["basin"] = swe
        self.rows = in_turn({kind: long.network.size_of(ref) for kind, ref in refs.items()})
        members = with_solved_start(data.network, members)
        self._engine = Engine(long.network, members, [data.gauge.output, *refs.values()], is_stepped=True)
        lean = Engine(long.network, members, [data.gauge.output], is_stepped=True)  # adding up the snow is slow
        is_alike = all(each.rows == self._engine.runners[name].rows for name, each in lean.runners.items())
        self._ahead = lean if is_alike else self._engine
        self._states = {0: self._engine.start(slice(0, members.count))}
        self._flows = np.empty((len(self.clock), members.count))
        self._snow = np.empty((len(self.clock), sum(rows.stop - rows.start for rows in self.rows.values())))
        self.resumed_at = self.clock.edges[self._load(saved)].astype("M8[D]") if saved else None
        """If a saved state was given, the day from which the run went on."""
        new_years = np.flatnonzero(self.clock.edges == self.clock.edges.astype("M8[Y]")).tolist()
        last = self.clock.steps_before(max(archive.settled_until(issue), self.clock.start))
        state = self._copy(start := max(self._states))
        for stop in sorted({step for step in (*new_years, last) if start < step <= last}):
            steps = slice(state.step, stop)
            self._flows[steps], self._snow[steps] = self._run(state, stop)
            self._states[stop] = state.take(range(self._count))
        self._states = {step: each for step, each in self._states.items() if step in (0, *new_years, last)}

    def _copy(self, step: int) -> EngineState:
        return self._states[step].take(range(self._count))

    def _run(self, state: EngineState, stop: int, weather: tuple[Drives, ...] = ()) -> tuple[Floats, Floats]:
        series = self._engine.advance(state, stop - state.step, weather).series
        return series[0], series[1:].mean(axis=2).T

    def ahead(self, state: EngineState, forcing: Forcing) -> Floats:
        """The flow of a copy of the state under this weather, by (step, set)."""
        copy = state.take(range(self._count))
        return np.asarray(self._ahead.advance(copy, len(forcing.clock), [self._engine.drives_under(forcing)]).series[0])

    def up_to(self, issue: np.datetime64, near: EngineState | None = None) -> tuple[UpTo, EngineState]:
        """As it would have been run on that day. The second state may be given back as `near` for a later date."""
        settled = max(self._archive.settled_until(issue), self.clock.start)
        stop = self.clock.steps_before(settled)
        start = max(step for step in self._states if step <= stop)
        near = near if near and start <= near.step <= stop else self._copy(start)
        if near.step < stop:
            self._ahead.advance(near, stop - near.step)
        state, flows, snow = near.take(range(self._count)), self._flows[:stop], self._snow[:stop]
        if settled < issue:
            rest = self._archive.on(Clock(settled, issue - DAY, self.clock.step), before=issue)
            more = self._run(state, stop + len(rest.clock), (self._engine.drives_under(rest),))
            flows, snow = np.concatenate([flows, more[0]]), np.concatenate([snow, more[1]])
        return UpTo(state, flows, snow), near

    def _digest(self, steps: int) -> str:
        """Of all that the first steps depend on."""
        digest = hashlib.sha256(source_digest("headwater", *(node.package for node in self._network)).encode())
        for name, runner in self._engine.runners.items():
            start, constants = self._states[0].nodes[name], runner.node.kernel_inputs.constants.values()
            for values in (start.values, start.parameters, *constants, *(each[:steps] for each in runner.own_drive)):
                digest.update(np.ascontiguousarray(values).tobytes())
        links = [(*(f"{ref.node}.{ref.variable.key}" for ref in e[:2]), e.scale) for e in self._network.links]
        digest.update(repr((self.rows, links)).encode())
        return digest.hexdigest()

    def saved(self) -> bytes:
        last, file = max(self._states), io.BytesIO()
        arrays = {f"{step}.{name}": e.values for step, state in self._states.items() for name, e in state.nodes.items()}
        arrays |= {"flows": self._flows[:last], "snow": self._snow[:last], "steps": np.array(sorted(self._states))}
        arrays |= {"format": np.array(_STATE_FORMAT), "digest": np.array(self._digest(last))}
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, values in arrays.items():  # NumPy's own writer would add the time of day
                with archive.open(f"{name}.npy", "w") as part:
                    np.save(part, values)
        return file.getvalue()

    def _load(self, saved: bytes) -> int:
        """How many steps it holds. One that is damaged, or was made from anything else, counts for none."""
        try:
            with np.load(io.BytesIO(saved)) as file:
                last = int(file["steps"][-1])
                if file["format"] != _STATE_FORMAT or last > len(self.clock) or file["digest"] != self._digest(last):
                    return 0
                states = {step: self._copy(0) for step in file["steps"].tolist()}
                for step, state in states.items():
                    state.step = step
                    for name, node in state.nodes.items():
                        node.values[:] = file[f"{step}.{name}"]
                self._flows[:last], self._snow[:last] = file["flows"], file["snow"]
        except Exception:  # zipfile, zlib and NumPy each have their own errors
            return 0
        self._states = states
        return last
