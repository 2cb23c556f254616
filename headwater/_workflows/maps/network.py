"""The files of each sub-basin, and the `network` section that names them."""

import hashlib
import io
import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
import yaml

from headwater._readers.gis.sub_basins import SubBasin, as_geojson
from headwater._results.parts import Part
from headwater._results.stored import NETWORK_FILE
from headwater._runtime.result_table import ResultTable, rows_of, write_csv
from headwater._summaries.files import BandsSummary
from headwater._workflows.maps.band_tables import OF_BANDS, Division, bands_of, glacier_bands_of, ice_volume_km3
from headwater_core.base.diagnostics import listed, percent, show
from headwater_core.base.units import SECONDS_PER_DAY
from headwater_core.config.yaml_file import plain_value

_SPEED_MS, _SHORTEST_DAYS = 1.5, 0.05
_MOSTLY_INSIDE, _NOTABLE_SHARE = 0.75, 0.02  # for glaciers that a divide cuts
_GUESS = f"Each `travel_days` is the river's length at {_SPEED_MS:g} m/s. That speed is a guess."
_HEAD = (
    "# Paste this section into a study, or add the rest of a study to this file.\n"
    "# Its paths work from this folder. For a study in another folder, change them.\n"
    "# A node's bands and outline are its own area, without what lies upstream.\n"
)
OF_SUB_BASINS = {
    "name": ("", "The node's name"),
    "to": ("", "The next node downstream, or empty for the outlet"),
    "latitude": ("degrees_north", "Latitude of the point on the river"),
    "longitude": ("degrees_east", "Longitude of the point on the river"),
    "moved_m": ("m", "How far the point was moved onto the river"),
    "area_km2": ("km2", "Area of the whole catchment, with what lies upstream"),
    "own_area_km2": ("km2", "Area of the sub-basin, without what lies upstream"),
    "bands": ("1", "Number of elevation bands"),
    "glacier_area_km2": OF_BANDS["glacier_area_km2"],
    "ice_volume_km3": ("km3", "Volume of the ice"),
    "river_km": ("km", "Length of the river from the nodes directly upstream, weighted by their catchments' areas"),
    "travel_days": ("day", f"Time along that length at a guessed {_SPEED_MS:g} m/s, if at least {_SHORTEST_DAYS:g}"),
}
SUB_BASIN_COLUMN = {"sub_basin": ("1", "The cell's row in the table of sub-basins, from 1; or 0 outside them")}


def network_part(
    sub_basins: Sequence[SubBasin],
    crs: Any,
    cells: pd.DataFrame,
    division: Division,
    ids: list[str],
    has_thickness: bool,
    whole: BandsSummary,
) -> Part:
    """The cells have a column `sub_basin`, and `ids` are the glaciers'."""
    members, fed = cells.groupby("sub_basin").indices, {each.to for each in sub_basins}
    files: dict[str, str] = {}
    lines, rows = [], []
    for position, (name, to, river_km, polygon) in enumerate(sub_basins):
        own, texts, volume, count = cells.iloc[members.get(position, [])], {}, 0.0, 0
        if len(own):
            edges = division.edges(own["elevation"].to_numpy(), own["area"].to_numpy())
            bands, glaciers = bands_of(own, edges), glacier_bands_of(own, edges, ids)
            texts["bands.csv"], count = _as_csv(bands), len(bands)
            if glaciers is not None:
                texts["glacier_bands.csv"] = _as_csv(glaciers)
            if (ice := bands if has_thickness else glaciers) is not None:
                volume = ice_volume_km3(ice)
            texts["outline.geojson"] = as_geojson([({"name": name}, polygon)], crs)
        files |= {f"{name}/{file}": text for file, text in texts.items()}
        keys = [f"{file.partition('.')[0]}: {_as_text(f'{name}/{file}')}" for file in texts]
        days = river_km * 1000 / _SPEED_MS / SECONDS_PER_DAY
        days = round(days, 2) if name in fed and days >= _SHORTEST_DAYS else math.nan
        keys += [f"reach: {{travel_days: {days:g}}}"] * (days > 0) + [f"to: {_as_text(to)}"] * bool(to)
        lines.append(f"  {_as_text(name)}: {{{', '.join(keys)}}}\n")
        row = {"name": name, "to": to, "own_area_km2": own["area"].sum(), "bands": count}
        if "ice" in own:
            row |= {"glacier_area_km2": own["area"][own["ice"]].sum(), "ice_volume_km3": volume}
        rows.append(row | {"river_km": river_km, "travel_days": days})
    table = pd.DataFrame(rows)
    guess = [_GUESS] * bool(table["travel_days"].notna().any())
    section = "".join([_HEAD, *(f"# {text}\n" for text in guess), "network:\n", *lines])
    digest = hashlib.sha256(section.encode()).hexdigest()
    note = (
        f"{NETWORK_FILE} has a study's `network` section, and each sub-basin has a folder with its own files. The"
        f" tables beside {NETWORK_FILE} are of the whole basin."
    )
    return Part(
        {"bands": {**whole, "sub_basins": rows_of(table), "network_sha256": digest}},
        {"sub_basins": ResultTable(table, OF_SUB_BASINS)},
        list(_warnings(table, cells, ids)),
        [note, *guess],
        {NETWORK_FILE: section, **files},
    )


def _as_csv(frame: pd.DataFrame) -> str:
    write_csv(ResultTable(frame, {}), text := io.StringIO())
    return text.getvalue()


def _as_text(text: str) -> str:
    """In quotes if YAML could take it for anything else, as it would 010 or `no`."""
    return text if text[:1].isalpha() and text == plain_value(text) == yaml.safe_load(text) else f"'{text}'"


def _warnings(table: pd.DataFrame, cells: pd.DataFrame, ids: list[str]) -> Iterator[str]:
    if empty := table["name"][table["bands"] == 0].tolist():
        yield (
            f"These sub-basins are too small to hold a cell, so their nodes have no bands: {listed(map(show, empty))}."
            " Such a node adds no water of its own. Remove it, unless other water passes through it."
        )
    if "glacier" in cells:
        parts = cells[cells["glacier"] >= 0].groupby(["glacier", "sub_basin"])["area"].sum()
        of_glacier, of_sub_basin = (parts / parts.groupby(level=level).transform("sum") for level in (0, 1))
        cut = parts[(of_glacier < _MOSTLY_INSIDE) & (of_sub_basin > _NOTABLE_SHARE)].sort_values(ascending=False)
        if texts := [
            f"{percent(of_glacier[n, own], '.1f')} of {ids[n]} in {show(table['name'][own])}" for n, own in cut.index
        ]:
            yield (
                f"Glaciers lie across the divides of sub-basins: {listed(texts, 5)}. Each part keeps its share of the"
                " whole glacier's ice, but in a run it changes on its own, and gets no ice from the rest."
            )
