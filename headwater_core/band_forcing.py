"""What the components that spread weather over elevation bands have in common."""

from headwater_core.arrays import Floats
from headwater_core.component import Context
from headwater_core.inputs.basin import Inputs


def check_weather_elevation(inputs: Inputs, leads: bool) -> None:
    forcing = inputs.config.root.section("forcing")
    if leads and "weather" in forcing:
        forcing.require("elevation_m", "the elevation in metres that the weather refers to")


def band_constants(context: Context) -> dict[str, float | Floats]:
    bands, reference = context.bands, context.config.weather_elevation
    if reference is None:
        reference = bands.mean_elevation
        context.config.root.findings.warn(
            "`forcing.elevation_m` is not given, so the host's weather is taken to refer to the basin's"
            f" mean elevation, {reference:.0f} m."
        )
    return {"elevation": bands.elevation, "band_area": bands.area, "rise": (bands.elevation - reference) / 100}
