"""The summary of `transfer`."""

from typing import TypedDict

from headwater._summaries.run import Row


class LeaveOneOut(TypedDict):
    basins: int
    median_nse: float
    median_uncalibrated_nse: float
    median_volume_error_percent: float
    held: int
    """In how many of the basins the 90 % range held the observed mean flow."""


class TransferSummary(TypedDict):
    mean_m3s: float
    mean_range_m3s: list[float]
    """The ends of its 90 % range."""
    range_is_tested: bool
    """Whether enough donors were tested, and are like this basin. If not, the range also spans the priors."""
    basin: Row
    """The traits by which it was compared."""
    donors: list[Row]
    """Those that gave their sets, the most similar first. There are none if the priors did."""
    left_out: list[Row]
    leave_one_out: LeaveOneOut | None
    duration: list[Row]
