"""The summaries of `outline`, `bands`, `snow-cover` and `batch`."""

from typing import NotRequired, TypedDict

from headwater._summaries.run import Number, Row


class OutlineSummary(TypedDict):
    area_km2: float
    latitude: float
    """With `longitude`, the point on the river."""
    longitude: float
    moved_m: float
    sub_basins: NotRequired[list[Row]]


class BandsSummary(TypedDict):
    count: int
    area_km2: float
    mean_elevation_m: float
    glacier_area_km2: Number
    ice_volume_km3: Number
    glaciers: NotRequired[int]
    sub_basins: NotRequired[list[Row]]
    network_sha256: NotRequired[str]
    """Of network.yaml as it was written."""


class SnowCoverSummary(TypedDict):
    images: int
    dates: int
    empty_share: float


class BatchSummary(TypedDict):
    failed: int
    basins: list[Row]
