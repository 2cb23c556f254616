"""`basin.glacier_bands`: each glacier's own bands, as a table of rows or as the RGI's file of hypsometry."""

import dataclasses
import re
from typing import NamedTuple

import numpy as np

from headwater_core.base.diagnostics import listed, plural
from headwater_core.base.typing import Flags, Floats, Integers
from headwater_core.config.section import Section
from headwater_core.inputs.bands import GLACIER_AREA, THICKNESS, Bands, check_other_columns
from headwater_core.inputs.study_file import GLACIER_BANDS
from headwater_core.places.glaciers import Glaciers
from headwater_core.places.ice_thickness import THINNEST_M, estimated_thickness
from headwater_core.readers.columns import ELEVATION, GLACIER_ID, Column
from headwater_core.readers.opening import open_table
from headwater_core.readers.source import read_source
from headwater_core.readers.table import InputTable

_CHOSEN = "glaciers"
MAX_ROWS = 200_000
_AREA = dataclasses.replace(GLACIER_AREA, also=("area",))
_SLOPE = Column("slope_deg", "slope", bounds=(0, 90))
_IS_ESTIMATED = Column("thickness_is_estimated", "thickness_is_estimated")
_COLUMNS = (GLACIER_ID, ELEVATION, _AREA, THICKNESS, _SLOPE, _IS_ESTIMATED)
_BIN = re.compile(r"(\d{1,4}|\d\D\d{3})([.,]0)?")  # an elevation, perhaps with a mark of thousands
_FEWEST_BINS, _PER_MILLE = 10, 1000
_ROUNDING = 1e-6


class _Rows(NamedTuple):
    line: Integers
    """The table's row that each comes from."""
    elevation: Floats
    area: Floats
    thickness: Floats
    slope: Floats


def with_glacier_bands(basin: Section, bands: Bands) -> Bands | None:
    """The bands with the table's ice in place of their own."""
    source = read_source(basin, GLACIER_BANDS, (_CHOSEN,))
    table = None if source is None else open_table(source, _COLUMNS[:3])
    if table is None:
        return None
    table.check_settings(_COLUMNS)
    problems = len(table.diagnostics.problems)
    if not table.require(GLACIER_ID) or not (table := _chosen(table)):
        return None
    ids = np.array(table.texts(GLACIER_ID))
    table.report(ids == "", lambda _: "glacier_id is missing. Give one for every row.")
    bins = [n for n, header in enumerate(table.cells.header) if _BIN.fullmatch(header.strip())]
    rows = _hypsometry(table, bins, ids) if len(bins) >= _FEWEST_BINS else _listed(table, ids)
    table.describe()
    if rows is None or len(table.diagnostics.problems) > problems:
        return None
    if not 0 < len(rows.area) <= MAX_ROWS:
        remedy = (
            f"Give at most {MAX_ROWS:,}, or divide the basin." if len(rows.area) else "Give some, or remove the key."
        )
        table.diagnostics.problem(f"{table.name} has {len(rows.area):,} bands with ice. {remedy}")
        return None
    names = tuple(dict.fromkeys(ids[rows.line].tolist()))
    number = {name: n for n, name in enumerate(names)}
    glacier = np.array([number[name] for name in ids[rows.line].tolist()])
    order = np.lexsort((-rows.elevation, glacier))
    rows, glacier = _Rows._make(each[order] for each in rows), glacier[order]
    if (band := _band_of(table, rows, bands)) is None:
        return None
    is_estimated = (
        np.isnan(rows.thickness) | np.isin(np.char.lower(table.texts(_IS_ESTIMATED)), ("true", "1"))[rows.line]
    )
    thickness = _completed(table, rows, glacier)
    glaciers = Glaciers(table.name, names, glacier, band, rows.elevation, rows.area, thickness, is_estimated)
    area, volume = (
        np.bincount(band, each, len(bands)).astype(np.float64) for each in (rows.area, rows.area * thickness)
    )
    area = np.minimum(area, bands.area)
    if bands.glacier_area.any() and abs(area.sum() / bands.glacier_area.sum() - 1) > 0.05:
        table.diagnostics.warn(
            f"{table.name} has {area.sum():,.4g} km² of ice, and replaces the {bands.glacier_area.sum():,.4g} km² of"
            f" {bands.file_name}. It must list every glacier of the basin."
        )
    debris = np.divide(bands.debris_area * area, bands.glacier_area, out=area * 0, where=bands.glacier_area > 0)
    mean = np.divide(volume, area, out=area * 0, where=area > 0)
    return dataclasses.replace(bands, glacier_area=area, ice_thickness=mean, debris_area=debris, glaciers=glaciers)


def _chosen(table: InputTable) -> InputTable | None:
    """An inventory's file holds a whole region."""
    entry = table.source.entry
    if not entry or _CHOSEN not in entry:
        return table
    wanted, ids = {str(each) for each in entry.items(_CHOSEN)}, table.texts(GLACIER_ID)
    if absent := sorted(wanted - set(ids)):
        entry.problem(_CHOSEN, f"{table.name} has no {listed(absent, 3)}. Its ids are like {ids[0]}.")
    elif not wanted:
        entry.problem(_CHOSEN, "the list is empty. Name the basin's glaciers, or remove the key.")
    return table.take([row for row, name in enumerate(ids) if name in wanted]) if wanted and not absent else None


