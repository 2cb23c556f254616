"""The points at which a river is divided."""

import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from headwater._readers.nodes import name_faults
from headwater_core.base.diagnostics import show
from headwater_core.base.files import ReadLog
from headwater_core.base.units import AREA
from headwater_core.inputs.bands import check_other_columns
from headwater_core.readers.columns import LATITUDE, LONGITUDE, Column
from headwater_core.readers.opening import open_table
from headwater_core.readers.source import Source

_NAME = Column("name", "name")
_AREA = Column("area_km2", "area", AREA, (1e-3, 1e7))
# The bounds are checked here, since the reader's message cannot point to swapped columns or to map coordinates.
_PLACE = tuple(replace(each, bounds=(-np.inf, np.inf), complete=True) for each in (LATITUDE, LONGITUDE))


class Point(NamedTuple):
    name: str
    """Empty for a gauge that is given alone."""
    latitude: float
    longitude: float
    area_km2: float | None
    """Of its whole catchment, if that is known."""


def read_points(path: Path, log: ReadLog) -> list[Point]:
    table = open_table(Source(path.absolute(), log, "points", "points", path.name), (_NAME, *_PLACE, _AREA))
    log.diagnostics.raise_problems()
    assert table
    if absent := [column.header for column in (_NAME, *_PLACE) if not table.has(column)]:
        log.diagnostics.problem(
            f"{table.name} has no column {' or '.join(map(show, absent))}. Give the headers name, latitude and"
            " longitude, with the places in degrees."
        )
        log.diagnostics.raise_problems()
    names = [unicodedata.normalize("NFC", text.strip()) for text in table.texts(_NAME)]
    latitudes, longitudes, areas = map(table.numbers, (*_PLACE, _AREA))
    faults = dict(name_faults(names))
    table.report(np.isin(np.arange(len(names)), list(faults)), lambda row: faults[row])
    table.report(table.empty(_PLACE[0]) | table.empty(_PLACE[1]), lambda _: "give both a latitude and a longitude.")
    table.report(
        (abs(latitudes) > 90) | (longitudes < -180) | (longitudes > 360),
        lambda row: (
            f"{latitudes[row]:.10g}° N, {longitudes[row]:.10g}° E is no place. Give degrees, and check that latitude"
            " and longitude are not swapped."
        ),
    )
    check_other_columns(table, (_AREA,), {"area": _AREA})
    log.diagnostics.raise_problems()
    known = [None if np.isnan(area) else area for area in areas.tolist()]
    return list(map(Point, names, latitudes.tolist(), longitudes.tolist(), known))
