"""What a finished run of the glacier model says about its own assumptions."""

from collections.abc import Mapping

from headwater_core.arrays import Floats
from headwater_core.component import Setup

_DEEP_SNOW_MM = 5000.0


def review(setup: Setup, stores: Mapping[str, Floats]) -> list[str]:
    """Warnings, from the stores at the end."""
    bands = setup.bands
    snow = stores["ground_snow"] * (stores["ice_area"] < bands.area)
    if snow.max() <= _DEEP_SNOW_MM:
        return []
    return [
        f"Snow has piled up off the glacier, to {snow.max() / 1000:.1f} m w.e. at {bands.elevation[snow.argmax()]:g} m."
        " It has no way out, so it is missing from the runoff."
        + " `perennial_snow: transfer` would move it."
        * (setup.prepared.options["perennial_snow"] == "keep")
    ]
