"""A map of sub-basins: polygons that each say their name and where they drain to."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from headwater._readers.nodes import loop_fault, name_faults
from headwater_core.base.diagnostics import InputError, closest, listed, percent, show
from headwater_core.base.files import ReadLog
from headwater_core.base.typing import Integers
from headwater_core.maps.terrain import Terrain
from headwater_core.places.map_files import names_of
from headwater_core.places.polygons import projection, read_features
from headwater_core.readers.formats.numerals import parse_number

FIELDS = _NAME, _TO, _RIVER = "sub_basin", "drains_to", "river_km"  # short enough for a shapefile
_SLIVER = 0.02  # of the smaller of two sub-basins


class SubBasin(NamedTuple):
    name: str
    to: str
    """Empty for the outlet."""
    river_km: float
    """From the nodes directly upstream, weighted by their catchments' areas; or NaN."""
    polygon: Any


def as_geojson(features: Iterable[tuple[Mapping[str, Any], Any]], crs: Any) -> str:
    """Properties and polygons as a file in longitude and latitude."""
    to_degrees = projection(crs, "EPSG:4326")

    def feature(properties: Mapping[str, Any], polygon: Any) -> dict[str, Any]:
        outline = shapely.transform(polygon, lambda points: np.column_stack(to_degrees(*points.T)).round(7))
        return {"type": "Feature", "properties": properties, "geometry": json.loads(shapely.to_geojson(outline))}

    return json.dumps({"type": "FeatureCollection", "features": [feature(*each) for each in features]}) + "\n"


def read_sub_basins(paths: Sequence[Path], crs: Any, log: ReadLog) -> list[SubBasin]:
    """There are none if the files are plain outlines."""
    files = [read_features(path, crs, log, FIELDS) for path in paths]
    if not all(_NAME in each.texts and _TO in each.texts for each in files):
        return []
    found, faults = [], []
    for file in files:
        lengths = file.texts.get(_RIVER, [""] * len(file.polygons))
        for name, to, text, polygon in zip(file.texts[_NAME], file.texts[_TO], lengths, file.polygons, strict=True):
            length = parse_number(text, "point")
            if text and not (length is not None and 0 <= length < math.inf):
                faults.append(f"{_RIVER} of {show(name)} is {show(text)}. Give a length in km, or leave it empty.")
            found.append(SubBasin(name, to, math.nan if length is None else length, polygon))
    faults += [fault for _, fault in name_faults([each.name for each in found])]
    if faults := faults or list(_link_faults({each.name: each.to for each in found})):
        raise InputError(f"{names_of(paths)}: {fault}" for fault in dict.fromkeys(faults))
    return found


def _link_faults(to: Mapping[str, str]) -> Iterator[str]:
    for name, below in to.items():
        if below and below not in to:
            remedy = f"Did you mean {show(meant)}?" if (meant := closest(below, to)) else f"Correct its {_TO}."
            yield f"{show(name)} drains to {show(below)}, which is no sub-basin. {remedy}"
    if fault := loop_fault({name: [below] for name, below in to.items()}, _TO):
        yield fault[1]
    if len(outlets := [name for name, below in to.items() if not below]) > 1:
        yield f"a network has one outlet, but {listed(map(show, outlets))} have no {_TO}. Give it for all but one."


def cells_of(sub_basins: Sequence[SubBasin], terrain: Terrain, file_name: str) -> Integers:
    """For each cell, the position of its one sub-basin."""
    polygons, count = [each.polygon for each in sub_basins], len(sub_basins)
    last, first = terrain.numbered_by(polygons), count - 1 - terrain.numbered_by(polygons[::-1])
    sizes = shapely.area(polygons) / abs(terrain.transform.determinant)
    pairs, shared = np.unique((first * count + last)[first != last], return_counts=True)
    faults = []
    for pair, cells in zip(pairs.tolist(), shared.tolist(), strict=True):
        small, large = sorted(divmod(pair, count), key=lambda position: sizes[position])
        if (share := min(cells / sizes[small], 1)) > _SLIVER:
            faults.append(
                f"{file_name}: {show(sub_basins[large].name)} covers {percent(share)} of"
                f" {show(sub_basins[small].name)}. Give each sub-basin's own outline, without what lies upstream."
            )
    if faults:
        raise InputError(faults)
    return last
