"""Input tables from GIS files. These names can be imported without the `gis` extra, and say when it is needed."""

import os
from collections.abc import Sequence

from headwater._results.result import Result
from headwater_core.places.outline import require_gis


def outline(
    dem: str | os.PathLike[str],
    *,
    latitude: float | None = None,
    longitude: float | None = None,
    points: str | os.PathLike[str] | None = None,
    reach_m: float = 250.0,
    area_km2: float | None = None,
) -> Result:
    """Find the area that drains to a gauge, or the sub-basins of several points on a river.

    The gauge is first moved to the nearest point of the largest river within reach. The summary says how far.

    Parameters
    ----------
    dem : str or path
        A raster of elevation, in metres, that reaches beyond the basin.
    latitude, longitude : float, optional
        The place of the gauge, in degrees north and east.
    points : str or path, optional
        In place of one gauge, a table with ``name``, ``latitude``, ``longitude`` and, if it is known, the
        ``area_km2`` of each point's whole catchment.
    reach_m : float, default 250
        How far the gauge may be moved, in metres.
    area_km2 : float, optional
        The basin's known area. The gauge is then moved to a river that drains about that much.

    Returns
    -------
    Result
        Once saved, it has the outline as ``basin.geojson``. With `points`, it also has the table ``sub_basins``, and
        ``sub_basins.geojson`` for `bands`.

    Examples
    --------
    >>> result = headwater.outline("dem.tif", latitude=46.56, longitude=8.36)
    >>> result.save("outline", report=False)
    >>> Path("outline/basin.geojson").exists()
    True
    """
    require_gis()
    require_gis("Finding an outline", ("pyflwdir",))
    from headwater._workflows.maps.outline import find_outline

    return find_outline(dem, latitude, longitude, points, reach_m, area_km2)


def bands(
    dem: str | os.PathLike[str],
    outline: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    *,
    interval_m: float | None = None,
    edges_m: Sequence[float] | None = None,
    equal_area: int | None = None,
    glaciers: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
    thickness: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
    debris: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
) -> Result:
    """Divide a basin into elevation bands.

    Give at most one of `interval_m`, `edges_m` and `equal_area`. Each file may have its own coordinate system.
    Any path but the DEM's may be a pattern, such as ``tiles/*.tif``. What several files share is counted once.

    Parameters
    ----------
    dem : str or path
        A raster of elevation, in metres.
    outline : str or path, or a sequence of them
        The basin's outline: a shapefile, GeoPackage or GeoJSON. Several, or a pattern, make one basin. The
        ``sub_basins.geojson`` that `outline` writes makes a network.
    interval_m : float, optional
        The height of each band, in metres. The default is 100.
    edges_m : sequence of float, optional
        The elevations at which the bands begin and end, in metres.
    equal_area : int, optional
        The number of bands, all of the same area.
    glaciers : str or path, or a sequence of them, optional
        The outlines of the glaciers.
    thickness : str or path, or a sequence of them, optional
        Rasters of ice thickness, in metres, such as a tile for each glacier.
    debris : str or path, or a sequence of them, optional
        The debris on the glaciers: outlines, or rasters of a mask, a fraction, a percentage or a thickness.

    Returns
    -------
    Result
        The table ``bands``, for a study's ``basin.bands``. With `glaciers`, also ``glacier_bands``, for
        ``basin.glacier_bands``, with an estimate of any thickness that is not given. For a network, also the table
        ``sub_basins`` and, once saved, ``network.yaml`` and a folder for each sub-basin.

    Examples
    --------
    >>> table = headwater.bands("dem.tif", "basin.geojson", equal_area=3).tables["bands"]
    >>> len(table), table["elevation_m"].is_monotonic_increasing
    (3, True)
    """
    require_gis()
    from headwater._workflows.maps.bands import make_bands

    return make_bands(dem, outline, interval_m, edges_m, equal_area, glaciers, thickness, debris)


def snow_cover(
    images: str | os.PathLike[str],
    *,
    dem: str | os.PathLike[str],
    outline: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    bands: str | os.PathLike[str],
    product: str | None = None,
    cloud_max: float = 0.3,
    ndsi_min: float = 0.4,
    quiet: bool = False,
) -> Result:
    """Read the snow-covered fraction of each band from MODIS or VIIRS images.

    Parameters
    ----------
    images : str or path
        A folder of GeoTIFF or HDF files, with dates in their names.
    dem : str or path
        A raster of elevation, in metres.
    outline : str or path, or a sequence of them
        The basin's outline: a shapefile, GeoPackage or GeoJSON. Several, or a pattern, make one basin.
    bands : str or path
        The file ``bands.csv`` that `bands` made. It needs the columns ``lower_m`` and ``upper_m``.
    product : {"MOD10A2", "MOD10A1", "VNP10A1"}, optional
        The product, if the files' names do not say it.
    cloud_max : float, default 0.3
        A band has no value if cloud hides more than this fraction of it.
    ndsi_min : float, default 0.4
        In daily images, the lowest NDSI that counts as snow.
    quiet : bool, default False
        Show no progress bar.

    Returns
    -------
    Result
        The table ``snow_cover``: the fraction of each band's visible area, on each date.

    Examples
    --------
    >>> headwater.bands("dem.tif", "basin.geojson", equal_area=3).save("bands", report=False)
    >>> result = headwater.snow_cover("modis", dem="dem.tif", outline="basin.geojson", bands="bands/bands.csv")
    >>> result.tables["snow_cover"].shape[1]  # a column for each band
    3
    """
    require_gis()
    from headwater._workflows.maps.snow_cover import measure_snow_cover

    return measure_snow_cover(images, dem, outline, bands, product, cloud_max, ndsi_min, quiet)