def _listed(table: InputTable, ids: np.ndarray) -> _Rows | None:
    if not all([table.require(ELEVATION), table.require(_AREA)]):
        return None
    elevation, area, thickness, slope = map(table.numbers, (ELEVATION, _AREA, THICKNESS, _SLOPE))
    for column in (ELEVATION, _AREA):
        table.report(table.empty(column), lambda _, name=column.header: f"{name} is missing. Give it in every row.")  # type: ignore[misc]
    table.report_repeats(np.array([f"at {z:g} m of {name}" for z, name in zip(elevation, ids, strict=True)]), "band")
    table.report(
        (area > 0) & (thickness == 0),
        lambda row: (
            f"ice_thickness_m is 0 under {area[row]:g} km² of glacier."
            " Give the thickness, leave it empty to have it estimated, or set the glacier's area to 0."
        ),
    )
    if (slope > 0).any() and np.nanmax(slope) < np.pi / 2 and np.isnan(thickness[area > 0]).any():
        table.diagnostics.problem(f"{table.name}: no slope exceeds {np.nanmax(slope):g}. Give slope_deg in degrees.")
    table.has(_IS_ESTIMATED)
    check_other_columns(table, (THICKNESS, _SLOPE))
    line = np.flatnonzero(area > 0)
    return _Rows(line, elevation[line], area[line], thickness[line], slope[line])


def _hypsometry(table: InputTable, bins: list[int], ids: np.ndarray) -> _Rows | None:
    """A row for each glacier, with its area, and the thousandths of that in the bin around each header's elevation."""
    if not table.require(_AREA):
        return None
    table.report_repeats(ids, "glacier")
    if not table.stated_units(_AREA):  # the RGI's is in km²
        table.source.units[_AREA.name] = "km2"
    area, columns = table.numbers(_AREA), [Column(table.cells.header[n], f"bin {n}", named=str(n + 1)) for n in bins]
    for position, column in zip(bins, columns, strict=True):
        table.assign(column, position)
    shares = np.nan_to_num(np.column_stack([table.numbers(column) for column in columns]))
    for column in columns:
        table.readings.pop(column, None)
    table.readings["bins"] = "each numbered column is the thousandths of the glacier at that elevation"
    is_unknown: Flags = (shares <= 0).all(axis=1) | np.isnan(area)
    table.leave_out(is_unknown, "with no hypsometry")
    totals = shares.sum(axis=1)
    table.report(
        ~is_unknown & ((abs(totals / _PER_MILLE - 1) > 0.05) | (shares < 0).any(axis=1)),
        lambda row: f"its bins add up to {totals[row]:g}. Give thousandths of the glacier's area, as the RGI does.",
    )
    line, of_bin = np.nonzero((shares > 0) & (~is_unknown & (area > 0))[:, None])
    elevation, unknown = np.array([_height(table.cells.header[n]) for n in bins]), np.full(len(line), np.nan)
    return _Rows(line, elevation[of_bin], area[line] * shares[line, of_bin] / totals[line], unknown, unknown)


def _height(header: str) -> float:
    return float(re.sub(r"[.,]0$|\D", "", header.strip()))


def _band_of(table: InputTable, rows: _Rows, bands: Bands) -> Integers | None:
    """The band that has each row's ground."""
    order, edges = bands.rising(), bands.edges()
    if (repeated := np.diff(bands.elevation[order]) == 0).any():
        table.diagnostics.problem(
            f"{bands.file_name} has several bands at {bands.elevation[order][repeated.argmax()]:g} m. With"
            f" `{GLACIER_BANDS}`, a glacier finds its band by elevation, so merge them."
        )
        return None
    entry = table.source.entry
    choose = (
        "" if entry and _CHOSEN in entry else f" If the file has other basins' glaciers, list ours under `{_CHOSEN}`."
    )
    outside = np.zeros(len(table), bool)
    outside[rows.line[is_out := (rows.elevation < edges[0]) | (rows.elevation > edges[-1])]] = True
    table.report(
        outside,
        lambda row: (
            f"the ice at {rows.elevation[is_out & (rows.line == row)][0]:g} m lies outside the bands of"
            f" {bands.file_name}, which reach from {edges[0]:.0f} to {edges[-1]:.0f} m. Correct it, or add bands."
            + " If they reach farther, give their lower_m and upper_m." * (bands.limits is None)
            + choose
        ),
    )
    band = order[(np.searchsorted(edges, rows.elevation, "right") - 1).clip(0, len(order) - 1)]
    iced = np.bincount(band, rows.area, len(bands))
    if not is_out.any() and len(full := np.flatnonzero(iced > bands.area * (1 + _ROUNDING) + _ROUNDING)):
        table.diagnostics.problem(
            f"{table.name}: its glaciers have {iced[full[0]]:.6g} km² in the band at {bands.elevation[full[0]]:g} m,"
            f" more than that band's area_km2 of {bands.area[full[0]]:.6g} in {bands.file_name}."
            + f" So it is in {plural(len(full) - 1, 'other band')}." * (len(full) > 1)
            + f" The band's area includes its glaciers: correct one of the two.{choose}"
        )
        return None
    return None if is_out.any() else band


def _completed(table: InputTable, rows: _Rows, glacier: Integers) -> Floats:
    """Where a glacier's thickness is partly given, the estimate is scaled to agree with that."""
    thickness, by_area = rows.thickness.copy(), 0
    for own in np.split(np.arange(len(glacier)), np.flatnonzero(np.diff(glacier)) + 1):
        if (known := ~np.isnan(thickness[own])).all():
            continue
        estimate = estimated_thickness(rows.elevation[own], rows.area[own], rows.slope[own])
        if known.any():
            estimate *= (rows.area[own] * thickness[own])[known].sum() / (rows.area[own] * estimate)[known].sum()
        thickness[own[~known]] = np.maximum(estimate[~known].round(3), THINNEST_M)
        by_area += bool(np.isnan(rows.slope[own]).any() and not known.any())
    if by_area:
        table.diagnostics.note(
            f"{table.name} has neither thickness nor slope for {plural(by_area, 'glacier')}, whose volume is then"
            " estimated from the area alone."
        )
    return thickness
