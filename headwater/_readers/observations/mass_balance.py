"""Reading observed mass balance: annual, seasonal, as means over spans of years, and by elevation."""

import dataclasses
from collections import Counter
from collections.abc import Sequence

import numpy as np

from headwater._readers.observations.balances import Balance, MassBalance
from headwater._readers.observations.years import (
    FIRST_YEAR,
    YEAR,
    read_first_years,
    read_last_years,
    require_year,
    without_totals,
)
from headwater_core.base.diagnostics import Diagnostics, listed, plural, show, suggest
from headwater_core.base.typing import Floats
from headwater_core.base.units import AREA, BALANCE, LENGTH
from headwater_core.config.periods import describe_years, read_years
from headwater_core.config.section import Section
from headwater_core.inputs.bands import Bands
from headwater_core.places.glaciers import Glaciers
from headwater_core.readers.columns import GLACIER_ID, Column
from headwater_core.readers.opening import open_table
from headwater_core.readers.row_checks import require_one_station
from headwater_core.readers.source import Source, read_item
from headwater_core.readers.table import InputTable

_KEY, _ERROR_KEY, _ID_KEY = "mass_balance", "error_mm_we_per_year", GLACIER_ID.header
_ANNUAL = Column("annual_mm_we", "annual", BALANCE, (-9990, 9990))
_WINTER, _SUMMER = (Column(f"{name}_mm_we", name, BALANCE, (-20_000, 20_000)) for name in ("winter", "summer"))
_ELEVATION, _LOWER, _UPPER = (
    Column(f"{name}_m", name, LENGTH, (-500, 9000)) for name in ("elevation", "lower", "upper")
)
_ERROR = Column("error_mm_we", "balance_error", BALANCE, (0, 1e6))
_SURVEYED = Column("surveyed_area_km2", "surveyed_area", AREA, (0, 1e7))
_COLUMNS = (GLACIER_ID, _SURVEYED, YEAR, FIRST_YEAR, _ERROR, _ANNUAL, _WINTER, _SUMMER, _ELEVATION, _LOWER, _UPPER)
_AT_AN_ELEVATION = dataclasses.replace(_ANNUAL, bounds=(-30_000, 20_000))  # a tongue loses far more than its glacier
_OVER_MAP = "dmdtda"  # Hugonnet et al. (2021) divide by the inventory's area
_LEAST_SHARE = 0.5
_MAX_MISCLOSURE_MM = 200.0


def _stated_error(section: Section | None) -> float:
    error = section.number(_ERROR_KEY, 0, _ANNUAL.bounds[1]) if section else None
    if section and error is not None and error < 1:
        section.problem(_ERROR_KEY, f"{error:g} is less than 1 mm. Give one standard error, in millimetres.")
    return error or np.nan


def read_mass_balance(observed: Section, bands: Bands | None) -> MassBalance | None:
    """The entry is a table or a period's mean, or a list of such."""
    found, ids = MassBalance(), bands.glaciers.ids if bands and bands.glaciers else ()
    for number, item in enumerate(observed.items(_KEY)):
        if isinstance(item, dict) and "file" not in item:
            _add_mean(Section(observed.document, {_KEY: item}, observed.keys), found, ids, bool(bands))
        elif source := read_item(observed, _KEY, number, (_ERROR_KEY, _ID_KEY)):
            _add_table(source, found, bands)
    spans = Counter(
        [("", kind, each.years) for kind in ("annual", "winter", "summer", "means") for each in getattr(found, kind)]
        + [(f" for {name}", kind, each.years) for name, kind, each in found.of_glaciers]
    )
    if len(observed.items(_KEY)) > 1 and (twice := [span for span, count in spans.items() if count > 1]):
        whose, _, years = min(twice)
        observed.problem(_KEY, f"the balance of {describe_years(list(years))} is given twice{whose}. Keep one.")
    if len(ids) > 1 and (found.annual or found.winter):
        observed.diagnostics.warn(
            f"{observed.where(_KEY)}: the yearly balances are taken to be the mean of all {len(ids):,} glaciers. If"
            f" they were measured on one, add `{_ID_KEY}` to the entry, as in `{_ID_KEY}: {ids[0]}`."
        )
    return found if found.years else None


def _stated_glacier(section: Section | None, ids: Sequence[str], has_bands: bool) -> str:
    """Empty if the entry names none, or the only one."""
    name = section.text(_ID_KEY) if section else None
    if section and name and has_bands and not ids:
        section.problem(_ID_KEY, "the study's ice is one glacier. Give `basin.glacier_bands`, or remove this.")
    elif section and name and has_bands and name not in ids:
        section.problem(_ID_KEY, f"{show(name)} is not one of the basin's glaciers. {suggest(name, ids[:5000])}")
    return name if name and name in ids and len(ids) > 1 else ""


