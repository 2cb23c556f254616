"""The reservoir's parameters and options."""

from headwater_core.schema.parameters import Option, Parameter
from headwater_core.schema.river import MAX_FLOW_M3S

_LARGEST_HM3 = 250_000

PARAMETERS = (
    Parameter("capacity_hm3", "hm3", None, (0, _LARGEST_HM3), "The usable volume, above which it spills"),
    Parameter("min_release_m3s", "m3 s-1", 0.0, (0, MAX_FLOW_M3S), "The least release, while it lasts", seasonal=True),
    Parameter(
        "max_release_m3s", "m3 s-1", MAX_FLOW_M3S, (0, MAX_FLOW_M3S), "The most that a target releases", seasonal=True
    ),
    Parameter(
        "adjustment_days",
        "d",
        0.0,
        (0, 3650),
        "The time in which the release aims to reach the target. 0 is within the step",
        range=(1, 120),
        sampled_by_log=True,
    ),
    Parameter(
        "initial_storage_hm3",
        "hm3",
        None,
        (0, _LARGEST_HM3),
        "Storage at the start. Unset: the observed, or else the target, or else half the capacity",
        sets_start=True,
    ),
)

OPTIONS = (
    Option("target_hm3", "by_date", "The storage to aim for on some days of the year, joined by straight lines"),
    Option("release", "flow", "A table of date and discharge_m3s with the release, in place of a target"),
)
