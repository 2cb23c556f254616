"""What a summary says of one simulation."""

from typing import Any, NotRequired, TypeAlias, TypedDict

Number: TypeAlias = float | None
Row: TypeAlias = dict[str, Any]
"""A row of one of the result's tables, by column."""


class WaterBalance(TypedDict):
    """Totals over the whole run, by term."""

    inputs_mm: dict[str, float]
    outputs_mm: dict[str, float]
    storage_change_mm: dict[str, float]
    residual_mm: float


class StartAndEnd(TypedDict):
    start: float
    end: float


class ObservedMassBalance(TypedDict):
    years: list[int]
    is_mean: bool
    observed_mm_we_per_year: float
    error_mm_we_per_year: NotRequired[float]
    """The standard error of the observed mean."""
    simulated_mm_we_per_year: float
    glaciers: NotRequired[str]
    """Whose balance it is, if not that of all the ice: an id, or a count."""
    share_of_ice: NotRequired[float]
    """By area."""


class ComparedArea(TypedDict):
    source: str
    """observed, or map."""
    years: list[int]
    km2: float
    error_km2: float
    simulated_km2: float
    """The mean at the ends of those years."""


class GlacierSummary(TypedDict):
    glacier_area_km2: StartAndEnd
    ice_volume_km3: StartAndEnd
    mass_balance_mm_we_per_year: Number
    part_years_left_out: list[int]
    unconstrained: NotRequired[bool]
    observed_mass_balance: NotRequired[ObservedMassBalance]
    compared_areas: NotRequired[list[ComparedArea]]


class NodeSummary(TypedDict, total=False):
    """A node of a network. Every result has the keys down to `validation_only`, and a simulation adds the others."""

    to: str | None
    structure: str | None
    diverts_to: str | None
    area_km2: float
    catchment_km2: float
    has_inflow: bool
    observed: list[str]
    validation_only: bool
    means: dict[str, float]
    """After the warm-up, by the column of the table `nodes`."""
    sources_percent: dict[str, float]
    scores: dict[str, dict[str, float]]
    """Of its discharge, by period. Any other observation has such a key too, like `level_scores`."""
    glacier: GlacierSummary
    evidence: dict[str, float]


class TraceSummary(TypedDict):
    where: str
    groups: dict[str, str]
    """For each column, the heading under which it stands."""
