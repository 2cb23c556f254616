"""The sections of a study file that every component and the harness share."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from headwater_core.base.diagnostics import InputError, show, suggest
from headwater_core.base.files import NETCDF_SUFFIXES, ProgressBar, no_bar
from headwater_core.config.periods import PERIODS, Years, read_season, read_years
from headwater_core.config.registration import installed
from headwater_core.config.section import Section
from headwater_core.config.yaml_file import Document, read_yaml
from headwater_core.places.place import Place, outline_in, read_point
from headwater_core.readers.columns import ELEVATION
from headwater_core.readers.source import TIME_KEYS, UTC_OFFSETS, WEATHER_KEYS, Source, read_source, read_sources

STUDY_FORMAT = 1
_RUN_KEYS = ("format", "name", "synthetic", "model", "start", "end", "step", "warm_up_years", "seed")
_HOST_KEYS = ("time_units", "host_step", "host_grid")
_CHAIN_KEYS = ("external", "inputs", "drop")
_COMMON_KEYS = (*_RUN_KEYS, *_HOST_KEYS, "restart", *_CHAIN_KEYS, "basin", "forcing", "observed", "periods")
NETWORK = "network"
_PLACE_KEYS = ("latitude", "longitude", "outline", "utc_offset", "water_year_start")
GLACIER_BANDS = "glacier_bands"
RASTER_KEYS = ("grid", "glaciers", "thickness", "debris")
FORCING_KEYS = ("weather", "elevation_m", "per_band", "snow_cover")
OBSERVED_KEYS = ("discharge", "mass_balance", "glacier_area", "swe", "snow_cover")
OTHER_NAMES = {"start_time": "start", "end_time": "end"}  # eWaterCycle's
# A host ignores these sections, but it must know their names to reject a misspelt one.
_WORKFLOW_KEYS = (
    "ranges",
    "priors",
    "glue",
    "strategies",
    "sensitivity",
    "calibrate",
    "attribute",
    "climate",
    "project",
    "forecast",
    "hindcast",
)


@dataclass(frozen=True)
class StudyConfig:
    """The shared settings of a study. A value that is missing or invalid is None."""

    root: Section
    name: str
    synthetic: bool
    model: str
    """The model's name, or its list of components as one text."""
    chain: tuple[str, ...]
    """The model's components, from the top down. Empty if there is no model."""
    start: np.datetime64 | None
    end: np.datetime64 | None
    warm_up_years: int
    seed: int
    time_units: str
    hourly: bool
    host_point: tuple[float, float] | None
    """The latitude and longitude of the one cell that a host is to see in place of a scalar."""
    restart: Path | None
    latitude: float | None
    water_year_start: int
    place: Place
    """Where a grid or several stations are wanted."""
    utc_offset: float | None
    weather: list[Source]
    weather_elevation: float | None
    """Once the weather is read, it is what that refers to. For weather by zone, it is their mean."""
    zone_elevations: tuple[float, ...]
    """What each zone's weather refers to, if it has its own."""
    per_band: bool
    snow_cover: list[Source]
    discharge: list[Source]
    years: dict[str, Years]
    season: tuple[int, int] | None

    @property
    def southern(self) -> bool:
        return self.latitude is not None and self.latitude < 0

    @property
    def model_defaults(self) -> dict[str, Any]:
        """What the model's registration gives in place of its components' own defaults, by the study's keys."""
        return installed().defaults.get(self.model, {})

    def defaults_section(self, key: str) -> Section:
        return Section(self.root.document, self.model_defaults.get(key), (key,))


def autumn_month(latitude: float | None) -> int:
    """The month in which water years and balance years start by default."""
    return 4 if latitude is not None and latitude < 0 else 10


def read_study_file(path: str | os.PathLike[str]) -> Document:
    document = read_yaml(Path(path).absolute())
    if not isinstance(document.data, dict):
        raise InputError(f"{path} is not a study: it has no `key: value` lines. Give the study's YAML file.")
    return document


