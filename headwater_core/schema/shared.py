"""Variables and parameters that several components declare alike."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from headwater_core.schema import standard_names
from headwater_core.schema.parameters import Option, Parameter
from headwater_core.schema.variables import ANY, BANDS, SCALAR, Role, Variable, constant, flux, prescribed

TEMPERATURE_BOUNDS = (-100.0, 65.0)
SHARE_BOUNDS = (0.0, 1 + 1e-9)  # room for rounding
WETTEST_DAY_MM = 2000.0

STEP_LENGTH = Variable(
    "step_length", Role.ADAPTER, "Length of the coming step; at the end, of the last", standard_names.STEP_LENGTH, "d"
)
DAYS = prescribed("days", "d", "Length of the step")
EVERY_COMPONENT = (
    DAYS,
    STEP_LENGTH,
    *(
        Variable(f"mass_{term}", Role.ADAPTER, description, f"ngen::mass_{term}", "mm", listed=False)
        for term, description in (
            ("in", "All that has come in since the start"),
            ("out", "All that has gone out"),
            ("stored", "The change in storage"),
            ("leaked", "What the host has taken from the stores, less what it has added"),
        )
    ),
    Variable("area", Role.CONSTANT, "Area of the basin", "basin__area", "km2"),
    constant("with_diagnostics", "1", "Whether to compute more than the variables that are always computed"),
    constant("with_summary", "1", "Whether to compute the outputs that follow from the state, after each step"),
)

BAND_GEOMETRY = (
    Variable("elevation", Role.CONSTANT, "Elevation of the band", "land_surface__elevation", "m", BANDS, ANY),
    Variable("band_area", Role.CONSTANT, "Area of the band", "land_surface__area", "km2", BANDS),
    constant("dz_100m", "hm", "Height of the band above the weather", BANDS),
)


def weather_temperature(
    key: str, name: str, description: str, over_day: Literal["mean", "min", "max"] = "mean", at_most: str = ""
) -> Variable:
    bounds = TEMPERATURE_BOUNDS
    return Variable(
        key,
        Role.INPUT,
        description,
        name,
        "degC",
        BANDS,
        bounds,
        at_most,
        shared=True,
        broadcast_to_bands=True,
        over_day=over_day,
    )


PRECIPITATION_INPUT = Variable(
    "precip",
    Role.INPUT,
    "Precipitation",
    standard_names.PRECIPITATION,
    "mm d-1",
    BANDS,
    (0.0, 10_000.0),  # an hour's rate can be far above any day's
    shared=True,
    broadcast_to_bands=True,
)

BASIN_PRECIPITATION = flux(
    "precipitation",
    "basin__precipitation_leq-volume_flux",
    "Precipitation",
    "precipitation_mm",
    "in",
    scope="after any correction and gradient",
)
SNOWFALL = flux("snowfall", "", "Snowfall")
RUNOFF = flux("runoff", standard_names.RUNOFF, "Runoff", "runoff_mm", "out")
RUNOFF_DEPTH = Variable(
    "runoff_depth", Role.ADAPTER, "Runoff in the host's last step", standard_names.RUNOFF_DEPTH, "m"
)


def runoff_from(source: str, origin: str) -> Variable:
    name = f"land_surface_water~from-{source}__runoff_volume_flux"
    return replace(flux(f"runoff_{source}", name, f"Runoff from {origin}", f"runoff_{source}_mm"), share_of=RUNOFF.key)


def storage(holder: str, description: str) -> Variable:
    """All the water that a component holds, as a depth over the basin."""
    return Variable("storage", Role.OUTPUT, description, f"{holder}__liquid-equivalent_depth", "mm", budget="stored")


def precip_factor(default_range: tuple[float, float] | None = None) -> Parameter:
    description = "Correction factor for all precipitation"
    return Parameter(
        "precip_factor",
        "1",
        1.0,
        (0, 10),
        description,
        seasonal=True,
        range=default_range,
        sampled_by_log=bool(default_range),
    )


PRECIP_GRADIENT_PERCENT = Parameter(
    "precip_gradient_percent",
    "percent hm-1",
    0.0,
    (-50, 100),
    "Rise of precipitation with height, in per cent for each 100 m",
    seasonal=True,
    is_elevation_gradient=True,
)
PRECIP_GRADIENT_MM = Parameter(
    "precip_gradient_mm_per_month",
    "mm month-1 hm-1",
    0.0,
    (-100, 100),
    "Rise of a month's precipitation for each 100 m",
    is_elevation_gradient=True,
    seasonal=True,
)
MONTHLY_PRECIP = Option(
    "monthly_precip_mm",
    "monthly_depths",
    "Mean precipitation of each month, for `precip_gradient_mm_per_month` in a daily run. The weather file's if unset",
)

RADIATION = prescribed("radiation", "MJ m-2 d-1", "Radiation at the top of the atmosphere")
WARMING = prescribed("warming", "K", "Of a scenario, over the climate in which precipitation was measured; else 0")
MONTH_PRECIP = prescribed("month_precip", "mm", "Mean precipitation of the calendar month; 0 in a monthly run")
DISCHARGE_KEY = "discharge"
"""The key of the variable that is scored. The last component of a chain must have it."""
DISCHARGE = Variable(
    DISCHARGE_KEY,
    Role.OUTPUT,
    "Discharge",
    standard_names.DISCHARGE,
    "m3 s-1",
    column="discharge_m3s",
    always_computed=True,
    depth_key=RUNOFF.key,
)
SOURCES = ("rain", "snow", "ice", "initial", "created")
"""The sources to which runoff may be traced."""
GIVEN_SOURCE = "inflow"
"""One more in a river: water that a file or a host gives it, and whose origin is not known."""
OUTSIDE_RESERVOIR = "apart from any that enters a glacier's reservoir"
LIQUID_WATER_COLUMNS = {
    "rain": ("rainfall_mm", "glacier_rain_mm"),
    "snow": ("snowmelt_mm", "glacier_snowmelt_mm"),
    "ice": ("ice_melt_mm", "glacier_ice_melt_mm"),
}
"""For each source, the columns that add up to its water in a step: on the soil, and on a glacier with an outflow."""


def shares_of(
    store: str, holder: str, what: str, origins: Mapping[str, str], grid: str = SCALAR, group: str = ""
) -> list[Variable]:
    """A store's tracers. `origins` has the words for each source."""
    return [
        Variable(
            f"{store}_{source}",
            Role.STATE,
            f"Share of {what} that is from {origin}",
            f"{holder}~from-{source}__volume_fraction",
            grid=grid,
            bounds=SHARE_BOUNDS,
            share_of=store,
            group=group,
        )
        for source, origin in origins.items()
    ]
