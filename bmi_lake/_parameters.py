"""The lake's parameters and options. Its outflow is coefficient·(level − sill)^exponent, unless a table gives it."""

from headwater_core.schema.parameters import Option, Parameter

_LEVELS = (-500, 9000)
POWER_LAW = ("sill_m", "coefficient", "exponent")

PARAMETERS = (
    Parameter("area_km2", "km2", None, (1e-4, 1e5), "Area of the lake"),
    Parameter("sill_m", "m", 0.0, _LEVELS, "The level at which the outflow stops"),
    Parameter(
        "coefficient",
        "m3 s-1",
        20.0,
        (1e-4, 1e6),
        "The outflow at 1 m above the sill",
        range=(0.05, 2000),
        sampled_by_log=True,
    ),
    Parameter("exponent", "1", 1.5, (0.5, 10), "The exponent of the rating. A weir has 1.5", range=(1, 5)),
    Parameter(
        "initial_level_m",
        "m",
        None,
        _LEVELS,
        "Level at the start. Unset: the observed, or else the sill",
        sets_start=True,
    ),
)

OPTIONS = (Option("rating", "table", "A table of level_m and discharge_m3s, in place of the power law"),)
