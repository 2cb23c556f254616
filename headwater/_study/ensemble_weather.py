"""The study's key `forecast.weather`, as ensembles of whole days."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from headwater._readers.forecasts.parts import COLUMNS, Part
from headwater._readers.forecasts.steps import by_hour, is_accumulated, joined, step_of
from headwater._readers.forecasts.tables import table_parts
from headwater._study.data import StudyData
from headwater_core.base.clock import DAY, Clock
from headwater_core.base.diagnostics import Diagnostics, InputError, listed, show
from headwater_core.base.files import is_netcdf, read_bytes
from headwater_core.base.typing import Floats
from headwater_core.component.inputs import time_zone_of
from headwater_core.inputs.forcing import TEMPERATURE_RANGE
from headwater_core.readers.source import LEFT_OUT, PLACE_KEYS, Source, read_entries
from headwater_core.records.time_zone import TimeZone

_KEYS = (*PLACE_KEYS, "stamp", "utc_offset", "accumulated")


class Ensemble(NamedTuple):
    issued: np.datetime64
    clock: Clock
    """Its whole days, by hour for an hourly study and otherwise by day."""
    values: dict[str, Floats]
    """By (step, member), with the names and units of a `Forcing`."""
    daily: frozenset[str]
    """The variables that were served by day."""
    elevation: float | None
    file_name: str


def read_ensembles(data: StudyData, needs_temperature: bool) -> tuple[list[Ensemble], Diagnostics]:
    """In the order of their issue, with what was found on the way."""
    config, where = data.config, data.where("forecast", "weather")
    with data.log.diagnostics.held_in(Diagnostics()) as found:
        entries = read_entries(config.root.section("forecast"), "weather", _KEYS)
        data.log.diagnostics.raise_problems()
        parts, elevations = _read(entries, data)
        by_issue: dict[np.datetime64, dict[str, list[Part]]] = {}
        for part in (each for each in parts if not np.isnan(each.values).all()):
            by_issue.setdefault(part.issued, {}).setdefault(part.name, []).append(part)
        if not by_issue:
            raise InputError(f"{where}: it has no temperature or precipitation. Give the files of a weather forecast.")
        forecasts = []
        for _, by_name in sorted(by_issue.items()):
            with _about(data, _title(next(iter(by_name.values()))[0])):
                forecasts.append({name: joined(own) for name, own in by_name.items()})
                _check_whole(forecasts[-1], needs_temperature)
        totals = {}
        for written in dict.fromkeys(each["precip"].source.written for each in forecasts):
            with _about(data, ""):
                totals[written] = is_accumulated(
                    [e["precip"] for e in forecasts if e["precip"].source.written == written]
                )
            how = "accumulated since the start" if totals[written] else "each step's own"
            data.log.diagnostics.note(f"The precipitation in {written} is read as {how}.")
        zone, ensembles = time_zone_of(config), []
        for each in forecasts:
            with _about(data, _title(each["precip"])):
                is_total, step = totals[each["precip"].source.written], data.clock.step
                ensembles.append(_ensemble(each, is_total, zone, step == "hour", elevations))
    return ensembles, found


@contextmanager
def _about(data: StudyData, subject: str) -> Iterator[None]:
    """Errors name the key and the subject, unless they were recorded with a place of their own."""
    try:
        yield
    except InputError as error:
        data.log.diagnostics.raise_problems()
        text = str(error) if subject in str(error) else f"{subject}: {error}"
        raise InputError(f"{data.where('forecast', 'weather')}: {text}") from None
    data.log.diagnostics.raise_problems()


def _title(part: Part) -> str:
    return f"the forecast of {part.issued.astype('M8[D]')} in {part.source.label}"


def _read(entries: list[list[Source]], data: StudyData) -> tuple[list[Part], dict[str, float]]:
    """Also the elevation of each file that has one, and under "" that of the files with no weather."""
    parts, elevations = [], {}
    for sources in entries:
        own = []
        for source in sources:
            with _about(data, source.label):
                content = source.in_memory if source.in_memory is not None else read_bytes(source.path, 8, True)
                read = table_parts
                if isinstance(content, bytes) and is_netcdf(content[:8]):
                    from headwater._readers.forecasts.netcdf import netcdf_parts as read  # it is slow to import
                found, stated = read(source, data.config.place, data.config.latitude)
            height = stated if source.station.elevation is None else source.station.elevation
            if height is not None and not np.isnan(height):
                elevations[source.label if found else ""] = height
            own += found
        for column in COLUMNS:
            wanted = sources[0].wanted(column)
            if wanted not in (None, LEFT_OUT) and (not isinstance(wanted, str) or column.name not in _names(own)):
                sources[0].problem(f"{sources[0].written} has no {show(wanted)}. Name one column for {column.name}.")
        data.log.diagnostics.raise_problems()
        parts += own
    return parts, elevations


def _names(parts: list[Part]) -> set[str]:
    return {each.name for each in parts}


def _check_whole(parts: dict[str, Part], needs_temperature: bool) -> None:
    has_temperature = "tmean" in parts or set(TEMPERATURE_RANGE) <= set(parts)
    if "precip" not in parts or (needs_temperature and not has_temperature):
        raise InputError(
            f"it has no {'temperature' if 'precip' in parts else 'precipitation'}. Add a file with the same issue"
            " time, or name the variable under `columns` in the entry."
        )
    for name, part in parts.items():
        if part.members != parts["precip"].members:
            raise InputError(
                f"its {name} has the members {listed(part.members, 3)}, and its precipitation has"
                f" {listed(parts['precip'].members, 3)}. Give the same members for both."
            )


def _ensemble(
    parts: dict[str, Part], is_total: bool, zone: TimeZone, is_hourly: bool, elevations: dict[str, float]
) -> Ensemble:
    if not set(TEMPERATURE_RANGE) <= set(parts):
        parts = {name: part for name, part in parts.items() if name not in TEMPERATURE_RANGE}
    hours = {name: by_hour(part, is_total and name == "precip", zone) for name, part in parts.items()}
    daily = {name for name, part in parts.items() if step_of(part) == DAY}
    count = min(each.shape[1] for each in hours.values())
    days = np.flatnonzero(~np.any([np.isnan(each[:, :count]).any(axis=(0, 2)) for each in hours.values()], axis=0))
    if not len(days):
        raise InputError("it has no whole day of both temperature and precipitation. Give a longer forecast.")
    values = {}
    for name, each in hours.items():
        over_a_day = {"tmin": np.min, "tmax": np.max}.get("" if name in daily else name, np.mean)
        if is_hourly and name not in TEMPERATURE_RANGE:
            values[name] = each[:, days].reshape(len(each), -1).T
        else:
            values[name] = np.repeat(over_a_day(each[:, days], axis=2).T, 24 if is_hourly else 1, axis=0)
    if "tmin" in values and (values["tmin"] > values["tmax"] + 0.1).any():
        raise InputError("its tmin is above its tmax. Check that the two are not swapped.")
    if "tmin" in values and "tmean" not in values:
        values["tmean"], daily = (values["tmin"] + values["tmax"]) / 2, daily | {"tmean"}
    labels = [parts[each.name].source.label for each in COLUMNS if each.name in parts]
    elevation = next((elevations[label] for label in (*labels, "") if label in elevations), None)
    issued = parts["precip"].issued.astype("M8[D]")
    clock = Clock(issued + days[0] * DAY, issued + days[-1] * DAY, "hour" if is_hourly else "day")
    return Ensemble(issued, clock, values, frozenset(daily), elevation, listed(dict.fromkeys(labels)))