def _of_our_glaciers(table: InputTable, ours: Glaciers) -> InputTable | None:
    """A product's table holds a whole region."""
    ids = ours.ids
    names, known = table.texts(GLACIER_ID), dict(zip(ids, np.bincount(ours.glacier, ours.area), strict=True))
    if not (rows := [row for row, name in enumerate(names) if name in known]):
        table.diagnostics.problem(
            f"{table.name} has none of the basin's glaciers. Its ids are like {show(names[0])}, and the basin's like"
            f" {show(ids[0])}. Use one inventory for both or, for a single glacier, add `{_ID_KEY}` to the entry."
        )
        return None
    if others := list(dict.fromkeys(name for name in names if name not in known)):
        table.diagnostics.note(
            f"{table.name} has {plural(len(others), 'glacier')} outside the basin ({listed(others, 3)}), left out."
        )
    table = table.take(rows)
    if table.has(_SURVEYED):
        is_cut = np.array([known[names[row]] for row in rows]) < _LEAST_SHARE * table.numbers(_SURVEYED)
        if is_cut.any():
            cut = list(dict.fromkeys(names[rows[n]] for n in np.flatnonzero(is_cut)))
            table.diagnostics.warn(f"{table.name}: the basin has under half of {listed(cut, 3)}, so that is left out.")
        table = table.take(np.flatnonzero(~is_cut).tolist())
    return table


def _add_mean(entry: Section, found: MassBalance, ids: Sequence[str], has_bands: bool) -> None:
    section = entry.section(_KEY).allow(("years", "mm_we_per_year", _ERROR_KEY, _ID_KEY, "file"))
    section.require("years", "the balance years that the mean covers, like 2001-2018")
    section.require("mm_we_per_year", "the mean annual balance in mm of water")
    years, mean = read_years(section, "years"), section.number("mm_we_per_year", *_ANNUAL.bounds)
    if isinstance(years, str):
        section.problem("years", f"'{years}' is not a span of years. Write it like 2001-2018.")
    elif mean is not None and _looks_like_metres(np.array([mean])):
        section.problem("mm_we_per_year", f"{mean:g} seems to be metres. Write {1000 * mean:g}, or whole millimetres.")
    elif years and mean is not None:
        balance = Balance(years, float(mean), error_mm_we=_stated_error(section))
        found.add("means", _stated_glacier(section, ids, has_bands), balance)


def _looks_like_metres(balances: Floats, limit: float = 10) -> bool:
    return bool((abs(balances) < limit).all() and (balances % 1).any())


def _add_table(source: Source, found: MassBalance, bands: Bands | None) -> None:
    ours = bands.glaciers if bands else None
    ids, has_bands = ours.ids if ours else (), bool(bands)
    if units := source.units_for(_ANNUAL):  # they serve for the seasons too
        source = dataclasses.replace(
            source, units=dict.fromkeys(("winter", "summer", _ERROR.name), units) | source.units
        )
    table = open_table(source, (YEAR, _ANNUAL, _WINTER, _SUMMER))
    has_ids = bool(table and ids and table.has(GLACIER_ID) and not (source.entry and _ID_KEY in source.entry))
    table = _of_our_glaciers(table, ours) if table and ours and has_ids else table
    if not table or not (has_ids or require_one_station(table)):
        return
    table.check_settings(_COLUMNS)
    if not all([require_year(table), table.has(_WINTER) or table.has(_SUMMER) or table.require(_ANNUAL)]):
        return
    table = without_totals(table)
    if (last := read_last_years(table)) is None:
        return
    first = read_first_years(table, last)
    stated = _stated_glacier(source.entry, ids, has_bands)
    over_map = table.header_of(_ANNUAL).lower() == _OVER_MAP if table.has(_ANNUAL) else False
    names = table.texts(GLACIER_ID) if has_ids and (len(ids) > 1 or over_map) else [stated] * len(table)
    elevation = _elevations(table, list(zip(names, first, last, strict=True)))
    glacier_wide, one_year = np.isnan(elevation), (first == last) & (not over_map)
    annual = _balances(table, _ANNUAL if glacier_wide.all() else _AT_AN_ELEVATION)
    winter, summer = _seasons(table, annual)
    annual = np.where(np.isnan(annual), winter + summer, annual)
    labels = [
        describe_years(list(range(start, end + 1)))
        + f" at {height:g} m" * (not np.isnan(height))
        + f" of {name}" * has_ids
        for start, end, height, name in zip(first, last, elevation, names, strict=True)
    ]
    table.report_repeats(np.array(labels), "year")
    errors = table.numbers(_ERROR) if table.has(_ERROR) else np.full(len(table), np.nan)
    errors = np.where(errors > 0, errors, _stated_error(source.entry))
    for kind, values, wanted in (
        ("annual", annual, glacier_wide & one_year),
        ("means", annual, glacier_wide & ~one_year),
        ("winter", winter, glacier_wide),
        ("summer", summer, glacier_wide),
        ("by_elevation", annual, ~glacier_wide),
    ):
        rows = np.flatnonzero(wanted & ~np.isnan(values)).tolist()
        if over_map and not any(names):  # its spans overlap
            rows = sorted(rows, key=lambda row: last[row] - first[row])[-1:]
        for span, value, row in sorted((tuple(range(first[row], last[row] + 1)), values[row], row) for row in rows):
            found.add(
                kind, names[row], Balance(span, float(value), float(elevation[row]), float(errors[row]), over_map)
            )
    table.describe()
    if glacier_wide.any() and not glacier_wide.all():
        table.diagnostics.warn(
            f"{table.where(int(glacier_wide.argmax()))}: rows with no elevation, like this one, are taken to be of the"
            " whole glacier."
        )
    if (~glacier_wide & np.isnan(annual) & ~np.isnan(np.fmin(winter, summer))).any():
        table.diagnostics.warn(
            f"{table.name}: by elevation, only annual balances are compared, and not one season alone."
        )


