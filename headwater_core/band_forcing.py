"""What the components that spread weather over elevation bands have in common."""

from collections.abc import Sequence

from headwater_core.arrays import Floats
from headwater_core.component import Context
from headwater_core.inputs.basin import Inputs
from headwater_core.stage import Preparation
from headwater_core.variables import Parameter


def check_weather_elevation(inputs: Inputs, leads: bool) -> None:
    forcing = inputs.config.root.section("forcing")
    if leads and "weather" in forcing:
        forcing.require("elevation_m", "the elevation in metres that the weather refers to")


def prepare_bands(context: Context, parameters: Sequence[Parameter]) -> Preparation:
    """The study's settings, and each band's height above its weather."""
    bands, config, settings = context.bands, context.config, context.settings
    prepared = Preparation(dict(settings.parameters), dict(settings.options), per_band=config.per_band)
    reference: float | Floats | None = config.weather_elevation
    if config.per_band:
        reference = bands.elevation
        reason = "it has no effect with `forcing.per_band`, since the host gives each band's own weather."
        prepared.idle = {parameter.name: reason for parameter in parameters if parameter.by_height}
    elif reference is None:
        reference = bands.mean_elevation
        config.root.findings.warn(
            "`forcing.elevation_m` is not given, so the host's weather is taken to refer to the basin's"
            f" mean elevation, {reference:.0f} m."
        )
    if settings.parameters["lapse_rate"].by_day().mean() < 0:
        where = settings.section.where("lapse_rate")
        config.root.findings.warn(f"{where}: a negative rate makes it warmer upward. The usual cooling is positive.")
    rise = (bands.elevation - reference) / 100
    prepared.constants = {"elevation": bands.elevation, "band_area": bands.area, "rise": rise}
    return prepared
