"""The summaries of `calibrate` and `attribute`."""

from typing import NotRequired, Required, TypedDict

from headwater._summaries.run import Number, Row

SAMPLE_KINDS = ("behavioural", "plausible", "prior")
"""The kinds of sets that are a sample, and so have quantiles."""


class GlacierFit(TypedDict, total=False):
    mass_balance_mm_we: Number
    mass_balance_bias_mm_we: Number
    mass_balance_error: Required[Number]
    mass_balance_rmse_mm_we: Number
    seasonal_balance_rmse_mm_we: Number
    geodetic_balance_rmse_mm_we: Number
    balance_profile_rmse_mm_we: Number
    area_change_percent_per_year: Number
    area_error: Number


class Convergence(TypedDict):
    converged: bool | None
    """None after a single search."""
    losses: list[Number]
    """The weighted loss of each search's choice."""
    spread: Number


class SampleSummary(TypedDict):
    sets: int
    independent_observations: float
    """What the discharge counts for in the likelihood."""
    mixed: bool
    r_hat: dict[str, Number]
    """By parameter: 1 if the sampler's independent runs agree."""
    parameters_range: dict[str, list[float]]
    """The ends between which 90 % of the sets lie."""


class CalibrationSummary(GlacierFit):
    method: str
    evaluations: int
    objectives: list[str]
    pareto_sets: int
    rule: str
    selected: int
    parameters: dict[str, float]
    at_bounds: list[str]
    convergence: NotRequired[Convergence]
    sample: NotRequired[SampleSummary]


class SetsUsed(TypedDict):
    kind: str
    used: int
    available: int


class ObservedTrend(TypedDict):
    years: list[int]
    slope_mm_per_year: float
    p_value: float
    model_slope_mm_per_year: float
    """In the same years."""
    differs_from_model: bool


class AttributionSummary(TypedDict):
    years: list[int]
    years_left_out: list[int]
    baseline: list[int]
    sets: SetsUsed | None
    glacierised_percent: Number
    trend_p_value: Number
    trend_significant: bool
    main_driver: str | None
    main_driver_evidence: NotRequired[str]
    """Why that driver is named, or none is."""
    observed_trend: NotRequired[ObservedTrend | None]
    shares: list[Row]
    trends: list[Row]
    drivers: list[Row]


def spread_name(kind: str) -> str:
    """What the brackets over sets of this kind are."""
    return f"the 95 % interval over the {kind} sets" if kind in SAMPLE_KINDS else f"the range of the {kind} sets"
