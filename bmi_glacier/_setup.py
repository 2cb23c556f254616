"""From a study to what the glacier model's kernels need."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np

from bmi_glacier._ice import configure_ice
from bmi_glacier._ice_review import review_ice
from bmi_glacier._parameters import PARAMETERS
from bmi_glacier._variables import OUTFLOW_KEYS
from headwater_core.base.clock import YEAR, Clock, years_ending
from headwater_core.base.diagnostics import Finding
from headwater_core.base.typing import Floats
from headwater_core.component.band_weather import (
    check_weather_elevation,
    configure_bands,
    configure_gradient,
    month_precip_by_step,
    piled_snow,
)
from headwater_core.component.inputs import Inputs
from headwater_core.component.model import KernelInputs, MapLayer
from headwater_core.component.pet_method import check_pet, usable_pet_method
from headwater_core.component.spec import FinishedRun, SetupContext
from headwater_core.config.parameters import ComponentConfig
from headwater_core.inputs.forcing import TEMPERATURE_RANGE, Forcing
from headwater_core.inputs.study_file import autumn_month
from headwater_core.inputs.weather import PET, PRECIP, Weather
from headwater_core.kernel.pet import radiation_by_step, top_of_atmosphere_radiation

_MIDWINTER_DAYS = 31  # 1 February is the middle of the season of snow, from November to April
_MAX_ICE_WARMING_K = 0.05
_MAPS = (
    MapLayer("mean_swe_mm", "snow_days", "mean", "mm", "Mean snow water equivalent"),
    MapLayer("swe_mm", "snow", "end", "mm", "Snow water equivalent at the end"),
    MapLayer("ice_thickness_m", "thickness", "end", "m", "Ice thickness at the end"),
    MapLayer("glacier_area_km2", "ice_area", "end", "km2", "Glacier area in the cell at the end"),
    MapLayer(
        "mass_balance_mm_we",
        "total_balance",
        "sum",
        "mm",
        "Surface mass balance of the glacier, water equivalent",
        needs_ice=True,
    ),
)


def check(inputs: Inputs, settings: ComponentConfig, reads_forcing: bool) -> None:
    weather = inputs.weather if reads_forcing else None
    check_weather_elevation(inputs, reads_forcing)
    check_pet(inputs, settings.options["pet"], weather)
    if weather:
        by_mean = settings.options["temperature"] == "mean"
        weather.require((PRECIP, *(weather.mean_columns if by_mean else weather.range_columns)), inputs.clock)
    if settings.options["temperature"] == "mean" and settings.options["pet"] == "hargreaves":
        settings.section.problem("pet", "Hargreaves's formula needs `temperature: range`. Write that, or `pet: oudin`.")
    if settings.options["outflow"] == "reservoir" and inputs.step == "month":
        settings.section.problem("outflow", "the glacier's reservoir drains by day. Write `step: day`.")
    if any(settings.parameters["solar_melt_weight"].values) and settings.options["pet"] == "given":  # else PET asks
        inputs.config.root.section("basin").require("latitude", "it in degrees, north positive: melt follows the sun")


def configure(context: SetupContext) -> KernelInputs:
    settings, latitude = context.settings, context.config.latitude
    kernel_inputs = configure_bands(context, PARAMETERS)
    options = kernel_inputs.options
    if latitude is None and not (settings.given("lapse_rate") and settings.given("balance_year_start")):
        context.diagnostics.warn(
            "`basin.latitude` is not given, so the balance year and lapse rates are the northern hemisphere's."
        )
    options["balance_year_start"] = options["balance_year_start"] or autumn_month(latitude)
    kernel_inputs.maps = _MAPS
    kernel_inputs.averaged_over_day = TEMPERATURE_RANGE if options["temperature"] == "mean" else ()

    options["pet"] = usable_pet_method(context, options["pet"])
    given = options["pet"] == "given"
    kernel_inputs.unused = frozenset() if given else frozenset({"given_pet"})
    kernel_inputs.constants |= {"hargreaves": options["pet"] == "hargreaves", "pet_is_given": given}
    if context.weather:
        temperatures = ("tmean",) if options["temperature"] == "mean" else TEMPERATURE_RANGE
        kernel_inputs.forcing_names = ("precip", *temperatures, *(["pet"] if given else []))
        _describe_temperature(context, context.weather)
    kernel_inputs.unsampled = _unsampled(context, np.asarray(kernel_inputs.constants["dz_100m"]))
    configure_gradient(context, kernel_inputs)
    _configure_extensions(context, kernel_inputs)
    configure_ice(context, kernel_inputs)
    return kernel_inputs


def make_series(forcing: Forcing, kernel_inputs: KernelInputs) -> dict[str, Floats]:
    clock = forcing.clock
    by_calendar = _by_calendar(clock, forcing.latitude or 0.0, kernel_inputs.options["balance_year_start"])
    weather = {"given_pet" if name == "pet" else name: values for name, values in forcing.values.items()}
    if "tmean" in weather:
        weather["tmin"] = weather["tmax"] = weather.pop("tmean")
    return {
        **by_calendar,
        "warming": np.zeros(len(clock)) if forcing.warming is None else forcing.warming,
        **weather,
        "month_precip": month_precip_by_step(clock, kernel_inputs),
    }


@lru_cache(maxsize=4)  # each of an ensemble's weathers needs the same
def _by_calendar(clock: Clock, latitude: float, year_start: int) -> Mapping[str, Floats]:
    radiation = radiation_by_step(latitude, clock)
    return {
        "ends_year": np.diff(years_ending(clock.edges, year_start)).astype(np.float64),
        "radiation": radiation,
        "winter": _winter(clock, latitude),
        "relative_radiation": radiation / top_of_atmosphere_radiation(latitude, np.arange(1.0, 366.0)).max(),
    }


def _winter(clock: Clock, latitude: float) -> Floats:
    days = clock.every_day
    year = days.astype("M8[Y]")
    first, length = year.astype("M8[D]"), (year + YEAR).astype("M8[D]") - year.astype("M8[D]")
    phase = (days - first - np.timedelta64(_MIDWINTER_DAYS, "D")) / length
    return clock.mean_by_step(np.cos(2 * np.pi * phase) * (-1 if latitude < 0 else 1))


def review(run: FinishedRun) -> Iterator[Finding]:
    bands, state, kernel_inputs = run.node.bands, run.final_state, run.node.kernel_inputs
    remedy = " `perennial_snow: transfer` would move it." if kernel_inputs.options["perennial_snow"] == "keep" else ""
    yield from piled_snow(bands, state["ground_snow"] * (state["ice_area"] < bands.area), remedy)
    yield from review_ice(run)

    lapse_rate, amplification = (run.parameters[name].by_day() for name in ("lapse_rate", "lapse_amplification"))
    extra_cooling = np.outer(np.unique(lapse_rate * (amplification - 1)), kernel_inputs.constants["dz_100m"])
    warming = np.where(bands.glacier_area > 0, -extra_cooling.min(axis=0), 0.0)
    if warming.max() > _MAX_ICE_WARMING_K:
        yield Finding(
            "warmed ice",
            f"`lapse_amplification` makes the ice at {bands.elevation[warming.argmax()]:g} m up to {warming.max():.1f}"
            " °C warmer than the ground beside it, which overstates its melt. It is meant to cool a glacier that lies"
            " above the weather's elevation. Set it to 1.",
        )


def _unsampled(context: SetupContext, dz_100m: Floats) -> dict[str, float | None]:
    """Below the weather's elevation, amplification warms the ice, and a search would use it to make up for water."""
    iced = context.bands.glacier_area > 0
    idle: dict[str, float | None] = {} if np.ptp(dz_100m) else {"precip_redistribution_percent": None}
    idle |= {} if dz_100m.any() else {"lapse_rate": None}
    if not iced.any():
        return idle | dict.fromkeys(("ddf_ice", "lapse_amplification", "k_ice", "k_snow"))
    if (dz_100m[iced] > 0).all():
        return idle
    return idle | {"lapse_amplification": None if context.settings.given("lapse_amplification") else 1.0}


