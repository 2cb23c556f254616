"""Everything that the common sections of a study name, read and checked against each other."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from headwater_core.base.clock import Clock, first_of_month, last_of_month, whole_months
from headwater_core.base.diagnostics import plural
from headwater_core.component.restart import State, check_fits, read_state
from headwater_core.config.periods import Periods, select_periods
from headwater_core.config.section import Section
from headwater_core.inputs.bands import Bands
from headwater_core.inputs.cells import read_bands_or_cells
from headwater_core.inputs.discharge import Discharge, discharge_column, read_gauge
from headwater_core.inputs.forcing import Forcing, pattern_of
from headwater_core.inputs.snow_cover import SnowCover, read_snow_cover
from headwater_core.inputs.study_file import StudyConfig
from headwater_core.inputs.weather import TMAX, TMEAN, TMIN, Weather
from headwater_core.inputs.weather_files import read_weather
from headwater_core.readers.source import TIME_KEYS, read_sources
from headwater_core.records.time_zone import TimeZone

_MAX_RUN = np.timedelta64(366 * 2000, "D")
_shared_clock = lru_cache(maxsize=8)(Clock)  # a host's many catchments then hold one array of dates


@dataclass(frozen=True)
class Inputs:
    """A study's inputs. An input is None if the study does not name it, or if it could not be read."""

    config: StudyConfig
    step: str | None
    clock: Clock | None
    periods: Periods | None
    bands: Bands | None
    weather: Weather | None
    snow_cover: SnowCover | None
    discharge: Discharge | None
    states: dict[str, State]
    """The saved state of each component, from the `restart` folder."""
    site: str = ""
    """The node of a `network` that they are for."""
    flows: Mapping[str, Discharge] = field(default_factory=dict)
    """Those that a river is given, by their names in a `Forcing`."""
    observed: Mapping[str, Discharge] = field(default_factory=dict)
    """What is observed of a river, by its key in the study."""

    @property
    def spans(self) -> list[tuple[np.datetime64, np.datetime64]]:
        """The first and last day of each file of forcing."""
        cover = [(self.snow_cover.first, self.snow_cover.last)] if self.snow_cover and self.weather else []
        return [*([self.weather.span] if self.weather else []), *cover, *(each.span for each in self.flows.values())]

    @cached_property
    def forcing(self) -> Forcing:
        """The forcing from the files, on the run's clock."""
        assert self.clock
        values, patterns = {}, {}
        for name, by_zone in self.weather.on(self.clock).items() if self.weather else ():
            assert self.weather
            values[name] = self.weather.for_basin(by_zone)
            if by_zone.shape[1] > 1 and name != "pet":
                patterns[name] = pattern_of(name, by_zone, values[name])
        if self.snow_cover:
            values["snow_cover"] = self.snow_cover.daily(self.clock)
        values |= {name: each.by_step(self.clock) for name, each in self.flows.items()}
        return Forcing(self.clock, self.config.latitude, values, patterns=patterns)


def read_inputs(
    config: StudyConfig, step: str | None, files: frozenset[str], components: Sequence[str], hosted: bool = False
) -> Inputs:
    """Read the bands, the components' states, and those of `weather`, `snow_cover` and `discharge` in `files`."""
    inputs = read_files(config, step, files, components)
    return on_clock(inputs, shared_clock([inputs]), hosted)


def read_files(
    config: StudyConfig,
    step: str | None,
    files: frozenset[str],
    components: Sequence[str],
    weather: Weather | None = None,
) -> Inputs:
    """The same, with no dates yet. The `weather` may have been read already."""
    root = config.root
    bands = read_bands_or_cells(root.section("basin"))
    if "start" not in root or "end" not in root:
        files |= {"weather"}  # every component of a study must arrive at the same dates
    time_zone = time_zone_of(config)
    if config.weather and "weather" in files:
        run = [day for day in (config.start, config.end) if day is not None]
        weather = weather or read_weather(
            config.weather, step, bands, config.place, time_zone, config.weather_elevation, config.latitude, run
        )
        config = _with_weather_elevation(config, weather, bands) if weather and bands else config
    cover = read_snow_cover(config.snow_cover, bands) if config.snow_cover and "snow_cover" in files else None
    area = bands.total_area if bands else np.nan
    discharge = None
    if config.discharge and "discharge" in files:
        discharge = read_gauge(config.discharge, step, discharge_column(area), time_zone)
    return Inputs(config, step, None, None, bands, weather, cover, discharge, _states(config, components))


def read_river(
    config: StudyConfig, step: str | None, bands: Bands, components: Sequence[str], flows: Iterable[tuple[Section, str]]
) -> Inputs:
    """For the components of a river, with no dates yet. Each of the `flows` is a key that may name a record."""
    given = {}
    for section, key in flows:
        sources = read_sources(section, key, TIME_KEYS)
        if sources and (record := read_gauge(sources, step, discharge_column(None, key), time_zone_of(config))):
            given[key] = record
    return Inputs(config, step, None, None, bands, None, None, None, _states(config, components), flows=given)


