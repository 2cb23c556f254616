"""The commands that make a study's tables from maps."""

from pathlib import Path
from typing import Annotated

import typer

import headwater
from headwater._cli.invocation import Output
from headwater._cli.options import (
    Figures,
    NoReport,
    Out,
    Quiet,
)

Dem = Annotated[Path, typer.Option(help="A raster of elevation, in metres.")]
_SEVERAL = "Repeat it for several files, or give a pattern in quotes."
Outline = Annotated[
    list[Path],
    typer.Option(metavar="FILE", help=f"The basin's outline: a shapefile, GeoPackage or GeoJSON. {_SEVERAL}"),
]


def _as_given(paths: list[Path]) -> Path | list[Path]:
    """The summary has one file as a path, and several as a list."""
    return paths[0] if len(paths) == 1 else paths


def outline(
    dem: Annotated[Path, typer.Option(help="A raster of elevation, in metres, that reaches beyond the basin.")],
    latitude: Annotated[float | None, typer.Option(help="The gauge's latitude, in degrees north.")] = None,
    longitude: Annotated[float | None, typer.Option(help="The gauge's longitude, in degrees east.")] = None,
    points: Annotated[
        Path | None,
        typer.Option(help="In place of one gauge, a table of name, latitude, longitude and perhaps area_km2."),
    ] = None,
    reach: Annotated[float, typer.Option(help="How far the gauge may be moved onto the river, in metres.")] = 250.0,
    area: Annotated[float | None, typer.Option(help="The basin's area in km², to choose between rivers.")] = None,
    out: Out = None,
    quiet: Quiet = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Find a basin's outline, from a DEM and the place of its gauge.

    It writes basin.geojson or, from a table of points, sub_basins.geojson.
    """
    output = Output.of("outline", out, quiet, no_report, figures)
    result = headwater.outline(dem, latitude=latitude, longitude=longitude, points=points, reach_m=reach, area_km2=area)
    output.present(result)


def bands(
    dem: Dem,
    outline: Outline,
    interval: Annotated[float | None, typer.Option(help="Each band's height, in metres.", show_default="100")] = None,
    edges: Annotated[
        str | None, typer.Option(help="The bands' edges in metres, like 1500,2500,3700, in place of --interval.")
    ] = None,
    equal_area: Annotated[
        int | None, typer.Option(help="Make this many bands of equal area, in place of --interval.")
    ] = None,
    glaciers: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help=f"The glaciers' outlines. {_SEVERAL}")
    ] = None,
    thickness: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help=f"A raster of ice thickness, in metres. {_SEVERAL}")
    ] = None,
    debris: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help=f"Outlines or a raster of debris on the glaciers. {_SEVERAL}"),
    ] = None,
    out: Out = None,
    quiet: Quiet = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Make elevation bands, from a DEM and the outlines of the basin and its glaciers.

    It writes bands.csv and glacier_bands.csv. From sub_basins.geojson, it writes them for each, and network.yaml.
    """
    output = Output.of("bands", out, quiet, no_report, figures)
    try:
        limits = None if edges is None else [float(edge) for edge in edges.split(",")]
    except ValueError:
        raise headwater.InputError(f"--edges is '{edges}'. Write numbers like 1500,2500,3700.") from None
    result = headwater.bands(
        dem,
        _as_given(outline),
        interval_m=interval,
        edges_m=limits,
        equal_area=equal_area,
        glaciers=glaciers and _as_given(glaciers),
        thickness=thickness and _as_given(thickness),
        debris=debris and _as_given(debris),
    )
    output.present(result)


def snow_cover(
    images: Annotated[Path, typer.Argument(metavar="FOLDER", help="GeoTIFF or HDF files with dates in their names.")],
    dem: Dem,
    outline: Outline,
    bands: Annotated[Path, typer.Option(help="The bands.csv that `bands` wrote.")],
    product: Annotated[
        str | None, typer.Option(help="The product: MOD10A2, MOD10A1 or VNP10A1.", show_default="from the files' names")
    ] = None,
    cloud_max: Annotated[
        float, typer.Option(help="A band has no value if cloud hides more than this fraction of it.")
    ] = 0.3,
    ndsi_min: Annotated[float, typer.Option(help="In daily images, the lowest NDSI that counts as snow.")] = 0.4,
    out: Out = None,
    quiet: Quiet = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Make each band's snow cover, from a folder of MODIS or VIIRS images."""
    output = Output.of("snow-cover", out, quiet, no_report, figures)
    result = headwater.snow_cover(
        images,
        dem=dem,
        outline=_as_given(outline),
        bands=bands,
        product=product,
        cloud_max=cloud_max,
        ndsi_min=ndsi_min,
        quiet=quiet,
    )
    output.present(result)
