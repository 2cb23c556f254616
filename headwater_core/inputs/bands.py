"""The basin's elevation bands."""

import math
import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from headwater_core.base.diagnostics import Diagnostics, closest, show, suggest
from headwater_core.base.typing import Floats, Integers
from headwater_core.base.units import AREA, LENGTH
from headwater_core.config.section import Section
from headwater_core.places.glaciers import Glaciers
from headwater_core.places.raster import Raster
from headwater_core.readers.columns import ELEVATION, ZONE, Column, plain_name
from headwater_core.readers.formats.cells import Cells
from headwater_core.readers.formats.layouts import TOTAL
from headwater_core.readers.opening import open_table
from headwater_core.readers.source import Source, read_source
from headwater_core.readers.table import InputTable

MAX_BANDS = 5000
_LEAST_REACH_M = 100.0
_AREA = Column("area_km2", "area", AREA, (0, 1e6), "m2", complete=True)
GLACIER_AREA = Column("glacier_area_km2", "glacier_area", AREA, (0, 1e6), "m2")
THICKNESS = Column("ice_thickness_m", "ice_thickness", LENGTH, (0, 5000))
_SUB_BASIN = Column("sub_basin", "sub_basin")
_DEBRIS_AREA = Column("debris_area_km2", "debris_area", AREA, (0, 1e6), "m2")
_RADIATION_FACTOR = Column("radiation_factor", "radiation_factor", bounds=(0, 3), complete=True)
_LOWER, _UPPER = (Column(f"{name}_m", f"{name}_edge", LENGTH) for name in ("lower", "upper"))
_NUMBERS = (ELEVATION, _AREA, GLACIER_AREA, THICKNESS)
_COLUMNS = (ZONE, *_NUMBERS, _SUB_BASIN, _DEBRIS_AREA, _RADIATION_FACTOR)
_HINTS = {"debris": _DEBRIS_AREA, "radiat": _RADIATION_FACTOR}


@dataclass(frozen=True)
class Bands:
    """The elevation bands, in the order of the rows in the user's table."""

    file_name: str
    zones: tuple[str, ...] | None
    elevation: Floats
    area: Floats
    glacier_area: Floats
    ice_thickness: Floats
    """The ice thickness in m, or NaN where it is not given."""
    sub_basins: tuple[str, ...] | None
    debris_area: Floats
    """The part of the glacier's area that is under debris."""
    radiation_factor: Floats
    """Sunshine in the melt season, as a multiple of that on level ground."""
    raster: Raster | None = None
    """If it is given, each band is one of its cells."""
    glaciers: Glaciers | None = None
    limits: Floats | None = None
    """By (lower or upper, band), in m, if the table has them."""

    @classmethod
    def lumped(cls, area_km2: float) -> "Bands":
        """For a river, which only needs an area to give its depths over. Where there is none, it takes 1 km²."""
        zero, one = np.zeros(1), np.ones(1)
        return cls("", None, zero, one * (area_km2 or 1.0), zero, zero, None, zero, one)

    def __len__(self) -> int:
        return len(self.area)

    @property
    def noun(self) -> str:
        return "cell" if self.raster else "band"

    def top_down(self) -> Integers:
        return np.argsort(-self.elevation, kind="stable")

    def rising(self) -> Integers:
        """Those that have an area, from the lowest."""
        order = np.argsort(self.elevation, kind="stable")
        return order[self.area[order] > 0]

    def edges(self) -> Floats:
        """Of the `rising` bands. Without their own limits, they meet halfway, and the outer ones reach as far again."""
        middles = self.elevation[rising := self.rising()]
        if self.limits is not None:
            return np.append(self.limits[0, rising], self.limits[1, rising[-1]])
        gaps = np.maximum(np.diff(middles), _LEAST_REACH_M) if len(middles) > 1 else np.array([np.inf])
        return np.concatenate([[middles[0] - gaps[0]], (middles[1:] + middles[:-1]) / 2, [middles[-1] + gaps[-1]]])

    def identity(self) -> dict[str, list[float | None]]:
        """What identifies the basin in a saved state: the numeric columns, or checksums of a raster's."""
        if self.raster:
            layers = {"cells": self.raster.nodes, "elevation_m": self.elevation.round(), "ice": self.glacier_area > 0}
            return {name: [len(self), zlib.crc32(values.astype("<i8").tobytes())] for name, values in layers.items()}
        columns = (self.elevation, self.area, self.glacier_area, self.ice_thickness)
        found = {
            column.header: [None if math.isnan(value) else value for value in values.tolist()]
            for column, values in zip(_NUMBERS, columns, strict=True)
        }
        if own := self.glaciers:
            rows = np.array([own.glacier, own.elevation, own.area, own.thickness], "<f8")
            found["glacier_bands"] = [len(own.glacier), zlib.crc32(rows.tobytes())]
        return found

    @property
    def total_area(self) -> float:
        return math.fsum(self.area)

    @property
    def mean_elevation(self) -> float:
        return float(self.elevation @ self.area / self.total_area)


