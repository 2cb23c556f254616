"""The `calibrate` and `attribute` sections."""

from dataclasses import dataclass
from typing import Any

from headwater_core.config.periods import describe_years, read_years
from headwater_core.config.section import Section
from headwater_core.inputs.study_file import StudyConfig

WEIGHTED_METHOD = "differential_evolution"
METHODS = ("nsga2", "moscem", WEIGHTED_METHOD)
_INDEPENDENT_DAYS = 48.0


@dataclass(frozen=True)
class CalibrationSettings:
    evaluations: int
    method: str
    objectives: tuple[str, ...]
    """Empty for the default, which depends on what is observed."""
    searches: int
    weights: dict[str, float]
    """Those that the study gives, by objective."""
    sets: int
    """How many plausible sets to draw."""
    independent_days: float
    """So many days of discharge count as one independent observation."""

    def as_written(self) -> dict[str, Any]:
        written = {**vars(self), "objectives": list(self.objectives)}
        return written if self.weights else {key: value for key, value in written.items() if key != "weights"}


@dataclass(frozen=True)
class AttributionSettings:
    baseline: tuple[int, ...]
    """Empty for the first ten whole years."""
    sets_max: int

    def as_written(self) -> dict[str, Any]:
        return {"baseline": describe_years(list(self.baseline)) or None, "sets_max": self.sets_max}


def read_calibration_settings(config: StudyConfig) -> CalibrationSettings:
    section = config.root.section("calibrate").allow(CalibrationSettings.__annotations__)
    defaults = config.model_defaults.get("calibrate", {})
    evaluations = section.integer("evaluations", 10, 10_000_000) or defaults.get("evaluations", 20_000)
    # A river that only routes given flows has one best rating, which a Pareto search finds only roughly.
    method = section.choice("method", METHODS) or defaults.get(
        "method", METHODS[0] if config.chain else WEIGHTED_METHOD
    )
    sets = section.integer("sets", 0, 100_000)
    sets = defaults.get("sets", 0) if sets is None else sets
    usual_searches = 1 if method != WEIGHTED_METHOD else 2 if sets else 3
    searches = section.integer("searches", 1, min(100, evaluations // 3)) or usual_searches
    weights = section.section("weights")
    if weights.data and method != WEIGHTED_METHOD:
        section.problem("weights", f"they have no effect without `method: {WEIGHTED_METHOD}`. Remove them.")
    return CalibrationSettings(
        evaluations,
        method,
        tuple(dict.fromkeys(map(str, section.items("objectives")))),
        searches,
        {name: weight for name in weights.data if (weight := weights.number(name, 1e-6, 1e6))},
        sets,
        section.number("independent_days", 0.01, 3650) or _INDEPENDENT_DAYS,
    )


def read_attribution_settings(root: Section) -> AttributionSettings:
    section = root.section("attribute").allow(("baseline", "sets_max"))
    years = read_years(section, "baseline") or ()
    if isinstance(years, str) or (years and len(years) != years[-1] - years[0] + 1):
        section.problem("baseline", f"'{section.get('baseline')}' is not a span of years. Write it like 1982-1991.")
        years = ()
    return AttributionSettings(years, section.integer("sets_max", 2, 100_000) or 200)
