"""The intake's variables."""

from dataclasses import replace

from headwater_core.schema import river
from headwater_core.schema.variables import flux

_NAME = "channel_water~diverted{}__volume_flux"

VARIABLES = (
    *river.EVERY_COMPONENT,
    replace(
        river.outflow(river.DIVERTED, "channel_water~diverted__volume_flow_rate", "Flow that the intake takes"),
        depth_key="taken",
    ),
    flux("taken", _NAME.format(""), "Diverted out of the basin", "diverted_mm", "out"),
    *(
        replace(
            flux(f"taken_{source}", _NAME.format(f"~from-{source}"), f"The part of it that is from {origin}"),
            group="taken_by_source",
        )
        for source, origin in river.ORIGINS.items()
    ),
)
