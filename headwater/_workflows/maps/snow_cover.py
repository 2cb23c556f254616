"""Each band's snow cover from a folder of MODIS or VIIRS images."""

import datetime
import os
from pathlib import Path

import numpy as np
import pandas as pd

from headwater._readers.gis import snow_products
from headwater._readers.gis.tiles import SUFFIXES
from headwater._results.parts import Part, make_result
from headwater._results.result import Result
from headwater._runtime.progress import progress_bar
from headwater._runtime.result_table import ResultTable
from headwater._study.provenance import files_provenance
from headwater._summaries.files import SnowCoverSummary
from headwater._workflows.maps.arguments import checked_number, outline_files
from headwater._workflows.maps.band_tables import band_of
from headwater._workflows.maps.mosaic import Mosaic
from headwater_core.base.diagnostics import InputError, listed, show
from headwater_core.base.files import ReadLog
from headwater_core.base.typing import Integers
from headwater_core.base.units import LENGTH
from headwater_core.maps.terrain import Terrain, read_terrain
from headwater_core.places.map_files import MapFiles
from headwater_core.readers.columns import ZONE, Column
from headwater_core.readers.opening import open_table
from headwater_core.readers.source import Source

_LOWER, _UPPER = Column("lower_m", "lower", LENGTH), Column("upper_m", "upper", LENGTH)


def measure_snow_cover(
    images: str | os.PathLike[str],
    dem: str | os.PathLike[str],
    outline: MapFiles,
    bands: str | os.PathLike[str],
    product: str | None,
    cloud_max: float,
    ndsi_min: float,
    quiet: bool,
) -> Result:
    log = ReadLog()
    arguments = {"images": images, "dem": dem, "outline": outline, "bands": bands, "product": product}
    cloud_max = checked_number(log, "cloud_max", cloud_max, 0, 1)
    ndsi_min = checked_number(log, "ndsi_min", ndsi_min, 0.01, 1)
    product = None if product is None else str(product).strip().upper()
    if product not in (None, *snow_products.PRODUCTS):
        log.diagnostics.problem(f"product is {show(product)}. Use one of: {', '.join(snow_products.PRODUCTS)}.")
    log.diagnostics.raise_problems()
    scenes = _images(Path(images).absolute(), product, [Path(dem)], log)
    terrain = read_terrain(Path(dem).absolute(), outline_files(outline), log)
    zones, band = _zones(Source(Path(bands).absolute(), log, "bands", "bands", os.fspath(bands)), terrain)
    areas = np.bincount(band, terrain.area, len(zones))

    by_date: dict[datetime.date, list[snow_products.Image]] = {}
    for image in sorted(scenes, key=lambda image: image.date):
        by_date.setdefault(image.date, []).append(image)
    mosaic, totals, dates = Mosaic(terrain, band, len(zones), ndsi_min, log), [], list(by_date)
    with progress_bar(f"Reading {len(scenes):,} images", len(scenes), quiet) as advance:
        for own in by_date.values():
            totals.append(mosaic.areas(own))
            advance(len(own))

    snowy, visible = np.array(totals).transpose(1, 0, 2)
    if not mosaic.covers_basin:
        raise InputError(f"No image in {images} covers the basin. Check the tile, and the coordinate systems.")
    if not mosaic.any_unseen and any(".tif" in image.path.suffix.lower() and not image.gap_filled for image in scenes):
        log.diagnostics.warn(
            "No image has any cloud over the basin. If the export wrote 0 for masked pixels, as Earth Engine may, cloud"
            " counts as ground with no snow. Export it with 255 for them."
        )
    if visible.any() and not snowy.any():
        log.diagnostics.warn("No image has any snow in the basin. Check that the files hold the layer of snow cover.")
    hidden_fraction = np.maximum(1 - visible / np.maximum(areas, 1e-12), 0)
    cover = snowy / np.where((hidden_fraction <= cloud_max + 1e-9) & (visible > 0), visible, np.nan)
    index = pd.DatetimeIndex(np.array(dates, "M8[s]"), name="date")
    for zone in np.array(zones)[np.isnan(cover).all(axis=0)]:
        log.diagnostics.warn(f"{zone} is never clear enough, so it has no value. Allow more cloud, or add images.")
    summary: SnowCoverSummary = {"images": len(scenes), "dates": len(dates), "empty_share": np.isnan(cover).mean()}
    tables = {
        name: ResultTable(pd.DataFrame(values.round(5) + 0, index, zones), dict.fromkeys(zones, ("1", meaning)))
        for name, values, meaning in (
            ("snow_cover", cover, "Snow-covered fraction of the band's visible area"),
            ("cloud_share", hidden_fraction, "Fraction of the band that was not visible"),
        )
    }
    provenance = files_provenance("snow-cover", log, arguments | {"cloud_max": cloud_max, "ndsi_min": ndsi_min}, index)
    return make_result(provenance, Part({"snow_cover": summary}, tables))


def _images(folder: Path, product: str | None, others: list[Path], log: ReadLog) -> list[snow_products.Image]:
    """Those in the folder or, if it has none, in the folders below it. MODIStsp writes one for each layer."""
    maps = [path.resolve() for path in others]
    for pattern in ("*", "**/*"):
        paths = [path for path in sorted(folder.glob(pattern)) if path.suffix.lower() in SUFFIXES]
        if paths := [path for path in paths if path.resolve() not in maps]:
            break
    if not (images := snow_products.snow_images(paths, folder, product)):
        raise InputError(f"{folder} has no image of Maximum_Snow_Extent or NDSI_Snow_Cover. Give the images' folder.")
    if left_out := sorted(set(paths) - {image.path for image in images}):
        names = (path.relative_to(folder).as_posix() for path in left_out)
        log.diagnostics.warn(f"Layers that are not snow cover are left out: {listed(names, 3)}.")
    if len({image.product for image in images}) > 1:
        raise InputError(f"{folder} has both daily and eight-day images, which differ in meaning. Keep one kind.")
    return images


def _zones(source: Source, terrain: Terrain) -> tuple[list[str], Integers]:
    """The bands' names, and each cell's band."""
    table = open_table(source, (ZONE, _LOWER, _UPPER))
    source.log.diagnostics.raise_problems()
    assert table
    if not (table.has(_LOWER) and table.has(_UPPER)):
        raise InputError(f"{table.name} has no lower_m and upper_m. Give the file that `headwater bands` writes.")
    lower, upper = table.numbers(_LOWER), table.numbers(_UPPER)
    zones = [name or f"z{number}" for number, name in enumerate(table.texts(ZONE), start=1)]
    table.report_repeats(np.array(zones), "zone")
    table.diagnostics.raise_problems()
    order = np.argsort(lower)
    band = order[band_of(terrain.elevation, lower[order])]
    if not ((lower[band] <= terrain.elevation) & (terrain.elevation <= upper[band])).all():
        raise InputError(f"The bands in {table.name} miss some of the basin. Make them from the same DEM and outline.")
    return zones, band
