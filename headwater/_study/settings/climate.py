"""The `climate` and `project` sections. Their files are only read by the commands that use them."""

from dataclasses import dataclass, replace
from typing import Any

from headwater._methods.climate.bias import METHODS
from headwater._study.river.tree import chosen_node
from headwater_core.base.diagnostics import show
from headwater_core.base.files import ReadLog
from headwater_core.config.periods import read_season, read_years
from headwater_core.config.section import Section
from headwater_core.inputs.study_file import StudyConfig
from headwater_core.places.place import Place, outline_in, read_point

_SIMPLE_KEYS = {"temperature_c": (-20, 20), "precip_percent": (-100, 500), "temperature_c_per_decade": (-2, 2)}
CORRECTION_KEYS = (
    "reference",
    "future",
    "held_back",
    "method",
    "rank_in",
    "location",
    "latitude",
    "longitude",
    "outline",
)


@dataclass(frozen=True)
class SimpleChange:
    temperature_c: float = 0.0
    precip_percent: float = 0.0
    temperature_c_per_decade: float = 0.0


@dataclass(frozen=True)
class ClimateSettings:
    section: Section
    """For `climate_runs`, which reads the files that it names. Workflows use the typed values."""
    reference: tuple[int, ...]
    future: tuple[int, ...]
    held_back: tuple[int, ...]
    method: str | None
    rank_in_reference: bool
    place: Place
    utc_offset: float | None
    scenarios: dict[str, SimpleChange | None]
    """None for one that climate models give."""
    models: int | tuple[str, ...]
    """How many to select, or their names; empty for all."""

    @property
    def log(self) -> ReadLog:
        return self.section.document

    def where(self, *keys: str) -> str:
        """As `StudyData.where`, within these settings. They may be a command's arguments, with no study."""
        return self.section.where(*keys)

    def require(self, key: str, what: str) -> None:
        """Record a problem if a key that only some commands need is missing."""
        self.section.require(key, what)

    def as_written(self) -> dict[str, Any]:
        return self.section.data


@dataclass(frozen=True)
class ProjectSettings:
    season: tuple[int, int] | None
    shift_c_snow_days: int
    sets_max: int
    strategies: tuple[str, ...]
    daily: bool
    node: str


def read_climate_settings(section: Section, study: StudyConfig | None = None) -> ClimateSettings:
    scenarios = section.section("scenarios")
    count = section.integer("models", 1, 1000) if isinstance(section.get("models"), int | float) else None
    return ClimateSettings(
        section=section,
        reference=_span(section, "reference"),
        future=_span(section, "future"),
        held_back=_span(section, "held_back"),
        method=section.choice("method", METHODS),
        rank_in_reference=section.choice("rank_in", ("own_period", "reference")) == "reference",
        place=_read_place(section, study.place if study else None),
        utc_offset=study.utc_offset if study else None,
        scenarios={name: _read_scenario(scenarios, name) for name in scenarios.data},
        models=count or tuple(map(str, section.items("models"))),
    )


def read_study_climate(study: StudyConfig) -> ClimateSettings:
    section = study.root.section("climate").allow((*CORRECTION_KEYS, "historical", "scenarios", "models"))
    return read_climate_settings(section, study)


def with_arguments(settings: ClimateSettings, arguments: dict[str, Any], study: StudyConfig) -> ClimateSettings:
    """A study's settings, with a command's arguments in place of the keys of the same names."""
    own = settings.section
    section = Section(own.document, own.data | arguments, own.keys).allow([*own.data, *CORRECTION_KEYS])
    return read_climate_settings(section, study)


def _span(section: Section, key: str) -> tuple[int, ...]:
    years = read_years(section, key) or ()
    if isinstance(years, str) or (years and len(years) != years[-1] - years[0] + 1):
        section.problem(key, f"{show(section.get(key))} is not a span of years. Write it like 1961-1990.")
        return ()
    return years


def _read_place(section: Section, basin: Place | None) -> Place:
    """The basin's own, unless the section gives one."""
    remedy = "a `location`, a `latitude` and `longitude`, or an `outline`"
    place = Place(section.text("location"), read_point(section), outline_in(section), remedy)
    return place if place.is_on_map or basin is None else replace(basin, location=place.location, remedy=remedy)


def _read_scenario(scenarios: Section, name: str) -> SimpleChange | None:
    scenarios.require(name, "climate model files, or a change like {temperature_c: 2, precip_percent: 10}")
    if name == "present":
        scenarios.problem(name, "results use this name for today's climate. Choose another.")
    entry = scenarios.get(name)
    if not isinstance(entry, dict) or not any(
        key in _SIMPLE_KEYS or isinstance(value, int | float) for key, value in entry.items()
    ):
        return None
    section = scenarios.section(name).allow(_SIMPLE_KEYS)
    return SimpleChange(**{key: section.number(key, *bounds) or 0.0 for key, bounds in _SIMPLE_KEYS.items()})


def read_project_settings(root: Section, step: str) -> ProjectSettings:
    section = root.section("project").allow(ProjectSettings.__annotations__)
    if (is_daily := section.flag("daily")) and step == "month":
        section.problem("daily", "this study runs by month. Write `step: day`, or remove this.")
    return ProjectSettings(
        read_season(section),
        section.integer("shift_c_snow_days", 0, 120) or 0,
        section.integer("sets_max", 1, 100_000) or 1000,
        tuple(map(str, section.items("strategies"))),
        is_daily,
        chosen_node(root, section),
    )