def read_bands(basin: Section) -> Bands | None:
    basin.require("bands", "a table of elevation_m and area_km2, as a file or a list of rows; or a DEM as `grid`")
    if isinstance(basin.get("bands"), list):
        table = _inline_table(basin)
    else:
        source = read_source(basin, "bands")
        table = None if source is None else open_table(source, _COLUMNS)
    if table is None:
        return None
    if len(table) > MAX_BANDS:
        table.diagnostics.problem(f"{table.name} has {len(table):,} bands. Merge them into at most {MAX_BANDS:,}.")
        return None
    table.check_settings(_COLUMNS)
    if not all([table.require(ELEVATION), table.require(_AREA)]):
        return None
    table = _without_total(table)
    elevation, area = _complete(table, ELEVATION), _complete(table, _AREA)
    glacier_area, thickness = np.nan_to_num(table.numbers(GLACIER_AREA)), table.numbers(THICKNESS)
    zones, sub_basins = _names(table, ZONE), _names(table, _SUB_BASIN)
    if zones:
        table.report_repeats(np.array([plain_name(zone) for zone in zones]), "zone")
    debris_area = np.nan_to_num(table.numbers(_DEBRIS_AREA))
    radiation = _radiation_factor(table)
    _check_ice(table, area, glacier_area, thickness, debris_area)
    limits = _limits(table, elevation) if "glacier_bands" in basin else None
    check_other_columns(table, () if "glacier_bands" in basin else (GLACIER_AREA, THICKNESS), _HINTS)
    if not isinstance(basin.get("bands"), list):
        table.describe()
    if (area == 0).all():
        table.diagnostics.problem(f"{table.name}: every area_km2 is 0. Give the area of each band.")
    glacier_area = np.minimum(glacier_area, area)
    debris_area = np.minimum(debris_area, glacier_area)
    return Bands(
        table.name, zones, elevation, area, glacier_area, thickness, sub_basins, debris_area, radiation, limits=limits
    )


def _without_total(table: InputTable) -> InputTable:
    """A row of totals would double the basin. It has such a label, or the others' area and no elevation."""
    with table.diagnostics.held_in(Diagnostics()):
        probe = table.take(range(len(table)))
        area, elevation = probe.numbers(_AREA), probe.numbers(ELEVATION)
    is_sum = (abs(2 * area - np.nansum(area)) <= 0.005 * area) & (len(table) > 2)
    labels = [any(TOTAL.fullmatch(word) for word in re.findall(r"\w+", " ".join(row))) for row in table.cells.rows]
    totals = (is_sum & (np.isnan(elevation) | labels)) | (np.isnan(elevation) & labels)
    if totals.all() or not totals.any():
        for row in [row for row in (0, len(table) - 1) if is_sum[row] and len(table) > 3]:
            table.diagnostics.warn(
                f"{table.where(row)}: its area is the sum of all the others. If it is their total, remove it."
            )
        return table
    table.leave_out(totals, "as the total of the others")
    return table.take(np.flatnonzero(~totals).tolist())