def _configure_extensions(context: SetupContext, kernel_inputs: KernelInputs) -> None:
    """The processes that Li et al. (2020) do not have."""
    bands, options, inactive = context.bands, kernel_inputs.options, kernel_inputs.inactive_parameters
    has_outflow = options["outflow"] == "reservoir"
    kernel_inputs.constants |= {
        "has_outflow": has_outflow,
        "by_mean_temperature": options["temperature"] == "mean",
        "radiation_factor": bands.radiation_factor,
        "debris_share": bands.debris_area / np.where(bands.glacier_area > 0, bands.glacier_area, 1),
    }
    if not has_outflow:
        kernel_inputs.unused |= set(OUTFLOW_KEYS)
        inactive |= dict.fromkeys(("k_ice", "k_snow"), "it has no effect without `outflow: reservoir`.")
    if context.config.latitude is None:
        inactive["solar_melt_weight"] = "it needs `basin.latitude`."
    if not bands.debris_area.any():
        inactive["debris_melt_factor"] = "it has no effect without `debris_area_km2` in the bands."
    for column, is_given, name, off in (
        ("debris_area_km2", bands.debris_area.any(), "debris_melt_factor", 1),
        ("radiation_factor", (bands.radiation_factor != 1).any(), "solar_melt_weight", 0),
    ):
        if is_given and not bands.raster and kernel_inputs.parameters[name].values == (off,):
            context.diagnostics.note(f"The {column} in {bands.file_name} has no effect while `{name}` is {off}.")


def _describe_temperature(context: SetupContext, weather: Weather) -> None:
    diagnostics = context.diagnostics
    if PET in weather and context.settings.options["pet"] != "given":
        diagnostics.note(f"The pet_mm in {weather.file_name} is not used; `pet: given` under `glacier` would use it.")
    by_mean = context.settings.options["temperature"] == "mean"
    if by_mean and context.clock.step == "month":
        diagnostics.warn("With `temperature: mean`, a month whose mean is below the threshold has no melt.")
    if weather.has_true_range or by_mean:
        return
    if weather.step_of(*weather.range_columns) == "month":
        diagnostics.warn(
            f"{weather.file_name} gives each month only its mean temperature, so it is all rain or all snow, and"
            " a month below the threshold has no melt. Give tmin_c and tmax_c, or daily weather."
        )
    elif context.clock.step == "month":
        diagnostics.note("A month's Tmin and Tmax are the mean of its daily means ∓ √3 standard deviations.")
