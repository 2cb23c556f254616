"""A basin that is given as a raster: each cell of its DEM is a band of its own."""

from headwater_core.base.diagnostics import InputError
from headwater_core.config.section import Section
from headwater_core.inputs.bands import Bands, read_bands
from headwater_core.inputs.glacier_bands import with_glacier_bands
from headwater_core.inputs.study_file import GLACIER_BANDS, RASTER_KEYS
from headwater_core.places.map_files import map_files_under
from headwater_core.places.outline import require_gis


def read_bands_or_cells(basin: Section) -> Bands | None:
    if "grid" not in basin:
        for key in (key for key in RASTER_KEYS if key in basin):
            basin.problem(key, "this is for a `grid`. With `bands`, give the ice in their table.")
        problems, bands = len(basin.diagnostics.problems), read_bands(basin)
        is_sound = len(basin.diagnostics.problems) == problems
        return with_glacier_bands(basin, bands) if bands and is_sound and GLACIER_BANDS in basin else bands
    dem = basin.path("grid")
    outline, glaciers, thickness, debris = (map_files_under(basin, key) for key in ("outline", *RASTER_KEYS[1:]))
    if GLACIER_BANDS in basin:
        basin.problem(GLACIER_BANDS, "this is for `bands`. On a `grid`, the outlines under `glaciers` tell them apart.")
    if "bands" in basin:
        basin.problem("grid", "it takes the place of `bands`. Keep one of the two.")
    if debris and not ("glaciers" in basin or "thickness" in basin):
        basin.problem("debris", "debris lies on ice. Give `glaciers` or `thickness` too.")
    if dem is None:
        return None
    try:
        require_gis("`basin.grid`")
        from headwater_core.maps.cells import read_cells  # a host that runs on bands should not wait for GDAL

        cells = read_cells(dem, outline, glaciers, thickness, debris, basin.document)
    except InputError as error:
        basin.problem("grid", str(error))
        return None
    return Bands(file_name=dem.name, zones=None, sub_basins=None, **cells._asdict())