def _limits(table: InputTable, elevation: Floats) -> Floats | None:
    if not (table.has(_LOWER) and table.has(_UPPER)):
        return None
    lower, upper = table.numbers(_LOWER), table.numbers(_UPPER)
    order = np.argsort(elevation)
    fit = (lower <= elevation).all() and (elevation <= upper).all() and (upper[order[:-1]] <= lower[order[1:]]).all()
    return np.array([lower, upper]) if fit else None


def _radiation_factor(table: InputTable) -> Floats:
    return _complete(table, _RADIATION_FACTOR) if any(table.texts(_RADIATION_FACTOR)) else np.ones(len(table))


def _complete(table: InputTable, column: Column) -> Floats:
    values = table.numbers(column)
    table.report(table.empty(column), lambda _: f"{column.header} is missing. Give one for every band.")
    return values


def _names(table: InputTable, column: Column) -> tuple[str, ...] | None:
    names = table.texts(column)
    if not any(names):
        return None
    table.report(np.array(names) == "", lambda _: f"{column.header} is missing. Give one for every band, or for none.")
    return tuple(names)


def _check_ice(table: InputTable, area: Floats, glacier_area: Floats, thickness: Floats, debris: Floats) -> None:
    table.report(
        debris > glacier_area * (1 + 1e-9),
        lambda row: (
            f"debris_area_km2 is {debris[row]:g}, more than the band's glacier_area_km2 of {glacier_area[row]:g}."
            " Give the part of the glacier that is under debris."
        ),
    )
    table.report(
        glacier_area > area * (1 + 1e-9),  # rounding in a spreadsheet is not an error
        lambda row: (
            f"glacier_area_km2 is {glacier_area[row]:g}, more than the band's area_km2 of {area[row]:g}."
            " The band's area includes its glacier: correct one of the two."
        ),
    )
    table.report(
        (glacier_area > 0) & (thickness == 0),
        lambda row: (
            f"ice_thickness_m is 0 under {glacier_area[row]:g} km² of glacier."
            " Give the thickness, leave it empty to have it estimated, or set the glacier's area to 0."
        ),
    )


def check_other_columns(
    table: InputTable, optional: Sequence[Column], hints: Mapping[str, Column] | None = None
) -> None:
    """Warn of a misspelt optional column, which would otherwise remove the glacier silently."""
    absent = [column.header for column in optional if not table.has(column)]
    for header in table.unused_headers():
        if closest(header, absent):
            table.diagnostics.warn(f"{table.name}: the column {show(header)} is not used. {suggest(header, absent)}")
        elif meant := [
            each.header for word, each in (hints or {}).items() if word in header.lower() and not table.has(each)
        ]:
            table.diagnostics.warn(f"{table.name}: the column {show(header)} is not used. Give {meant[0]}.")
        elif GLACIER_AREA.header in absent and re.search(r"glac|gletsch|(?<![a-z])ice", header.lower()):
            table.diagnostics.warn(f"{table.name}: the column {show(header)} is not used. Give glacier_area_km2.")


def _inline_table(basin: Section) -> InputTable | None:
    headers = [column.header for column in _COLUMNS]
    document = basin.document
    rows, lines = [], []
    for position, entry in enumerate(basin.get("bands"), start=1):
        row = Section(document, entry, (*basin.keys, "bands", str(position))).allow(headers)
        rows.append([row.text(header) or "" for header in headers])
        lines.append(document.lines.get(document.as_written(row.keys), 0))
    if not rows:
        basin.problem("bands", "the list is empty. Add rows like `- {elevation_m: 2000, area_km2: 10}`.")
        return None
    source = Source(document.path, document, "bands", basin.where("bands"), document.path.name, decimal="point")
    return InputTable(source, Cells(headers, rows, lines))
