"""What one file holds of one variable of one forecast, and whether it is for the basin's place."""

from dataclasses import dataclass, replace

import numpy as np

from headwater_core.base.diagnostics import InputError
from headwater_core.base.typing import Dates, Floats
from headwater_core.inputs.weather import PRECIP, TMAX, TMEAN, TMIN
from headwater_core.places.place import KM_PER_DEGREE, Place, on_sphere
from headwater_core.readers.columns import Column
from headwater_core.readers.source import Source

COLUMNS = (*(replace(each, bounds=(-100, 65)) for each in (TMEAN, TMIN, TMAX)), replace(PRECIP, noise=0.5))
MEMBER, ISSUE = Column("member", "member"), Column("issue_date", "issue_date")
_FARTHEST_KM, _NOTABLE_KM = 100.0, 30.0


@dataclass(frozen=True)
class Part:
    source: Source
    name: str
    issued: np.datetime64
    members: list[str]
    times: Dates
    values: Floats
    """By (member, time), in °C or mm."""
    per: str
    """For precipitation, `row` or `day`."""
    utc_offset: float | None
    stamp: str | None
    """If the entry or the file's bounds state it."""
    has_leads: bool
    """Whether its times are the moments that the forecast has reached, and not the names of days."""
    is_netcdf: bool = False
    step_type: str = ""
    """GRIB's, such as `accum` or `instant`."""


def check_place(source: Source, place: Place, latitude: float | None, points: Floats, is_grid: bool = False) -> None:
    """`points` has a latitude and a longitude in each row, or NaN. `latitude` is the basin's."""
    diagnostics = source.log.diagnostics
    if source.station.latitude is not None and len(points) == 1:
        points = np.array([source.station[1:3]], np.float64)
    points = points[~np.isnan(points).any(axis=1)]
    if not len(points) or (not place.is_on_map and latitude is None):
        who = "the study" if len(points) else source.written
        diagnostics.note(f"The place of the weather forecast was not checked, since {who} states none.")
        return
    if place.is_on_map:
        distances = place.distances_km(points[:, 0], points[:, 1], True)
    else:
        distances = KM_PER_DEGREE * abs(points[:, 0] - (latitude or 0.0))
        diagnostics.note("Only the latitude of the weather forecast was checked. Give `basin.longitude` too.")
    nearest, spots = int(distances.argmin()), on_sphere(*points.T)
    cell = np.sort(np.linalg.norm(spots - spots[nearest], axis=1))[:4][-1] if is_grid else 0.0
    if distances[nearest] > max(cell, _NOTABLE_KM):
        text = (
            f"its nearest place, {_in_words(*points[nearest])}, is {distances[nearest]:,.0f} km from the basin at"
            f" {_in_words(*(place.centre or (latitude or 0.0,)))}."
        )
        if distances[nearest] > max(cell, _FARTHEST_KM):
            raise InputError(f"{text} Give a forecast for the basin, or correct the coordinates.")
        diagnostics.warn(f"{source.written}: {text}")


def _in_words(latitude: float, longitude: float | None = None) -> str:
    text, east = f"{abs(latitude):.2f}° {'S' if latitude < 0 else 'N'}", ((longitude or 0) + 180) % 360 - 180
    return text if longitude is None else f"{text} {abs(east):.2f}° {'W' if east < 0 else 'E'}"