def _elevations(table: InputTable, subjects: Sequence[object]) -> Floats:
    """NaN for a glacier-wide row. With one row for each year, a lower and an upper end are the whole glacier's."""
    if table.has(_ELEVATION, surest=True):
        return table.numbers(_ELEVATION)
    if len(set(subjects)) == len(table):
        return np.full(len(table), np.nan)
    return table.numbers(_ELEVATION) if table.has(_ELEVATION) else (table.numbers(_LOWER) + table.numbers(_UPPER)) / 2


def _balances(table: InputTable, column: Column) -> Floats:
    values = table.numbers(column)
    known = values[~np.isnan(values)]
    is_stated = table.source.units_for(column) or table.stated_units(column) not in ("", "mm_we")
    if not is_stated and _looks_like_metres(known, 10 if column is _ANNUAL else 30):
        table.diagnostics.problem(
            f"{table.name}: no {column.header} exceeds {abs(known).max():g}, so they seem to be metres."
            f" Say which they are: {table.source.remedy(units={column.name: 'm'})}, or mm."
        )
    small = known[(abs(known) < 10) & (known % 1 != 0)]
    if len(small) and (abs(known) >= 100).any() and not (known[abs(known) >= 100] % 1).any() and not is_stated:
        table.diagnostics.warn(
            f"{table.name}: {column.header} has {small[0]:g} among whole millimetres. Is that in metres, or has it lost"
            " its thousands?"
        )
    if np.isin(known, (-999, -9999)).any():
        table.diagnostics.warn(
            f"{table.source.where}: {known[np.isin(known, (-999, -9999))][0]:g} is taken as a real balance. If it marks"
            f" a missing value, write {table.source.remedy(missing=[*table.source.missing, -999, -9999])}."
        )
    return values


def _seasons(table: InputTable, annual: Floats) -> tuple[Floats, Floats]:
    """Faulty seasonal columns beside good annual ones are left out, with a warning: the study can do without them."""
    diagnostics = table.diagnostics
    with diagnostics.held_in(Diagnostics()) as found:
        winter, summer = _balances(table, _WINTER), _balances(table, _SUMMER)
        misclosure = abs(winter + summer - annual)
        closes = misclosure <= _MAX_MISCLOSURE_MM
        if (summer > 0).sum() > max(2, 0.9 * (~np.isnan(summer)).sum()) and not closes.any():
            diagnostics.problem(f"{table.name}: summer_mm_we is positive. Give a loss as a negative number.")
        elif (misclosure > _MAX_MISCLOSURE_MM).sum() > closes.sum():
            diagnostics.problem(
                f"{table.name}: winter_mm_we and summer_mm_we do not add up to annual_mm_we. Check their units."
            )
    if not found.problems or np.isnan(annual).all():
        diagnostics.take_over(found)
        return winter, summer
    diagnostics.warn(f"The winter and summer balances are not used. {found.problems[0]}")
    return winter * np.nan, summer * np.nan