def time_zone_of(config: StudyConfig) -> TimeZone:
    return TimeZone(config.utc_offset, config.place.longitude)


def _states(config: StudyConfig, components: Sequence[str]) -> dict[str, State]:
    saved = [read_state(config.root, config.restart, name) for name in components] if config.restart else []
    return {state.component: state for state in saved if state}


def on_clock(inputs: Inputs, clock: Clock | None, hosted: bool) -> Inputs:
    """With the run's dates, and checked against them."""
    config, root, step = inputs.config, inputs.config.root, inputs.step
    weather, cover, discharge = inputs.weather, inputs.snow_cover, inputs.discharge
    for state in inputs.states.values():
        check_fits(state, root, config.model, clock, inputs.bands, config.hourly and hosted)
    if config.hourly and step not in ("day", "hour", None):
        root.problem(
            "host_step", f"hours go in front of a daily model, and this one runs by {step}. Write `step: day`."
        )
    periods = None
    if clock is not None:
        periods = select_periods(
            root, config.years, clock, config.warm_up_years, config.water_year_start, config.season
        )
        if weather is not None:
            _check_covers(config, weather, clock)
        if cover is not None:
            cover.check_covers(clock, root.diagnostics)
    for table in cover.tables if cover else ():
        table.faults.release(clock)
        table.faults.mention_ignored(clock)
    if discharge and discharge.report_faults(clock):
        discharge = replace(discharge, has_problems=True)
    for record in inputs.flows.values():
        if not record.report_faults(clock) and clock and (gaps := np.isnan(record.by_step(clock))).any():
            record.variable.pieces[0].source.problem(
                f"{record.file_name} has no value for {plural(int(gaps.sum()), clock.step)}, from"
                f" {clock.dates[gaps][0]} on. A flow that is given may have no gaps: fill them, or shorten the run."
            )
    observed = {key: replace(each, has_problems=each.report_faults(clock)) for key, each in inputs.observed.items()}
    return replace(inputs, clock=clock, periods=periods, discharge=discharge, observed=observed)


def _with_weather_elevation(config: StudyConfig, weather: Weather, bands: Bands) -> StudyConfig:
    """Temperature for each zone refers to that zone's elevation, unless the study lists others."""
    forcing, listed = config.root.section("forcing"), config.zone_elevations
    if not weather.is_by_zone(TMEAN, TMIN, TMAX):
        if listed:
            forcing.problem("elevation_m", "a list needs a temperature for each zone. Give one number.")
        return replace(config, weather_elevation=weather.elevation, zone_elevations=())
    if "elevation_m" in forcing and len(listed) != len(bands):
        forcing.problem(
            "elevation_m",
            f"each zone has its own temperature. List the {len(bands)} elevations of their stations, or remove this.",
        )
    heights = listed if len(listed) == len(bands) else tuple(bands.elevation.tolist())
    return replace(config, weather_elevation=float(weather.zone_weights @ heights), zone_elevations=heights)


def shared_clock(parts: Sequence[Inputs]) -> Clock | None:
    """`start` and `end` default to the whole steps that the forcing files share, after any restart's date."""
    config, step, spans = parts[0].config, parts[0].step, [span for each in parts for span in each.spans]
    if step is None:
        return None
    root, end = config.root, config.end
    resumed = next((state.next_day for each in parts for state in each.states.values()), None)
    start = config.start if "start" in root else resumed
    has_start = "start" in root or "restart" in root
    if not spans and not any("weather" in each.config.root.section("forcing") for each in parts):
        if not has_start:
            root.require("start", "the first day as YYYY-MM-DD, or a file under `forcing.weather`")
        root.require("end", "the last day as YYYY-MM-DD, or a file under `forcing.weather`")
    elif spans:
        first, last = max(each[0] for each in spans), min(each[1] for each in spans)
        if step == "month":
            first, last = whole_months(first, last)
        start = start if has_start else first
        end = end if "end" in root else last
    if start is None or end is None:
        return None

    faults = []
    if end < start:
        faults.append(("end", f"{end} is before the start, {start}. Give dates that the files cover, in order."))
    elif end - start > _MAX_RUN:
        faults.append(("end", f"{end} is over 2,000 years after the start, {start}. Shorten the run."))
    if step == "month" and start != first_of_month(start):
        faults.append(("start", f"{start} is within a month. Use {first_of_month(start)}, or `step: day`."))
    if step == "month" and end != last_of_month(end):
        faults.append(("end", f"{end} does not end a month. Use {last_of_month(end)}, or `step: day`."))
    for key, text in faults:
        root.problem(key, text)
    return None if faults else _shared_clock(start, end, step)


def _check_covers(config: StudyConfig, weather: Weather, clock: Clock) -> None:
    first, last = weather.extent
    remedy = f"{weather.file_name}, which is from {first} to {last}. Move it inside, or extend the file."
    for key, date in (("start", clock.start), ("end", clock.end)):
        if not first <= date <= last:
            config.root.problem(key, f"{date} is outside {remedy}")