def read_config(study: str | os.PathLike[str] | Document, progress: ProgressBar = no_bar) -> StudyConfig:
    """Problems with single keys are left in `root.diagnostics`; an unreadable file raises InputError."""
    document = study if isinstance(study, Document) else read_study_file(study)
    document.progress = progress
    root = Section(document, document.data)
    if (root.integer("format", low=1) or STUDY_FORMAT) > STUDY_FORMAT:
        raise InputError(
            f"{root.where('format')}: {root.get('format')} is newer than this Headwater reads"
            f" ({STUDY_FORMAT}). Upgrade Headwater."
        )
    for other, own in OTHER_NAMES.items():
        if other in root and own in root:
            root.problem(other, f"this is another name for `{own}`. Keep one of the two.")
        elif other in root:
            root.data[own], document.lines[own,] = root.data[other], document.lines.get((other,), 0)
        root.data.pop(other, None)
    root.allow((*_COMMON_KEYS, NETWORK, *installed().components, *installed().river, *_WORKFLOW_KEYS))
    basin = root.section("basin").allow(("bands", GLACIER_BANDS, *RASTER_KEYS, *_PLACE_KEYS))
    forcing = root.section("forcing").allow(FORCING_KEYS)
    observed = root.section("observed").allow(OBSERVED_KEYS)
    periods = root.section("periods").allow((*PERIODS, "season"))
    latitude = basin.number("latitude", -90, 90)
    per_band = forcing.flag("per_band")
    for key in ("weather", "elevation_m") if per_band else ():
        if key in forcing:
            forcing.problem(key, "with `per_band`, a host gives each band's own weather. Remove one of the two.")
    seed = root.integer("seed", 0, 2**63 - 1)
    model, chain = _read_model(root)
    if chain:
        root.section("inputs").allow((*chain, *(name for name in installed().river if name in root.data)))
    place = _read_place(basin)
    return StudyConfig(
        root=root,
        name=root.text("name") or document.path.stem,
        synthetic=root.flag("synthetic"),
        model=model,
        chain=chain,
        start=root.date("start"),
        end=root.date("end"),
        warm_up_years=root.integer("warm_up_years", 0, 1000) or 0,
        seed=1 if seed is None else seed,
        time_units=root.choice("time_units", ("d", "s", "since")) or "d",
        hourly=root.choice("host_step", ("hour",)) == "hour",
        host_point=_read_host_point(root, place),
        restart=root.path("restart"),
        latitude=latitude,
        water_year_start=basin.integer("water_year_start", 1, 12) or autumn_month(latitude),
        place=place,
        utc_offset=basin.number("utc_offset", *UTC_OFFSETS),
        weather=read_sources(forcing, "weather", WEATHER_KEYS),
        weather_elevation=None if NETWORK in root else _read_elevation(forcing, place),  # each node has its own
        zone_elevations=_read_zone_elevations(forcing),
        per_band=per_band,
        snow_cover=read_sources(forcing, "snow_cover"),
        discharge=read_sources(observed, "discharge", TIME_KEYS),
        years={period: years for period in PERIODS if (years := read_years(periods, period)) is not None},
        season=read_season(periods),
    )


def _read_place(basin: Section) -> Place:
    """With an outline, all weather is averaged over it."""
    outline, point = outline_in(basin), read_point(basin) if "longitude" in basin else None
    remedy = "the basin's location as `basin.outline`, or `basin.latitude` and `basin.longitude`"
    return Place(None, None if outline else point, outline, remedy)


def _read_host_point(root: Section, place: Place) -> tuple[float, float] | None:
    if root.choice("host_grid", ("scalar", "point")) != "point":
        return None
    basin = root.section("basin")
    if "longitude" not in basin and not place.outline:
        basin.require("longitude", "it in degrees east, or `basin.outline`: `host_grid: point` needs the basin's place")
    return read_point(basin) if "longitude" in basin else place.centre


def _read_elevation(forcing: Section, place: Place) -> float | None:
    """A number, or a NetCDF file with the height of a grid's own surface."""
    written = forcing.get("elevation_m")
    table = forcing.document.in_memory.get(str(written))
    if not (isinstance(table.content, bytes) if table else str(written).lower().endswith(NETCDF_SUFFIXES)):
        return None if isinstance(written, list) else forcing.number("elevation_m", *ELEVATION.bounds)
    from headwater_core.readers.netcdf.surface import surface_elevation

    source = read_source(forcing, "elevation_m")
    return surface_elevation(source, place) if source else None


def _read_zone_elevations(forcing: Section) -> tuple[float, ...]:
    written = forcing.get("elevation_m")
    items = {str(n): item for n, item in enumerate(written, start=1)} if isinstance(written, list) else {}
    section = Section(forcing.document, items, (*forcing.keys, "elevation_m"))
    return tuple(section.number(key, *ELEVATION.bounds) or 0.0 for key in items)


def _read_model(root: Section) -> tuple[str, tuple[str, ...]]:
    components, models, _, river = installed()
    written = root.get("model")
    if not isinstance(written, list):
        implied = next((name for name in components if name in root.data and name in models), None)
        model = implied if written is None else root.choice("model", tuple(models))
        return (model, models[model]) if model else ("", ())
    known = [*components, *root.section("external").data]
    faults = [
        f"a {name} is a node of a `{NETWORK}`. Give it there."
        if str(name) in river
        else f"{show(name)} is not a component. {suggest(name, known)}"
        for name in written
        if name not in known
    ]
    if not faults and (not written or len(set(written)) < len(written)):
        faults.append(f"{show(written)} is not a chain. Name each component once, from the top down.")
    for fault in faults:
        root.problem("model", fault)
    return ("", ()) if faults else (", ".join(written), tuple(written))
