"""The whole of `summary.json`."""

from typing import Any, NotRequired, TypedDict

from headwater._summaries.analysis import AttributionSummary, CalibrationSummary
from headwater._summaries.climate import CorrectionSummary, ProjectionSummary, SelectionSummary
from headwater._summaries.files import BandsSummary, BatchSummary, OutlineSummary, SnowCoverSummary
from headwater._summaries.forecast import ForecastSummary, HindcastSummary
from headwater._summaries.run import GlacierSummary, NodeSummary, Row, TraceSummary, WaterBalance
from headwater._summaries.transfer import TransferSummary
from headwater._summaries.uncertainty import GlueSummary, PredictionScores, SensitivitySummary, StrategiesSummary

RESULT_FORMAT = 1


class ScoredYears(TypedDict):
    scored_from: str
    calibration: NotRequired[list[int]]
    validation: NotRequired[list[int]]


class Head(TypedDict):
    """What every summary says of where it came from."""

    format: int
    headwater_version: str
    code_sha256: NotRequired[str]
    command: str
    name: str
    synthetic: bool
    seed: int
    warnings: list[str]
    notes: list[str]
    periods: NotRequired[ScoredYears]
    place: NotRequired[dict[str, float | None]]
    study: dict[str, Any]
    input_sha256: dict[str, str]


class Entries(TypedDict, total=False):
    """What the workflows add."""

    scores: dict[str, dict[str, float]]
    observation_days: float
    """Only if some observations cover several steps."""
    prediction: dict[str, PredictionScores]
    evidence: dict[str, float]
    water_balance: WaterBalance
    sources_percent: dict[str, float]
    sources_percent_range: dict[str, list[float]]
    """The ends between which 90 % of a sample's sets lie."""
    trend_mm_per_year: dict[str, float]
    glacier: GlacierSummary
    network: dict[str, NodeSummary]
    """Each node after those upstream."""
    place_in_network: dict[str, str]
    """The `node` that a forecast or a projection is of, and its `flow`: inflow or discharge."""
    at_nodes: list[Row]
    """The main rows of a forecast's, a hindcast's or a projection's table of the network's nodes."""
    trace: TraceSummary
    glue: GlueSummary
    strategies: StrategiesSummary
    sensitivity: SensitivitySummary
    calibrate: CalibrationSummary
    attribute: AttributionSummary
    bias_correct: CorrectionSummary
    select_models: SelectionSummary
    project: ProjectionSummary
    forecast: ForecastSummary
    hindcast: HindcastSummary
    outline: OutlineSummary
    bands: BandsSummary
    snow_cover: SnowCoverSummary
    batch: BatchSummary
    transfer: TransferSummary


class Summary(Head, Entries):
    tables: list[str]
    files: list[str]
    maps: NotRequired[list[str]]
    """The layers in maps.nc."""
